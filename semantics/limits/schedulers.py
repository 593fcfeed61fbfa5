"""Appendix A: the supremum over the reductions of a system that has choices.

A finite system has a best scheduler that always chooses alike at one unknown. Policy iteration
finds it: solve under a scheduler, and change a choice wherever another is strictly better.
"""

import decimal
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.limits.extended import times
from semantics.limits.linear import Row, solutions

NO_SUPREMUM = "a supremum, which only a numeric cost structure has"
"""Why a limit with choices is undecided in any other."""

_DIGITS = decimal.Context(prec=400)


class _Precise(decimal.Decimal):
    """A choice may gain too little in one round for a float to show, and much over all rounds."""

    def __add__(self, other: Any) -> Any:
        return _Precise(_DIGITS.add(self, decimal.Decimal(other)))

    def __mul__(self, other: Any) -> Any:
        return _Precise(_DIGITS.multiply(self, decimal.Decimal(other)))

    def __truediv__(self, other: Any) -> Any:
        return _Precise(_DIGITS.divide(self, decimal.Decimal(other)))

    def __rtruediv__(self, other: Any) -> Any:
        return _Precise(other) / self

    __radd__, __rmul__ = __add__, __mul__


_BETTER: Any = _Precise("1e-350") + 1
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
    budget: Budget,
) -> dict[int, Row]:
    """The rows that row 0 reaches under a best scheduler. An exit not in `worth` is worth 0."""
    picked = {i: Row(0.0, {options[0]: 1.0}) for i, options in choices.items()}
    given, rate = rows, paid(1.0)
    rows = {i: _precise(row) for i, row in {**given, **picked}.items()}

    def value(row: Row) -> float:
        after = [times(p, values.get(j, 0.0)) for j, p in row.targets.items()]
        return times(rate, row.cost) + sum(after)

    improved = True
    while improved:
        values, improved = dict(worth), False
        for i, row in solutions(calculus, {i: row.copy() for i, row in rows.items()}, budget):
            values[i] = value(row)
        # Latest first, so that one round carries an improvement along a whole chain.
        for i in sorted(rows, reverse=True):
            if i in choices:
                j = max(choices[i], key=values.__getitem__)
                if values[j] > value(rows[i]) * _BETTER:
                    picked[i], improved = Row(0.0, {j: 1.0}), True
                    rows[i] = _precise(picked[i])
            values[i] = max(values[i], value(rows[i]))
    return _reached({**given, **picked})


def _precise(row: Row) -> Row:
    """Its probabilities sum to 1 in all their digits."""
    mass = sum(map(_Precise, row.targets.values()))
    return Row(_Precise(row.cost), {j: p / mass for j, p in row.targets.items()})  # type: ignore[arg-type]


def _reached(rows: Mapping[int, Row]) -> dict[int, Row]:
    reached, pending = {}, [0]
    while pending:
        if (i := pending.pop()) in rows and i not in reached:
            reached[i] = rows[i]
            pending += rows[i].targets
    return reached
