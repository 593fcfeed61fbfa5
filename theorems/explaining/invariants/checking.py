"""The first invariant that a program breaks."""

import contextlib
import functools
import itertools
import time

from semantics.core.errors import OutOfBudget
from semantics.program import Program
from theorems.explaining.invariants import clauses, denotation
from theorems.explaining.invariants.faults import Fault
from theorems.explaining.lemma import Model, attempted

_CHECKS = (
    clauses.exception,
    clauses.substitution,
    clauses.capture,
    clauses.literal,
    clauses.returning,
    denotation.purity,
    denotation.scope,
    denotation.sharing,
    denotation.beta,
    denotation.fixed_point,
    denotation.iterate,
    clauses.instance,
)
"""Each takes for granted the rules that those before it have cleared."""

_SECONDS = 5.0
"""Of processor time, after which no further check begins."""


def broken_invariant(model: Model, *programs: Program) -> Fault | None:
    deadline = time.process_time() + _SECONDS
    for check, program in itertools.product(_CHECKS, programs):
        if time.process_time() > deadline:
            break
        with contextlib.suppress(OutOfBudget):
            if isinstance(fault := attempted(functools.partial(check, model, program)), Fault):
                return fault
    return None
