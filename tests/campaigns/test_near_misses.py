from collections import Counter
from types import SimpleNamespace

import pytest

from oracles.verdicts import NOT_ACCEPTED
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.tally import Measure


class Counted:
    """One property, of whose cases a seventh were decided."""

    def __init__(self, cases, reason):
        self._counts = {
            Measure.STATUS: {"agree": cases // 7, "undecided": cases - cases // 7},
            Measure.REASON: {reason: cases - cases // 7},
        }

    def over(self, measure, properties=()):
        return Counter(self._counts.get(measure, {}))


@pytest.mark.parametrize(
    ("cases", "reason", "unshown"),
    [(14, NOT_ACCEPTED, []), (70, NOT_ACCEPTED, ["p"]), (14, "out of budget", ["p"])],
)
def test_a_few_refused_near_misses_do_not_make_a_run_undecided(cases, reason, unshown):
    everything = SimpleNamespace(everything=True, exhaustive=None)
    outline = SimpleNamespace(statements={"p": ""})
    assert Record(None, everything, outline, 0, tally=Counted(cases, reason)).unshown() == unshown
