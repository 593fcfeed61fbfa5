"""The geometry of the page's charts. The template draws them, in SVG."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

import attrs

WIDTH, HEIGHT = 440, 170
"""Of the plotting area."""

_MOST_BARS = 40


@attrs.frozen
class Bar:
    x: float
    width: float
    height: float
    title: str


@attrs.frozen
class Chart:
    bars: list[Bar]
    across: list[tuple[float, str]]
    """The ticks of each axis, by their distance from the origin."""
    up: list[tuple[float, str]]
    unit: str


def sizes(counts: Counter[int]) -> Chart:
    step = max(1, int(_round_step(max(counts, default=1) / _MOST_BARS)))
    bins = Counter[int]()
    for size, n in counts.items():
        bins[size // step * step] += n
    spans = [
        (low, low + step, n, f"{low}{f' to {low + step - 1}' * (step > 1)} nodes: {n:,}")
        for low, n in sorted(bins.items())
    ]
    return _chart(spans, "nodes")


def throughput(timeline: Sequence[tuple[float, int]]) -> Chart:
    """Cases a second, from the number counted by each time."""
    end = timeline[-1][0]
    unit, scale = (
        ("hours", 3600) if end > 9000 else ("minutes", 60) if end > 240 else ("seconds", 1)
    )
    points = [(0.0, 0)]
    for point in timeline[:-1]:
        if min(point[0] - points[-1][0], 2 * (end - point[0])) >= max(1, end / _MOST_BARS):
            points.append(point)
    spans = []
    for (start, before), (stop, after) in itertools.pairwise([*points, timeline[-1]]):
        rate = (after - before) / max(stop - start, 1e-3)
        spans.append((start / scale, stop / scale, rate, f"{rate:,.0f} cases a second"))
    return _chart(spans, unit)


def _chart(spans: Sequence[tuple[float, float, float, str]], unit: str) -> Chart:
    right = max([stop for _, stop, _, _ in spans], default=0) or 1
    top = 1.05 * max([value for _, _, value, _ in spans], default=0) or 1
    bars = [
        Bar(WIDTH * start / right, WIDTH * (stop - start) / right, HEIGHT * value / top, title)
        for start, stop, value, title in spans
    ]
    return Chart(bars, _ticks(right, WIDTH, 8), _ticks(top, HEIGHT, 5), unit)


def _ticks(most: float, length: float, count: int) -> list[tuple[float, str]]:
    step = _round_step(most / count)
    values = [i * step for i in range(int(most / step) + 1)]
    return [(length * value / most, f"{value:,.10g}") for value in values]


def _round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, … (or of their tenths) that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(max(least, 1e-3)))
    return next(power * m for m in (1, 2, 5, 10) if power * m >= least)
