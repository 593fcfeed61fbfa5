"""The explanation of a failing case of any property."""

import contextlib
from typing import TypeVar

import attrs

from oracles.meanings import SIDES_DIFFER, soundness
from oracles.verdicts import Status, Verdict
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.program import Program
from semantics.source.machine import Reducer
from theorems.explaining.explanation import Explanation, cited
from theorems.explaining.programs import BUDGET, IN_A_LIMIT, SECONDS, explain_program
from theorems.explaining.spectrum import suspects
from theorems.framework.properties import Property

C = TypeVar("C")

_SCHEDULERS = (
    "Every step holds, and no rule is at fault. The program has choices, and no one scheduler gives"
    " both the greatest cost and the greatest value. The supremum of their sum is the denotation."
)


@deep
def explain(
    prop: Property[C], calculus: Calculus, case: C, verdict: Verdict, seconds: float = SECONDS
) -> Explanation:
    """By the step that breaks, if there is one, and otherwise by statistics."""
    found, differ = Explanation(), verdict.kind == SIDES_DIFFER
    with contextlib.suppress(Exception):  # no way of being broken may lose a counterexample
        if isinstance(case, Program):
            found = explain_program(calculus, case, seconds) or found
            if differ and not found.rules and _has_choices(calculus, case):
                return Explanation(verdict.sides, _SCHEDULERS)
            if not found.finding and (differ or found.details):
                found = attrs.evolve(found, finding=IN_A_LIMIT if differ else "Every step holds.")
    names = (*verdict.suspects, *found.suspects) if found.rules else suspects(prop, calculus, case)
    rules = cited(calculus, names)
    return attrs.evolve(found, sides=(differ and found.sides) or verdict.sides, rules=rules)


def _has_choices(calculus: Calculus, program: Program) -> bool:
    """And the supremum over schedulers of ecost +̂ evalue is its denotation."""
    limit = Reducer(calculus, BUDGET).run(program.closed(calculus))
    return limit.scheduled and soundness(program, calculus).status is Status.AGREE
