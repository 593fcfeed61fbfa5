"""Appendix A: the supremum over the reductions of a system that has choices.

A finite system has a best scheduler that always chooses alike at one unknown. Policy iteration
finds it: solve under a scheduler, and change a choice wherever another is strictly better.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from semantics.core.calculus import Calculus
from semantics.limits.extended import times
from semantics.limits.linear import Row, solutions

NO_SUPREMUM = "a supremum, which only a numeric cost structure has"
"""Why a limit with choices is undecided in any other."""

_BETTER = 1 + 1e-12
"""A choice that only rounding makes better could be a loop that never delivers its value."""


class Objective(NamedTuple):
    """What a scheduler makes greatest: paid(ecost) + evalue(worth), where `paid` is linear."""

    paid: Callable[[float], float]
    worth: Callable[[Any], float]


COST = Objective(lambda cost: cost, lambda result: 0.0)


def best(
    calculus: Calculus,
    rows: Mapping[int, Row],
    choices: Mapping[int, Sequence[int]],
    paid: Callable[[float], float],
    worth: Mapping[int, float],
) -> dict[int, Row]:
    """The rows that row 0 reaches under a best scheduler. An exit not in `worth` is worth 0."""
    rows = {**rows, **{i: Row(0.0, {options[0]: 1.0}) for i, options in choices.items()}}

    def value(row: Row) -> float:
        after = [times(p, values.get(j, 0.0)) for j, p in row.targets.items()]
        return paid(row.cost) + sum(after)

    improved = True
    while improved:
        values, improved = dict(worth), False
        for i, row in solutions(calculus, {i: row.copy() for i, row in rows.items()}):
            values[i] = value(row)
        # Latest first, so that one round carries an improvement along a whole chain.
        for i in sorted(rows, reverse=True):
            if i in choices:
                j = max(choices[i], key=values.__getitem__)
                if values[j] > value(rows[i]) * _BETTER:
                    rows[i], improved = Row(0.0, {j: 1.0}), True
            values[i] = max(values[i], value(rows[i]))
    return _reached(rows)


def _reached(rows: Mapping[int, Row]) -> dict[int, Row]:
    reached, pending = {}, [0]
    while pending:
        if (i := pending.pop()) in rows and i not in reached:
            reached[i] = rows[i]
            pending += rows[i].targets
    return reached
