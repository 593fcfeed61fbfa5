"""The explanation of a failing case of any property."""

import contextlib
from collections.abc import Sequence
from typing import Any

import attrs

from oracles.meanings import SIDES_DIFFER, Attempt, soundness
from oracles.refinement.conjectures import Conjecture
from oracles.verdicts import Verdict
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.program import Program
from semantics.source.machine import Reducer
from theorems.explaining.explanation import Explanation, cited
from theorems.explaining.invariants.clauses import misspelt
from theorems.explaining.judgments import explain_derivation
from theorems.explaining.programs import (
    ATTEMPTS,
    BUDGET,
    IN_A_LIMIT,
    SECONDS,
    explain_program,
    without_a_step,
)
from theorems.explaining.spectrum import suspects
from theorems.framework.properties import Property

_SCHEDULERS = (
    "Every step holds, and no rule is at fault. The program has choices, and no one scheduler gives"
    " both the greatest cost and the greatest value. The supremum of their sum is the denotation."
)


@deep
def explain(
    prop: Property[Any],
    calculus: Calculus,
    case: Any,
    verdict: Verdict,
    seconds: float = SECONDS,
    attempts: Sequence[Attempt] = ATTEMPTS,
) -> Explanation:
    """By the step that breaks, if there is one, and otherwise by statistics."""
    found = None
    with contextlib.suppress(Exception):  # no way of being broken may lose a counterexample
        if isinstance(case, Program):
            found = _of_program(calculus, case, verdict, seconds, attempts)
        elif fault := misspelt(lambda rules: prop.check(rules, case), calculus):
            found = without_a_step(calculus, fault)
        elif isinstance(case, Conjecture):
            found = explain_derivation(prop, calculus, case)
    found = found or Explanation()
    names = [*verdict.suspects, *found.suspects]
    if not found.finding or (not found.rules and found.finding != _SCHEDULERS):
        names = [*names[:2], *suspects(prop, calculus, case), *names]
    sides = found.sides if verdict.kind == SIDES_DIFFER and found.sides else verdict.sides
    return attrs.evolve(found, sides=sides, rules=cited(calculus, names))


def _of_program(
    calculus: Calculus,
    program: Program,
    verdict: Verdict,
    seconds: float,
    attempts: Sequence[Attempt],
) -> Explanation:
    found = explain_program(calculus, program, seconds, attempts) or Explanation()
    if found.finding or verdict.kind != SIDES_DIFFER:
        return found
    if soundness(program, calculus).failed:
        return attrs.evolve(found, finding=IN_A_LIMIT)
    has_choices = Reducer(calculus, BUDGET).run(program.closed(calculus)).scheduled
    return Explanation(finding=_SCHEDULERS) if has_choices else found
