"""The procedures that decide Θ ⊨ φ, judged by an independent model in exact arithmetic."""

from __future__ import annotations

import contextlib
import math
from fractions import Fraction
from typing import Any, NamedTuple

from generators.choices import Choose
from generators.refinement.cases import Conjecture
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.binding import alpha_equal, substitute
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import size, subterms
from semantics.core.types import NAT, Signature, Type
from semantics.cs import syntax as cs
from semantics.limits.data import Data, natural
from semantics.prover.trusted.chains import Constants
from semantics.prover.trusted.validity.sequents import Prover
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from theorems.framework.properties import theorem
from theorems.prover import rational
from theorems.prover.formulae import any_formula, classical_formula, term
from theorems.refinement.domains import Conjectures

_LARGEST_NATURAL = 10_000
_CLOSED = 2
"""At how many of the small values a formula is worked out."""


class Question(NamedTuple):
    theta: logic.Context
    facts: list[logic.Formula]
    goal: logic.Formula

    def fails_at(self, rho: rational.Valuation) -> bool:
        admitted = all(rational.holds(fact, rho) for fact in self.facts)
        return admitted and not rational.holds(self.goal, rho)


def _question(claim: Claim) -> Question | None:
    theta, s = claim.judgment.theta, claim.judgment.type
    plain = all(alpha_equal(theta.types[x], logic.unrefined(b)) for x, b in theta.skeleton.items())
    if claim.quantity or claim.structure != "cost" or not plain:
        return None
    facts = [entry for entry in theta.entries if isinstance(entry, logic.Formula)]
    about_theta = isinstance(s, logic.Refined) and s.z not in s.formula.fv
    return Question(theta, facts, s.children()[0]) if about_theta else None


QUESTIONS = Conjectures("assume ... |- 0 : {z : K | φ}, with no z in φ", _question)


def _theory(calculus: Calculus, case: Conjecture) -> Theory:
    return Theory(calculus, Signature(calculus, case.data), "cost")


def _on_small_values(theory: Theory, q: Question) -> Verdict:
    for rho in rational.valuations(theory.signature, q.theta.skeleton):
        if q.fails_at(rho):
            return disagree("small values", "a formula called valid is false", *rho.items())
    return agree("small values")


def _miscalculated(theory: Theory, q: Question) -> rational.Valuation | None:
    phi, constants = logic.Implies(logic.conjunction(q.facts), q.goal), Constants(theory)
    valuations = list(rational.valuations(theory.signature, q.theta.skeleton))
    choose = Choose.seeded(size(phi))
    for rho in [choose.pick(valuations) for _ in range(_CLOSED)]:
        closed = substitute(phi, {x: term(v) for x, v in rho.items()})
        for part in [t for t in subterms(closed) if isinstance(t, logic.Formula) and not t.fv]:
            with contextlib.suppress(Unsupported, OutOfBudget):
                if constants.holds(part) != rational.holds(part, {}):
                    return rho
    return None


@theorem("validity", QUESTIONS, any_formula, weight=2)
def validity(calculus: Calculus, case: Conjecture) -> Verdict:
    """If the prover shows Θ ⊨ φ, then φ holds, exactly, at all small values that satisfy Θ.
    Where a refutation would work out whether φ holds at such values, it finds the truth."""
    theory, q = _theory(calculus, case), QUESTIONS.instance(case)
    if rho := _miscalculated(theory, q):
        return disagree("small values", "a closed formula is worked out wrongly", *rho.items())
    if Prover(theory).obstacle(q.theta, q.goal):
        return undecided(NOT_ACCEPTED)
    return _on_small_values(theory, q)


@theorem("smt-encoding", QUESTIONS, classical_formula, weight=2)
def encoding(calculus: Calculus, case: Conjecture) -> Verdict:
    """What Z3 calls valid holds at all small values. If it is told all that a formula says, a
    model that it gives falsifies the formula."""
    from semantics.prover.trusted.validity import smt

    theory, q = _theory(calculus, case), QUESTIONS.instance(case)
    try:
        solver, variables = smt.negated(theory, q.theta.skeleton, q.facts, q.goal)
    except Unsupported as reason:
        return undecided(str(reason))
    if (valid := smt.unsatisfiable(solver)) is None:
        return undecided("Z3 gave up")
    if valid:
        return _on_small_values(theory, q)
    if not all(map(_interpreted, subterms(logic.conjunction([*q.facts, q.goal])))):
        return undecided("Z3 is not told what some part means")
    model = solver.model()
    rho = {x: _read(theory.signature, sort, model, v) for x, (sort, v) in variables.items()}
    if q.fails_at(rho):
        return agree("model")
    return disagree("model", "a model from Z3 does not falsify the formula", *rho.items())


def _interpreted(t: Any) -> bool:
    if isinstance(t, logic.Arithmetic) and t.operator == "^":
        return t.operands[1] == cs.Real(2.0)
    return not isinstance(
        t, logic.Count | logic.Probability | logic.Expectation | logic.Narrow | cs.App
    )


def _read(signature: Signature, sort: Type, model: Any, v: Any, stored: bool = False) -> Any:
    """The value that a model gives to a variable, or to a field that is `stored` in data."""
    import z3

    if sort in (cs.R, cs.K):
        infinite, r = [model.eval(part, model_completion=True) for part in v]
        if not z3.is_true(infinite) and not z3.is_rational_value(r):
            raise OutOfBudget("a model has an irrational number")
        return math.inf if z3.is_true(infinite) else Fraction(r.as_fraction())
    v = model.eval(v, model_completion=True)
    if sort == NAT:
        n = v.as_long() if not stored else max(2 * v.as_long(), -2 * v.as_long() - 1)
        if n > _LARGEST_NATURAL:
            raise OutOfBudget("a model has a very large natural")
        return natural(n)
    if v.decl().name() not in signature.constructors:
        raise OutOfBudget("Z3 is not told what a state is")
    c = signature.constructors[v.decl().name()]
    fields = zip(c.fields, v.children(), strict=True)
    return Data(c.name, tuple([_read(signature, b, model, x, stored=True) for b, x in fields]))
