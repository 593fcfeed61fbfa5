"""Conjectures as the cases of a property. Each is stored as the one claim of a `.qet` file."""

from collections.abc import Callable, Hashable, Iterable

import attrs

from generators.refinement import shrinking
from oracles.refinement.conjectures import Conjecture, well_formed
from oracles.refinement.substitutions import Instance
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.cs import syntax as cs
from semantics.notation.modules import parse
from semantics.prover.search.checking.instances import stated_bound
from semantics.refinement.claims import Claim
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import (
    Annotated,
    Binding,
    Context,
    Dependent,
    Expectation,
    Refined,
    skeleton,
)
from theorems.framework.properties import Domain
lazy from theorems.refinement.writing import show_conjecture


@attrs.frozen
class Conjectures[T](Domain[Conjecture]):
    form: str
    """How a claim of this kind is written."""
    parts: Callable[[Claim], T | None]
    """What the property needs of a claim, or None if it is of another kind."""

    def instance(self, case: Conjecture) -> T:
        parts = self.parts(case.claim)
        assert parts is not None
        return parts

    def size(self, case: Conjecture) -> int:
        return case.size()

    def show(self, calculus: Calculus, case: Conjecture) -> str:
        return show_conjecture(case, calculus)

    def read(self, calculus: Calculus, text: str, file: str) -> Conjecture:
        module = parse(text, calculus, file)
        claims = [claim for claim in module.claims if isinstance(claim, Claim)]
        if len(claims) != 1 or self.parts(claims[0]) is None:
            place = claims[-1].place if claims else Place(file)
            raise InputError(f"this property is about one claim of the form {self.form}", place)
        named = [definition.term for definition in module.cs_definitions.values()]
        states = tuple(t.state for t in named if isinstance(t, cs.Ket))
        claim = attrs.evolve(claims[0], text="", place=None)
        return Conjecture(claim, states, module.signature.declared)

    def smaller(self, calculus: Calculus, case: Conjecture) -> Iterable[Conjecture]:
        bound, seen = shrinking.complexity(case), set[Hashable]()
        for new in shrinking.proposals(case):
            key = (*new.trees(), *new.states, *new.data, new.claim.structure)
            if key not in seen and shrinking.complexity(new) < bound:
                seen.add(key)
                if self.parts(new.claim) is not None and well_formed(calculus, new):
                    yield new


def _signature(claim: Claim) -> Claim | None:
    return None if claim.quantity else claim


def _bound(claim: Claim) -> Claim | None:
    basic = all(b.basic() for b in claim.judgment.theta.skeleton.values())
    return claim if claim.quantity and basic and stated_bound(claim.judgment.type) else None


def _last(claim: Claim) -> tuple[Context, Binding] | None:
    """Θ and X:S, for a signature under Θ, X:S"""
    match claim.judgment.theta.entries:
        case (*theta, Binding() as last) if not claim.quantity:
            return Context(tuple(theta)), last
    return None


def _subtyping(claim: Claim) -> Claim | None:
    t, s = claim.judgment.term, claim.judgment.type
    v, mentioned = (t.body, t.type.fv | s.fv) if isinstance(t, Annotated) else (t, s.fv)
    match _last(claim):
        case (_, Binding(x)) if v == cs.Var(x) and x not in mentioned:
            return claim
    return None


def _expression(claim: Claim) -> tuple[Context, Binding] | None:
    last, goal = _last(claim), claim.judgment
    return last if last and skeleton(last[1].type) == cs.K == skeleton(goal.type) else None


def _observable(claim: Claim) -> Observable | None:
    t = claim.judgment.term
    return t.observable if isinstance(t, Expectation) and not claim.quantity else None


def _into_term(claim: Claim) -> Instance | None:
    match claim.judgment.term, claim.judgment.type:
        case cs.App(cs.Lam(x, t), v), Refined(_, cs.K) if not claim.quantity:
            return Instance(claim.judgment.theta, t, v, x)
    return None


def _into_formula(claim: Claim) -> Instance | None:
    match claim.judgment.term, claim.judgment.type:
        case cs.Value() as v, Refined(x, _, phi) if not claim.quantity:
            return Instance(claim.judgment.theta, phi, v, x)
    return None


def _into_type(claim: Claim) -> Instance | None:
    match _last(claim), claim.judgment.term:
        case (theta, Binding(f, Dependent(x, _, s))), cs.App(cs.Var(g), v) if f == g not in v.fv:
            return Instance(theta, s, v, x)
    return None


TYPINGS = Conjectures("assume ... |- T : S", _signature)
SUBTYPINGS = Conjectures("assume ..., v : S |- v : S'", _subtyping)
LAST_TYPES = Conjectures("assume ..., v : S |- 0 : K", _last)
EXPRESSIONS = Conjectures("assume ..., z : K |- E : K", _expression)
OBSERVABLES = Conjectures("assume x : Q |- num(tr(A, x)) : K", _observable)
BOUNDS = Conjectures("forall x : B. cost(t) <= bound, or likewise for a value", _bound)
INTO_TERMS = Conjectures("assume ... |- (\\x. T) V : K", _into_term)
INTO_FORMULAE = Conjectures("assume ... |- V : {x : B | formula}", _into_formula)
INTO_TYPES = Conjectures("assume ..., f : (x : B) => S |- f V : S'", _into_type)
