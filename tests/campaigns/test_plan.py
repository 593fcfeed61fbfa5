"""How a run is shared out, on a pretended clock."""

import random
from collections import Counter

import pytest

from oracles.verdicts import agree, undecided
from qetcheck.campaigns.outline import MAIN_RESULTS, Outline
from qetcheck.campaigns.plan import ENOUGH_DECIDED, Plan
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.settings import Settings
from qetcheck.campaigns.tally import MICROSECONDS, ON_PLUGINS, Measure
from theorems.framework.properties import PROPERTIES
from theorems.framework.schedule import Order
from theorems.reference import REFERENCE

SHARES = {name: share for result in MAIN_RESULTS.values() for name, share in result.items()}
WEIGHTS = dict.fromkeys(SHARES, 1) | {"law": 30, "typing": 10}


def campaign(**more):
    turns = list(Counter(WEIGHTS).elements())
    outline = Outline(dict.fromkeys(WEIGHTS, ""), turns, ["theorem-4.2"], [], {}, SHARES, **more)
    return Record(None, Settings(1, (), (), None, None, 50), outline, 0)


def run(record, seconds, milliseconds, deciding=None, executing=None):
    """Results come four batches late, as they do from two workers."""
    plan, under_way, chance = Plan(record, None), [], random.Random(1).random
    while record.spent(*WEIGHTS) < seconds:
        under_way.append(plan.take(80))
        for n in under_way.pop(0) if len(under_way) > 4 else ():
            name, _ = record.outline.order.locate(n)
            decided = chance() < (deciding or {}).get(name, 1)
            total = record.tally.count(name, agree("") if decided else undecided(""))[Measure.TOTAL]
            total[MICROSECONDS] += round(2000 * chance() * milliseconds.get(name, 3))
            total[ON_PLUGINS] += chance() < (executing or {}).get(name, 0)
    return record


def test_the_main_results_are_properties():
    assert SHARES.keys() <= REFERENCE[PROPERTIES].keys()


@pytest.mark.parametrize(
    "milliseconds",
    [{"law": 30}, {"refinement-soundness": 7, "refinement-corollary": 40}, {"theorem-4.2": 9}],
)
def test_the_main_results_get_half_the_time_and_enough_cases(milliseconds):
    record = run(campaign(), 38, milliseconds, deciding={"refinement-soundness": 0.6})
    assert 0.5 < record.spent(*SHARES) / record.spent(*WEIGHTS) < 0.85
    for name in SHARES.keys() - {"refinement-corollary"}:
        assert record.tally.decided(name) >= ENOUGH_DECIDED
    assert record.tally.cases("law") == pytest.approx(3 * record.tally.cases("typing"), abs=40)


@pytest.mark.parametrize(
    "executing",
    [{"theorem-4.2": 0.8, "typing": 0.9}, {"refinement-soundness": 0.7, "typing": 0.1}],
)
def test_most_cases_execute_the_plugin_however_cheap_the_others_are(executing):
    record = run(campaign(focused=True), 20, {"law": 0.2}, executing=executing)
    assert sum(map(record.tally.on_plugins, WEIGHTS)) > record.cases() / 2
    assert record.tally.cases("law") > 100


def test_a_number_of_programs_is_taken_in_order_around_what_is_done():
    record = campaign()
    record.mark_done([0, 1, 7, 45, 46, 50])
    plan, end = Plan(record, 3), record.outline.end(3)
    assert plan.take(10) + plan.take(1000) == [n for n in range(end) if not record.is_done(n)]
    assert [n for n in range(end) if record.is_done(n)] == [0, 1, 7, 45, 46, 50]
    assert not plan.left()


def test_cases_are_numbered_in_the_order_of_the_weights():
    order = Order("abaca")
    located = [order.locate(n) for n in range(7)]
    assert located == [("a", 0), ("b", 0), ("a", 1), ("c", 0), ("a", 2), ("a", 3), ("b", 1)]
    assert [order.number(*place) for place in located] == list(range(7))
