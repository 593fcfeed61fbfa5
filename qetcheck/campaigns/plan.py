"""Which cases a run checks next.

Each property goes through its own cases in order. A run that must be repeatable takes the
properties by their weights. A default run against the clock shares out the time that it measures,
so that the main results get their part whatever a case costs. With plugins, it also sees to
it that most cases execute them.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence

import attrs

from qetcheck.campaigns.record import Record
from qetcheck.campaigns.tally import MICROSECONDS, Measure

ENOUGH_DECIDED = 1000
"""Until a main result has this many cases decided, its share of the time is raised."""

_RAISED = 3
_REST = 0.4
"""The share of all the properties that have none of their own."""
_ON_PLUGINS = 0.6
"""The share of cases that are to execute a plugin: half, and a margin for those under way."""
_ASIDE = 0.15
"""The most time for the properties that seldom execute one."""
_TOO_FEW_TO_TELL = 4
_GUESSED_MICROSECONDS = 2000
_ENDLESS = 2**62


@attrs.define
class _Part:
    """Properties that have one share of the time between them."""

    share: float
    spent: float
    queue: list[tuple[int, str]]
    """A heap of each one's next case."""


class Plan:
    def __init__(self, record: Record, programs: int | None) -> None:
        self._record, outline = record, record.outline
        self._timed = programs is None and bool(outline.shares)
        end = outline.end(programs)
        self._end = _ENDLESS if end is None else min(end, _ENDLESS)
        self._taken = {name: record.passed(name) for name in outline.statements}
        self._upcoming = {name: self._numbers(name) for name in outline.statements}
        firsts = {name: next(numbers, None) for name, numbers in self._upcoming.items()}
        self._next = {name: n for name, n in firsts.items() if n is not None}

    def _numbers(self, name: str) -> Iterator[int]:
        order = self._record.outline.order
        end = order.before(name, self._end)
        edges = [(0, 0), *self._record.done.get(name, ()), (end, end)]
        for (_, low), (high, _) in itertools.pairwise(edges):
            for k in range(low, min(high, end)):
                yield order.number(name, k)

    def left(self) -> int:
        """About how many cases are still to be taken."""
        return max(1, self._end - sum(self._taken.values())) if self._next else 0

    def take(self, count: int) -> list[int]:
        """The numbers of the next cases."""
        costs = {name: self._cost(name) for name in self._taken}
        parts = [self._part(share, names, costs) for share, names in self._shares() if names]
        numbers: list[int] = []
        while len(numbers) < count and self._next:
            part = min([p for p in parts if p.queue], key=lambda p: p.spent / p.share)
            n, name = heapq.heappop(part.queue)
            numbers.append(n)
            part.spent += costs[name]
            self._taken[name] += 1
            if (following := next(self._upcoming[name], None)) is None:
                del self._next[name]
            else:
                self._next[name] = following
                heapq.heappush(part.queue, (following, name))
        return numbers

    def _part(self, share: float, names: Sequence[str], costs: dict[str, float]) -> _Part:
        spent = sum(self._taken[name] * costs[name] for name in names)
        return _Part(share, spent, sorted([(self._next[name], name) for name in names]))

    def _cost(self, name: str) -> float:
        tally = self._record.tally
        spent = tally.of(name)[Measure.TOTAL][MICROSECONDS]
        return (spent + _GUESSED_MICROSECONDS) / (tally.cases(name) + 1)

    def _shares(self) -> list[tuple[float, list[str]]]:
        outline, names = self._record.outline, list(self._next)
        # The first pass by weight gives every property a case, and so a cost.
        if not self._timed or min(self._next.values()) < len(outline.turns):
            return [(1, names)]
        aside = self._aside() if outline.focused else []
        own = [name for name in names if name in outline.shares and name not in aside]
        rest = [name for name in names if name not in own and name not in aside]
        shares = [*[(self._share(name), [name]) for name in own], (_REST, rest)]
        waiting = bool(aside and (own or rest)) and self._short_of_plugins()
        return shares if waiting else [*shares, (_ASIDE, aside)]

    def _share(self, name: str) -> float:
        outline, tally = self._record.outline, self._record.tally
        short = tally.decided(name) < ENOUGH_DECIDED and not outline.focused
        return outline.shares[name] * (_RAISED if short else 1)

    def _rate(self, name: str) -> float:
        """How often its cases execute a plugin."""
        return self._record.tally.on_plugins(name) / max(1, self._record.tally.cases(name))

    def _attainable(self) -> float:
        """A rule that even the best property seldom executes cannot be in most cases."""
        return min(_ON_PLUGINS, 0.8 * max(map(self._rate, self._taken)))

    def _aside(self) -> list[str]:
        """A property with a share of its own keeps it if it executes a plugin at all."""
        least, tally = self._attainable(), self._record.tally
        return [
            name
            for name in self._next
            if tally.cases(name) >= _TOO_FEW_TO_TELL
            and self._rate(name) < least
            and not (name in self._record.outline.shares and self._rate(name))
        ]

    def _short_of_plugins(self) -> bool:
        expected = sum(count * self._rate(name) for name, count in self._taken.items())
        return expected < self._attainable() * sum(self._taken.values())
