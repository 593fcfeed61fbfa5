"""Blind sketches, and the claims that are fitted to them."""

import pytest

from oracles.refinement.membership import ACCEPTED, Sampler
from semantics.core.budget import deep
from semantics.core.nodes import subterms
from semantics.cs import syntax as cs
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE
from theorems.refinement.domains import TYPINGS, well_formed

REFUTED, SYNTHESISED = "refinement-refusal-sketches", "refinement-soundness-sketches"


@deep
def is_false(case):
    return Sampler(REFERENCE, case).judge_typing(case.claim.judgment).failed


def test_what_is_refused_is_false(run):
    """Else a refusal would show nothing."""
    cases = [case for case, _, _ in run(REFUTED) if well_formed(REFERENCE, case)]
    assert sum(map(is_false, cases)) >= 0.95 * len(cases) > 200


def test_what_is_synthesised_is_mostly_accepted_and_says_something(run):
    accepted = [case for case, verdict, _ in run(SYNTHESISED) if ACCEPTED in verdict.tags]
    assert len(accepted) >= 0.8 * len(run(SYNTHESISED))
    types = [case.claim.judgment.type for case in accepted]
    assert sum(cs.Var(s.z) in subterms(s) for s in types) >= 0.9 * len(types)


@pytest.mark.parametrize(("bound", "false"), [(1, False), (0.9, True)])
def test_declared_data_is_read_sampled_and_kept(bound, false):
    term = "case x of { a -> 0 | y -> case y of { b -> 0 | w -> 1 } }"
    text = f"data C = a | b | c\nclaim assume x : C |- {term} : {{z : K | z <= {bound}}}"
    case = TYPINGS.read(REFERENCE, text, "case.qet")
    assert TYPINGS.read(REFERENCE, TYPINGS.show(REFERENCE, case), "case.qet") == case
    assert is_false(case) == false
    assert REFERENCE[PROPERTIES]["refinement-soundness"].check(REFERENCE, case).decided != false
