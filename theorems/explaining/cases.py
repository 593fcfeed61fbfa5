"""The explanation of a failing case of any property."""

import contextlib
from typing import TypeVar

import attrs

from oracles.meanings import SIDES_DIFFER
from oracles.verdicts import Verdict
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.program import Program
from theorems.explaining.explanation import Explanation, cited
from theorems.explaining.programs import IN_A_LIMIT, SECONDS, explain_program
from theorems.explaining.spectrum import suspects
from theorems.framework.properties import Property

C = TypeVar("C")


@deep
def explain(
    prop: Property[C], calculus: Calculus, case: C, verdict: Verdict, seconds: float = SECONDS
) -> Explanation:
    """By the step that breaks, if there is one, and otherwise by statistics."""
    found, differ = Explanation(), verdict.kind == SIDES_DIFFER
    if isinstance(case, Program):
        with contextlib.suppress(Exception):  # no way of being broken may lose a counterexample
            found = explain_program(calculus, case, seconds) or found
        if not found.finding and (differ or found.details):
            found = attrs.evolve(found, finding=IN_A_LIMIT if differ else "Every step holds.")
    names = (*verdict.suspects, *found.suspects) if found.rules else suspects(prop, calculus, case)
    rules = cited(calculus, names)
    return attrs.evolve(found, sides=(differ and found.sides) or verdict.sides, rules=rules)
