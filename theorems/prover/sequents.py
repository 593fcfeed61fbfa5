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
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.limits.data import Data
from semantics.prover.trusted.validity.inequalities import Sequent
from semantics.prover.trusted.validity.sequents import Prover
from semantics.prover.trusted.validity.theory import Theory, Unsupported, field_name
from semantics.refinement.logic import syntax as logic
from theorems.framework.properties import theorem
from theorems.prover.domain import QUESTIONS, theory_of

_POINTS, _EXTENSIONS = 3, 1000


@theorem("sequents", QUESTIONS, questions([Questions.any_question], ANY, CLASSICAL, REALS), 8)
def sequents(calculus: Calculus, case: Conjecture) -> Verdict:
    """If Θ ⊨ φ fails at ρ, the prover rests it on a sequent that fails at an extension of ρ."""
    theory, q = theory_of(calculus, case), QUESTIONS.instance(case)
    points = valuations(theory.signature, q.theta.skeleton)
    failing = [rho for rho, fails in at_each(points, q.fails_at) if fails]
    for rho in failing[:: 1 + len(failing) // _POINTS]:
        if not _AtAPoint(theory, q.formula, rho).obstacle(q.theta, q.goal):
            return disagree("small values", "a counterexample is lost", *rho.items())
    return agree("small values") if failing else undecided(NOT_ACCEPTED)


class _AtAPoint(Prover):
    """Its decision procedures ask the model, about the extensions of one valuation."""

    def __init__(self, theory: Theory, phi: logic.Formula, rho: model.Valuation) -> None:
        super().__init__(theory)
        self._rho = dict(pair for x, v in rho.items() for pair in _fields(x, v))
        found = [*rho.values(), *model.witnesses(phi, rho)]
        self._witnesses = [part for v in found for _, part in _fields("", v)]

    def by_cases(self, s: Sequent) -> bool:
        return False

    def at_most(self, s: Sequent, a: cs.Term, b: cs.Term | None) -> bool:
        goal = logic.Compare("<=", a, b) if b else logic.Compare("<", a, logic.INFINITE)
        if self.entails(Sequent(s.sorts, s.facts, goal)):
            return True
        raise Unsupported("it is false")

    def entails(self, s: Sequent) -> bool:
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
