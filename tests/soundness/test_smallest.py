"""The enumerated judgments are well-formed and distinct, and they alone find rare faults."""

import itertools

import pytest

from oracles.refinement.conjectures import well_formed
from semantics.core.budget import deep
from theorems.framework.properties import PROPERTIES
from theorems.framework.setup import Setup
from theorems.reference import REFERENCE

NAMES = [
    "refinement-soundness",
    "subtyping-soundness",
    "admissibility",
    "refinement-renaming",
    "term-substitution",
]


@pytest.mark.parametrize("name", NAMES)
def test_they_are_well_formed_and_distinct_and_grow(name):
    prop = REFERENCE[PROPERTIES][name]
    cases = list(prop.smallest(REFERENCE))
    assert all(well_formed(REFERENCE, case) for case in cases)
    assert len({(*case.trees(), case.claim.structure) for case in cases}) == len(cases) > 50
    sizes = [case.size() for case in cases]
    assert sum(sizes[:20]) < sum(sizes[-20:])


@pytest.mark.parametrize(
    ("mutant", "name"),
    [
        ("default-excludes-two", "refinement-soundness"),
        ("subtyping-assumes-finite", "subtyping-soundness"),
        ("existential-admissible", "admissibility"),
        ("inner-parameter-does-not-shadow", "refinement-renaming"),
    ],
)
@deep
def test_they_find(mutant, name):
    calculus = Setup(mutant=mutant).calculus()
    prop = calculus[PROPERTIES][name]
    cases = itertools.islice(prop.smallest(calculus), 250)
    assert any(prop.check(calculus, case).failed for case in cases)
