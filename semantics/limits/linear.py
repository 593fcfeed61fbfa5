"""Least solutions of x = c + Σ pⱼ·xⱼ, by eliminating one unknown at a time.

Elimination never subtracts: the chance of leaving a loop is the sum of its exits, not one minus
the chance of staying. So a rare exit keeps its precision, and a closed component, which has no
exit at all, is recognised exactly.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from semantics.core.calculus import Family
from semantics.limits.extended import INFINITY, SMALLEST, times

SOLVER: Family[Callable[..., Any]] = Family("solver")

DIVERGED = -1
"""The exit taken by mass that never reaches another."""

_MOST_FILL = 2500
_LARGE = 300


@attrs.define
class Row:
    """cost + Σ p·target. A target without a row of its own is an exit; the p sum to 1."""

    cost: float
    targets: dict[int, float]


@SOLVER.rule("closed")
def closed(cost: float) -> Row:
    """x = c + x: a closed component costs ∞ if it ticks, and nothing otherwise"""
    return Row(INFINITY if cost > 0 else 0.0, {DIVERGED: 1.0})


@SOLVER.rule("loop")
def loop(cost: float, exits: dict[int, float]) -> Row:
    """x = c + (1 − q)·x + Σ pⱼ·xⱼ, with q = Σ pⱼ, has the solution (c + Σ pⱼ·xⱼ) / q"""
    q = sum(exits.values())
    return Row(cost / q, {j: p / q for j, p in exits.items()})


@SOLVER.rule("inline")
def inline(row: Row, p: float, other: Row) -> None:
    """row += p · other"""
    row.cost += times(p, other.cost)
    targets = row.targets
    for j, q in other.targets.items():
        targets[j] = targets.get(j, 0.0) + (p * q or SMALLEST)


def eliminate(rules: Mapping[str, Callable[..., Any]], rows: dict[int, Row], start: int) -> Row:
    """The row of `start`, which nothing refers to, in terms of exits alone. Consumes `rows`."""
    users: defaultdict[int, set[int]] = defaultdict(set)
    for i, row in rows.items():
        for j in row.targets:
            users[j].add(i)

    def fill(i: int) -> int:
        return len(users[i]) * len(rows[i].targets)

    # Cheapest first, so that chains and trees take linear time.
    queue = [(fill(i), i) for i in rows if i != start]
    heapq.heapify(queue)
    while queue:
        expected, i = heapq.heappop(queue)
        if fill(i) > expected:
            heapq.heappush(queue, (fill(i), i))
            continue
        if expected > _MOST_FILL and len(rows) > _LARGE:
            return _factorise(rules, rows, start)
        row = rows.pop(i)
        if row.targets.pop(i, None) is not None:
            row = rules["loop"](row.cost, row.targets) if row.targets else rules["closed"](row.cost)
        referring = users.pop(i) - {i}
        for j in row.targets:
            users[j].discard(i)
            users[j] |= referring
        for user in referring:
            rules["inline"](rows[user], rows[user].targets.pop(i), row)
    return rows[start]


def _factorise(
    rules: Mapping[str, Callable[..., Any]],
    rows: dict[int, Row],
    start: int,
) -> Row:
    """Finish a large, densely connected system with a sparse LU factorisation."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import spsolve

    index = {i: k for k, i in enumerate(rows)}

    def moves() -> Any:
        entries = [
            (p, index[i], index[j])
            for i, row in rows.items()
            for j, p in row.targets.items()
            if j in rows and j != i
        ]
        weights, sources, targets = zip(*entries, strict=True)
        return coo_array((weights, (sources, targets)), shape=(len(rows), len(rows)))

    labels = connected_components(moves(), connection="strong")[1].tolist()
    component: dict[int, int] = dict(zip(rows, labels, strict=True))
    costs: defaultdict[int, float] = defaultdict(float)
    for i, row in rows.items():
        costs[component[i]] += row.cost
    leaky = {
        component[i] for i in rows for j in rows[i].targets if component.get(j) != component[i]
    }
    for i in rows:
        if component[i] not in leaky:
            rows[i] = rules["closed"](costs[component[i]])

    leaving = [sum(p for j, p in row.targets.items() if j != i) for i, row in rows.items()]
    diagonal = coo_array((leaving, (range(len(rows)), range(len(rows)))))
    visits = spsolve((diagonal - moves()).T.tocsc(), np.eye(1, len(rows), index[start])[0])
    total = Row(0.0, {})
    for row, count in zip(rows.values(), visits, strict=True):
        exits = {j: p for j, p in row.targets.items() if j not in rows}
        rules["inline"](total, max(float(count), SMALLEST), Row(row.cost, exits))
    return total
