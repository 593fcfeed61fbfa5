"""Searches for many mutants, and sums up how it went."""

import contextlib
import functools
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

import attrs

from qetcheck.campaigns.execution.calls import Lost, in_workers
from qetcheck.campaigns.execution.work import Pulse
from semantics.core.budget import collect_seldom
from theorems.framework.mutation import Mutant
from theorems.framework.schedule import chosen
from theorems.framework.search import Catch, first_failure, search
from theorems.framework.setup import Setup

BUCKETS = (0.1, 1, 10, 60)

_PATIENCE, _CROWDING = 40, 2
"""A search has hung after this many seconds on one case, and this many times
the time for shrinking."""

HEADING = (
    f"{'mutant':<36} {'caught by':<24} {'found':>5} {'median s':>8} {'worst s':>8}"
    f" {'programs':>8} {'size':>7} {'blamed':>6}"
)


def describe(mutant: Mutant) -> dict[str, Any]:
    return {"name": mutant.name, "rule": mutant.rule.name, "summary": mutant.summary}


@attrs.frozen
class Row:
    mutant: Mutant
    searches: Sequence[Catch]

    @property
    def caught(self) -> list[Catch]:
        return [catch for catch in self.searches if catch.property]

    @property
    def worst(self) -> float:
        """The seconds of the slowest seed; infinite if the mutant survived on any."""
        return max(catch.seconds if catch.property else float("inf") for catch in self.searches)

    def line(self) -> str:
        caught, name = self.caught, self.mutant.name
        if not caught:
            return f"{name:<36} SURVIVED {sum(c.programs for c in self.searches)} programs"
        by = Counter(catch.property for catch in caught).most_common(1)[0][0]
        sizes = [*map(str, sorted(catch.size for catch in caught if catch.size))] or ["?"]
        return (
            f"{name:<36} {by:<24} {f'{len(caught)}/{len(self.searches)}':>5}"
            f" {median(c.seconds for c in caught):8.2f} {self.worst:8.2f}"
            f" {median(c.programs for c in caught):8.0f}"
            f" {'-'.join(dict.fromkeys([sizes[0], sizes[-1]])):>7}"
            f" {f'{sum(bool(c.blamed) for c in caught)}/{len(caught)}':>6}"
        )

    def json(self) -> dict[str, Any]:
        return {**describe(self.mutant), "hunts": [attrs.asdict(catch) for catch in self.searches]}


def searched(
    setup: Setup,
    mutants: Sequence[Mutant],
    seeds: Sequence[int],
    seconds: float,
    shrink_seconds: float,
    jobs: int | None,
) -> Iterator[Row]:
    """Each mutant's row, in their order."""
    searching = functools.partial(_search, setup, seconds, shrink_seconds)
    tasks = [(mutant.name, seed) for mutant in mutants for seed in seeds]
    calls = in_workers(searching, tasks, _PATIENCE + _CROWDING * shrink_seconds, jobs)
    done: dict[tuple[str, int], Catch] = {}
    with contextlib.closing(calls):
        for mutant in mutants:
            while any((mutant.name, seed) not in done for seed in seeds):
                task, x = next(calls)
                done[task] = Catch(task[1], f"({x.why})", 0.0, 0) if isinstance(x, Lost) else x
            yield Row(mutant, [done[mutant.name, seed] for seed in seeds])


def _search(
    setup: Setup, seconds: float, shrink_seconds: float, task: tuple[str, int], pulse: Pulse
) -> Catch:
    _warm_up(setup)
    return search(attrs.evolve(setup, mutant=task[0]), task[1], seconds, shrink_seconds, pulse)


@functools.cache
def _warm_up(setup: Setup) -> None:
    """An unplanted case of each property, so that no mutant is charged for the imports."""
    for prop in chosen(setup.calculus()):
        first_failure(setup, seed=0, programs=1, properties=(prop.name,))
    collect_seldom()


def summarise(rows: Sequence[Row]) -> dict[str, Any]:
    caught = [catch for row in rows for catch in row.caught]
    sizes = [catch.size for catch in caught if catch.size is not None] or [0]
    return {
        "mutants": len(rows),
        "survivors": [row.mutant.name for row in rows if len(row.caught) < len(row.searches)],
        "within_seconds": {f"{s:g}": sum(row.worst <= s for row in rows) for s in BUCKETS},
        "catches": len(caught),
        "median_size": median(sizes),
        "largest_size": max(sizes),
        "median_shrink_seconds": median([catch.shrink_seconds or 0 for catch in caught] or [0]),
        "blamed": sum(bool(catch.blamed) for catch in caught),
    }


def summary_text(summary: dict[str, Any]) -> str:
    total, catches = summary["mutants"], summary["catches"]
    lines = [
        f"found on every seed within {seconds:>3} s: {count} of {total} ({count / total:.0%})"
        for seconds, count in summary["within_seconds"].items()
    ]
    if catches:
        lines += [
            f"shrunk to a median of {summary['median_size']:g} nodes, at most"
            f" {summary['largest_size']}, in a median of {summary['median_shrink_seconds']:.2f} s",
            f"planted rule among the three suspects: {summary['blamed']} of {catches}"
            f" ({summary['blamed'] / catches:.0%})",
        ]
    return "\n".join([*lines, f"survivors: {', '.join(summary['survivors']) or 'none'}"])
