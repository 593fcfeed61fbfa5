"""A refusal decides a case only because the case is false."""

import pytest

from generators.choices import Choose
from generators.options import Options
from generators.refinement import near_misses
from oracles.refinement.membership import Sampler
from semantics.core.budget import deep
from theorems.reference import REFERENCE
from theorems.refinement.domains import well_formed


@deep
def is_false(case):
    """Ill-formed, or outside its type by the denotation alone."""
    if not well_formed(REFERENCE, case):
        return True
    return Sampler(REFERENCE, case).judge_typing(case.claim.judgment).failed


def cases(generate, kind, count=16):
    return [generate(Choose.seeded(i, [kind]), REFERENCE, Options()) for i in range(count)]


@pytest.mark.parametrize("kind", range(len(near_misses._TYPINGS)))
def test_each_kind_of_typing_is_mostly_false(kind):
    made = cases(near_misses.false_typing, (kind + 0.5) / len(near_misses._TYPINGS))
    assert sum(map(is_false, made)) >= len(made) / 2


@pytest.mark.parametrize("kind", [0.1, 0.5, 0.7, 0.9])
def test_each_kind_of_subtyping_is_mostly_false(kind):
    made = cases(near_misses.false_subtyping, kind)
    assert sum(map(is_false, made)) >= len(made) / 2
