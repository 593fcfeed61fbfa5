"""The harder mutants are caught too, though not as soon."""

import pytest

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from theorems import subtle
from theorems.framework.hunting import Failure, first_failure
from theorems.framework.mutation import MUTANTS
from theorems.framework.setup import Setup
from theorems.reference import REFERENCE

PROPERTIES = (
    *("refinement-refusal-sketches", "refinement-soundness-sketches", "subtyping-refusal"),
    *("formation", "admissibility", "monotonicity", "semidefinite", "refinement-refusal-scribbles"),
)


@pytest.mark.parametrize("name", Calculus().extended(subtle)[MUTANTS])
@deep
def test_it_is_found(name):
    failure = first_failure(
        Setup((subtle.__name__,), name), 1, programs=5000, properties=PROPERTIES
    )
    assert isinstance(failure, Failure), "it survived"
    assert not failure.property.check(REFERENCE, failure.case).failed
