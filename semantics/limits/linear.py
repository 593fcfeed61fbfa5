"""Least solutions of x = c + Σ pⱼ·xⱼ, by eliminating one unknown at a time.

Elimination never subtracts: the chance of leaving a loop is the sum of its exits, not one minus
the chance of staying. So a rare exit keeps its precision, and a closed component, which has no
exit at all, is recognised exactly.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import OutOfBudget
from semantics.limits.extended import INFINITY, SMALLEST, times

SOLVER: Family[Callable[..., Any]] = Family("solver")

Matrix = NDArray[np.float64]

DIVERGED = -1
"""The exit taken by mass that never reaches another."""

# When elimination fills in more rows than `_SPARSE`, what is left goes to a matrix.
_SPARSE = 100
_WORK, _WORK_PER_ROW = 1_000_000, 30


@attrs.define
class Row:
    """cost + Σ p·target. A target without a row of its own is an exit; the p sum to 1."""

    cost: float
    targets: dict[int, float]

    def copy(self) -> Row:
        return Row(self.cost, dict(self.targets))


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


def eliminate(
    calculus: Calculus, rows: dict[int, Row], start: int, budget: Budget = DEFAULT_BUDGET
) -> Row:
    """The row of `start`, which nothing refers to, in terms of exits alone. Consumes `rows`."""
    rules, sparse = calculus[SOLVER], calculus.threshold(_SPARSE)
    for _ in _eliminate_sparsely(rules, rows, start, sparse):
        pass
    if len(rows) > budget.dense:
        raise OutOfBudget(f"more than {budget.dense} configurations that all lead to each other")
    return rows[start] if len(rows) == 1 else _eliminate_densely(rules, rows, start)


def solutions(calculus: Calculus, rows: dict[int, Row], budget: Budget) -> list[tuple[int, Row]]:
    """Every row, in terms of exits and of the rows before it. Consumes `rows`."""
    eliminated = list(_eliminate_sparsely(calculus[SOLVER], rows, None, min(_SPARSE, budget.dense)))
    if rows:
        raise OutOfBudget(f"choices among {len(rows)} configurations that all lead to each other")
    return eliminated[::-1]


def _eliminate_sparsely(
    rules: Mapping[str, Callable[..., Any]], rows: dict[int, Row], start: int | None, sparse: int
) -> Iterator[tuple[int, Row]]:
    """Take the rows other than `start` out one by one, until those that remain are dense."""
    users: defaultdict[int, set[int]] = defaultdict(set)
    for i, row in rows.items():
        for j in row.targets:
            users[j].add(i)

    def fill(i: int) -> int:
        return len(users[i]) * len(rows[i].targets)

    # Cheapest first, so that chains and trees take linear time.
    queue = [(fill(i), i) for i in rows if i != start]
    heapq.heapify(queue)
    work = _WORK + _WORK_PER_ROW * len(rows)
    while queue:
        expected, i = heapq.heappop(queue)
        if fill(i) > expected:
            heapq.heappush(queue, (fill(i), i))
            continue
        work -= expected
        if len(rows) > sparse and (expected > (sparse / 2) ** 2 or work < 0):
            return
        row = rows.pop(i)
        if row.targets.pop(i, None) is not None:
            row = rules["loop"](row.cost, row.targets) if row.targets else rules["closed"](row.cost)
        referring = users.pop(i) - {i}
        for j in row.targets:
            users[j].discard(i)
            users[j] |= referring
        for user in referring:
            rules["inline"](rows[user], rows[user].targets.pop(i), row)
        yield i, row


def _eliminate_densely(
    rules: Mapping[str, Callable[..., Any]], rows: dict[int, Row], start: int
) -> Row:
    """Finish a densely connected system: the same elimination, by blocks, on a matrix."""
    n, index = len(rows), {i: k for k, i in enumerate(rows)}
    # The columns: unknowns; leaving by the exits of each row; divergence; finite cost.
    matrix, leaving = np.zeros((n, 2 * n + 2)), []
    for k, row in enumerate(rows.values()):
        leaving.append({j: p for j, p in row.targets.items() if j not in rows})
        for j, p in row.targets.items():
            matrix[k, index.get(j, n + k)] += p
        matrix[k, -1] = row.cost if row.cost < INFINITY else 0
    # Every row can be reached from the start, so one infinite cost makes the total infinite.
    costs = [row.cost for row in rows.values() if row.cost == INFINITY]
    with np.errstate(over="ignore"):
        *left, diverged, cost = _absorb(rules, matrix, costs)[index[start]].tolist()
    total = Row(cost + sum(costs), {DIVERGED: diverged} if diverged else {})
    for p, exits in zip(left, leaving, strict=True):
        if exits:
            rules["inline"](total, p or SMALLEST, rules["loop"](0.0, exits))
    return total


def _absorb(rules: Mapping[str, Callable[..., Any]], matrix: Matrix, costs: list[float]) -> Matrix:
    """Each row in terms of the columns that are no row's own. Closed components add to `costs`."""
    if len(matrix) == 1:
        row = matrix[:, 1:].copy()
        if q := row[0, :-1].sum():
            return _finite(row / float(q), costs)
        costs.append(rules["closed"](row[0, -1]).cost)
        row[0, -2:] = 1, 0
        return row
    half = len(matrix) // 2
    top = _absorb(rules, matrix[:half], costs)
    bottom = _absorb(rules, _inlined(matrix[half:], top, costs), costs)
    return np.vstack([_inlined(top, bottom, costs), bottom])


def _inlined(rows: Matrix, solved: Matrix, costs: list[float]) -> Matrix:
    """With the `solved` rows in place of the first columns. As in `times`, nothing underflows."""
    calls, rest = rows[:, : len(solved)], rows[:, len(solved) :]
    possible = np.sign(np.sign(calls) @ np.sign(solved))
    return _finite(rest + np.maximum(calls @ solved, SMALLEST * possible), costs)


def _finite(rows: Matrix, costs: list[float]) -> Matrix:
    """A cost that has overflowed goes to `costs`. In a matrix, 0 · ∞ would not be 0."""
    if (overflowed := np.isinf(rows[:, -1])).any():
        costs.append(INFINITY)
        rows[overflowed, -1] = 0
    return rows
