"""The quick, seeded version of `qetcheck mutants`. Budgets count cases, not seconds."""

import pytest

from semantics.core.budget import deep
from theorems.framework.counterexamples import Counterexample, Header, property_of
from theorems.framework.hunting import Failure, first_failure, hunt
from theorems.framework.mutation import MUTANTS
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink
from theorems.reference import REFERENCE


@pytest.mark.parametrize("name", REFERENCE[MUTANTS])
@deep
def test_it_is_found_shrunk_and_replayed(name):
    setup = Setup(mutant=name)
    calculus, failure = setup.calculus(), first_failure(setup, seed=1, programs=6000)
    assert isinstance(failure, Failure), "it survived"
    prop = failure.property
    case, verdict = shrink(prop, calculus, failure.case, failure.verdict, seconds=600)
    assert prop.domain.whole_size(case) <= 25

    text = Counterexample.of(Header(prop.name, setup), prop, case, verdict).text()
    header = Header.read(text, "saved.qet")
    read = property_of(header).domain.read(header.setup.calculus(), text, "saved.qet")
    assert prop.check(calculus, read).kind == failure.verdict.kind
    assert not prop.check(REFERENCE, case).failed, "it shrank into a false alarm"


def test_each_replaces_a_rule_that_exists():
    rules = {rule.name for rule in REFERENCE.rules}
    assert len(REFERENCE[MUTANTS]) >= 60
    assert [m.name for m in REFERENCE[MUTANTS].values() if m.rule.name not in rules] == []


def test_with_nothing_planted_nothing_is_found():
    assert first_failure(Setup(), seed=1, programs=1500) == 1500


@pytest.mark.parametrize("name", ["drop-tick", "tensor-reduces-backwards", "m0-both"])
def test_the_planted_rule_is_suspected(name):
    assert hunt(Setup(mutant=name), seed=1, seconds=600, shrink_seconds=600).blamed
