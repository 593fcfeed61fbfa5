"""Blind search, for one mutant of each kind. `qetcheck mutants` does it for all of them."""

import pytest

from theorems.framework.hunting import first_failure, hunt
from theorems.framework.setup import Setup


@pytest.mark.parametrize("name", ["drop-tick", "tensor-reduces-backwards", "m0-both"])
def test_it_is_found_shrunk_and_blamed(name):
    catch = hunt(Setup(mutant=name), seed=1, seconds=600, shrink_seconds=600)
    assert catch.size <= 5
    assert catch.blamed


@pytest.mark.parametrize(
    ("name", "prop"),
    [
        ("fun-first", "corollary-4.3-cost"),
        ("calls-blind-to-conjugation", "corollary-4.3-value"),
        ("lambda-does-not-shadow", "renaming"),
        ("exponential-argument-unrestricted", "typing-soundness"),
        ("recursive-call-has-own-arrow", "typing-derivation"),
        ("branches-split-context", "well-typed"),
        ("tensor-ignores-layout", "quantum-rules"),
        ("rare-exit-closes-loop", "limits"),
    ],
)
def test_each_generator_reaches_a_bug_of_its_kind(name, prop):
    assert not isinstance(
        first_failure(Setup(mutant=name), 1, programs=3000, properties=(prop,)), int
    )
