"""Each bug in figure 9 is caught by a generated case, which shrinks and replays."""

import pytest

from semantics.core.budget import deep
from theorems.framework.hunting import Failure, first_failure
from theorems.framework.mutation import MUTANTS
from theorems.framework.properties import PROPERTIES
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink
from theorems.reference import REFERENCE

FOR_THE_LAWS = {
    "witnesses-not-fresh": "refinement-renaming",
    "codomain-not-renamed": "refinement-renaming",
    "bound-not-sorted": "formation",
    "bottom-in-first-conjunct": "admissibility",
    "strictness-ignored": "subtyping-refusal-scribbles",
    "semidefinite-by-determinant": "semidefinite",
    "negative-factor-overlooked": "monotonicity",
}
"""These seldom make a whole judgment false."""

BUGS = [
    name
    for name, mutant in REFERENCE[MUTANTS].items()
    if getattr(mutant.rule.body, "__module__", "").startswith("theorems.refinement")
    and name not in FOR_THE_LAWS
]


@deep
def caught_and_shrunk(name, failure):
    prop, calculus = failure.property, Setup(mutant=name).calculus()
    case, verdict = shrink(prop, calculus, failure.case, failure.verdict, seconds=600)
    assert prop.domain.size(case) <= 25
    stored = prop.domain.read(calculus, prop.domain.show(calculus, case), "case.qet")
    assert prop.check(calculus, stored).kind == verdict.kind
    assert not prop.check(REFERENCE, case).failed


@deep
def first_catch(name, rows):
    """Only a case that uses the planted rule can catch it, so the others are not run again."""
    calculus, rule = Setup(mutant=name).calculus(), REFERENCE[MUTANTS][name].rule.name
    for prop, case, used in rows:
        if rule in used and (verdict := prop.check(calculus, case)).failed:
            return Failure(prop, case, verdict, 0)
    return None


@pytest.mark.parametrize("name", BUGS)
def test_it_is_caught(run, name):
    rows = [
        (REFERENCE[PROPERTIES][prop], case, used)
        for prop in ("term-substitution", "subtyping-soundness", "refinement-soundness")
        for case, verdict, used in run(prop)
        if not verdict.decided or prop == "term-substitution"
    ]
    failure = first_catch(name, rows)
    assert failure
    caught_and_shrunk(name, failure)


@pytest.mark.parametrize(("name", "law"), FOR_THE_LAWS.items())
def test_its_law_catches_it(name, law):
    failure = first_failure(Setup(mutant=name), 0, programs=500, properties=(law,))
    assert isinstance(failure, Failure)
    caught_and_shrunk(name, failure)


@pytest.mark.parametrize("name", ["cost-not-refined", "refined-branches-swapped", "drop-tick"])
def test_the_corollary_alone_catches(name):
    failure = first_failure(
        Setup(mutant=name), 0, programs=300, properties=("refinement-corollary",)
    )
    assert isinstance(failure, Failure)
    caught_and_shrunk(name, failure)
