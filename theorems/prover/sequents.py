"""The prover's steps on sequents, apart from its decision procedures.

Every false question tests them, however hard its arithmetic and however far it is from true.
"""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from generators.refinement.questions import ANY, CLASSICAL, REALS, Questions, questions
from oracles.prover import model
from oracles.prover.values import at_each, small, valuations
from oracles.refinement.conjectures import Conjecture
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import bottom_up
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.limits.data import Data
from semantics.prover.trusted.validity.inequalities import Sequent
from semantics.prover.trusted.validity.sequents import Prover
from semantics.prover.trusted.validity.theory import Theory, Unsupported, field_name
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.normal import same
from theorems.framework.properties import theorem
from theorems.prover.domain import QUESTIONS, Question, theory_of

_POINTS, _EXTENSIONS = 3, 1000


@theorem(
    "sequents", QUESTIONS, questions([Questions.any_question], ANY, CLASSICAL, REALS), weight=8
)
def sequents(calculus: Calculus, case: Conjecture) -> Verdict:
    """If Θ ⊨ φ fails at ρ, the prover rests it on a sequent that fails at an extension of ρ.

    That is so whatever it has proved before.
    """
    theory, q = theory_of(calculus, case), QUESTIONS.instance(case)
    points = valuations(theory.signature, q.theta.skeleton)
    failing = [rho for rho, fails in at_each(points, q.fails_at) if fails]
    lookalikes = list(_lookalikes(theory, q)) if failing else []
    for rho in failing[:: 1 + len(failing) // _POINTS]:
        prover = _AtAPoint(theory, q.formula, rho)
        for theta, phi in lookalikes:
            prover.grant(theta, phi)
        if not prover.obstacle(q.theta, q.goal):
            return disagree("small values", "a counterexample is lost", *rho.items())
        if prover.gave_up:
            return undecided(prover.gave_up)
    return agree("small values") if failing else undecided(NOT_ACCEPTED)


def _lookalikes(theory: Theory, q: Question) -> Iterator[tuple[logic.Context, logic.Formula]]:
    """Other questions that it might be taken for: about naturals, or about states a hair apart."""
    facts, reals = q.facts, {x for x, s in q.theta.skeleton.items() if s in (cs.R, cs.K)}
    if reals & q.formula.fv:
        sorts = {x: NAT if x in reals else s for x, s in q.theta.skeleton.items()}
        bindings = [logic.Binding(x, logic.unrefined(s)) for x, s in sorts.items()]
        yield logic.Context((*bindings, *facts)), q.goal
    kets: list[Any] = [cs.Ket(psi) for psi in small(theory.signature, Q)]
    twin = bottom_up(q.goal, lambda t: next((k for k in kets if k == t and not same(k, t)), t))
    if twin is not q.goal:
        yield q.theta, twin


class _AtAPoint(Prover):
    """Its decision procedures ask the model, about the extensions of one valuation."""

    def __init__(self, theory: Theory, phi: logic.Formula, rho: model.Valuation) -> None:
        super().__init__(theory)
        self._granting, self.gave_up = False, ""
        """Why the model had no answer. The prover takes that for a no."""
        self._rho = dict(pair for x, v in rho.items() for pair in _fields(x, v))
        found = [*rho.values(), *model.witnesses(phi, rho)]
        self._witnesses = [part for v in found for _, part in _fields("", v)]

    def grant(self, theta: logic.Context, phi: logic.Formula) -> None:
        """Have it prove this, true or not."""
        self._granting = True
        self.obstacle(theta, phi)
        self._granting = False

    def by_cases(self, s: Sequent) -> bool:
        return self._granting

    def at_most(self, s: Sequent, a: cs.Term, b: cs.Term | None) -> bool:
        goal = logic.Compare("<=", a, b) if b else logic.Compare("<", a, logic.INFINITE)
        if self.entails(Sequent(s.sorts, s.facts, goal)):
            return True
        raise Unsupported("it is false")

    def entails(self, s: Sequent) -> bool:
        try:
            return self._holds(s)
        except OutOfBudget as reason:
            self.gave_up = str(reason)
            raise

    def _holds(self, s: Sequent) -> bool:
        phi = logic.Implies(logic.conjunction(s.facts), s.goal)
        choices = {x: self._values(x, s.sorts[x]) for x in sorted(phi.fv)}
        if math.prod(map(len, choices.values())) > _EXTENSIONS:
            raise OutOfBudget("a sequent has too many new variables")
        rhos = (dict(zip(choices, vs, strict=True)) for vs in itertools.product(*choices.values()))
        return all(map(partial(model.holds, phi), rhos))

    def _values(self, x: str, sort: Type) -> list[Any]:
        if x in self._rho:
            return [v for v in [self._rho[x]] if self._has(v, sort)]
        found = [v for v in self._witnesses if self._has(v, sort)]
        return [*{id(v): v for v in found}.values(), *small(self._theory.signature, sort)[:2]]

    def _has(self, v: Any, sort: Type) -> bool:
        if isinstance(v, Data):
            return self._theory.signature.constructors[v.c].result == sort
        return model.is_real(v) == (sort in (cs.R, cs.K)) and (sort == Q or not sort.basic())


def _fields(x: str, v: Any) -> Iterator[tuple[str, Any]]:
    """The value and all its parts, by the names that case analysis gives them."""
    yield x, v
    for i, field in enumerate(v.args if isinstance(v, Data) else ()):
        yield from _fields(field_name(x, i), field)
