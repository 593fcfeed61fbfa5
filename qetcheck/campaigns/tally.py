"""Counts over cases. They add up, so that a campaign's size does not depend on its length."""

import enum
from collections import Counter
from collections.abc import Iterable, Iterator

from oracles.verdicts import Status, Verdict

OTHER = "other"

_MOST_LABELS = 200
"""A subject may give each skip a reason of its own. Past this many, labels count as `OTHER`."""


class Measure(enum.StrEnum):
    STATUS = "status"
    METHOD = "method"
    REASON = "reason"
    """Why a case was undecided."""
    TAG = "tag"
    FEATURE = "feature"
    RULE = "rule"
    SIZE = "size"
    TOTAL = "total"
    """Of `NONTRIVIAL` cases, of `SKIPS`, of cases `ON_PLUGINS`, and of `MICROSECONDS` spent."""
    USE = "use"
    """What was done with a part of a plugin."""
    LINE = "line"
    VALUE = "value"
    """Of a field of a plugin's construct, which stands in place of the property."""


NONTRIVIAL, SKIPS, ON_PLUGINS, MICROSECONDS = "nontrivial", "skips", "on plugins", "microseconds"

_OPEN_ENDED = (Measure.METHOD, Measure.REASON, Measure.TAG, Measure.FEATURE, Measure.VALUE)


class Tally:
    """For each property and measure, how many cases had each label."""

    def __init__(self, rows: Iterable[tuple[str, str, str, int]] = ()) -> None:
        self._counts: dict[str, dict[Measure, Counter[str]]] = {}
        for prop, measure, label, count in rows:
            self.of(prop)[Measure(measure)][label] = count

    def of(self, prop: str) -> dict[Measure, Counter[str]]:
        if prop not in self._counts:
            self._counts[prop] = {measure: Counter() for measure in Measure}
        return self._counts[prop]

    def count(self, prop: str, verdict: Verdict) -> dict[Measure, Counter[str]]:
        """Count a verdict, and return the property's counters for whatever else is known."""
        counts = self.of(prop)
        counts[Measure.STATUS][verdict.status.value] += 1
        counts[Measure.METHOD if verdict.decided else Measure.REASON][verdict.method] += 1
        counts[Measure.TOTAL][NONTRIVIAL] += verdict.decided and verdict.nontrivial
        if verdict.tags:
            counts[Measure.TAG].update(sorted(verdict.tags))
        return counts

    def add(self, other: Tally) -> None:
        for prop, measures in other._counts.items():
            for measure, mine in self.of(prop).items():
                for label, count in measures[measure].items():
                    full = label not in mine and len(mine) >= _MOST_LABELS
                    mine[OTHER if full and measure in _OPEN_ENDED else label] += count

    def cases(self, prop: str) -> int:
        return self.of(prop)[Measure.STATUS].total()

    def decided(self, prop: str) -> int:
        return self.cases(prop) - self.of(prop)[Measure.STATUS][Status.UNDECIDED]

    def on_plugins(self, prop: str) -> int:
        return self.of(prop)[Measure.TOTAL][ON_PLUGINS]

    def over(self, measure: Measure, properties: Iterable[str] | None = None) -> Counter[str]:
        """The sum over some properties, or over all."""
        total = Counter[str]()
        for prop in self._counts if properties is None else properties:
            total.update(self.of(prop)[measure])
        return total

    def rows(self) -> Iterator[tuple[str, str, str, int]]:
        for prop, measures in self._counts.items():
            for measure, counts in measures.items():
                yield from ((prop, measure.value, label, n) for label, n in counts.items())
