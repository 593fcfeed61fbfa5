"""What a correct subject may answer, given that it computes in floating point and in finite time.

It may drop a path whose probability is negligible, and cut a loop off when little mass is still
in it. The reference drops all such paths, which gives the least that a subject must report; what
was dropped bounds the most.
"""

import math
from collections import deque
from itertools import cycle, islice
from typing import NamedTuple

import attrs

from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import size, subterms
from semantics.source.machine import Configuration, Reducer
from semantics.source.syntax import Term

NEGLIGIBLE = 2e-9
"""A path less likely than this may be dropped."""

RESIDUAL = 2e-6
"""A path less likely than this may be dropped where it calls a recursive function."""

SLACK = 1e-3
"""Bounds further apart than this do not confirm an answer, though they can refute one."""

_BUDGET = Budget(configurations=100, steps=3_000, qubits=9)
_MOST_GROWTH = 800
"""In nodes. The reference shares subterms, where a subject may copy them."""
_CALLS_BETWEEN_SIZE_CHECKS = 4

_FAINT = 1e-18
"""Below where any subject can be expected to go."""


@attrs.define
class Expectation:
    least_cost: float = 0.0
    most_cost: float = math.inf
    outcomes: list[tuple[float, Term]] = attrs.field(factory=list)
    """Each must be reported with at least this probability."""
    dropped: float = 0.0
    """The mass that may be reported as well, as any value."""
    nontrivial: bool = False
    diverges: bool = False
    """Some path was seen to run for ever."""

    def far_above(self, cost: float) -> bool:
        return cost > self.least_cost + SLACK * (1 + self.least_cost)


class _Path(NamedTuple):
    probability: float
    at: Configuration
    ticks: float
    calls: dict[Configuration, float]
    """The recursive calls since the last fork, each with the path's cost when it was made."""


def expectation(calculus: Calculus, t: Term) -> Expectation:
    """Raises `OutOfBudget` if `t` is too much to ask of a subject that follows every path."""
    reducer = Reducer(calculus, _BUDGET)
    found = _walk(reducer, t, NEGLIGIBLE, RESIDUAL)
    if not found.dropped:
        found.most_cost = found.least_cost
    elif (limit := reducer.run(t)).exact and not found.far_above(limit.cost):
        # A cost that rests on the dropped paths is at the mercy of rounding, and bounds nothing.
        found.most_cost = limit.cost
    return found


def excuses_slowness(calculus: Calculus, t: Term) -> bool:
    """Whether the unlikely paths of `t`, which a subject is free to follow, are a lot of work."""
    try:
        _walk(Reducer(calculus, _BUDGET), t, _FAINT, _FAINT)
    except OutOfBudget:
        return True
    return False


def _walk(reducer: Reducer, t: Term, negligible: float, residual: float) -> Expectation:
    found, forked, most_nodes = Expectation(), False, size(t) + _MOST_GROWTH
    paths = deque([_Path(1.0, reducer.split(t), 0.0, {})])
    measuring = cycle([False] * _CALLS_BETWEEN_SIZE_CHECKS + [True])
    for _ in range(_BUDGET.steps):
        if not paths:
            break
        p, a, ticks, calls = paths.popleft()
        recursive = reducer.may_recur(a)
        if p < (residual if recursive else negligible):
            found.dropped += p
        elif recursive and a in calls:
            found.diverges = True
            found.least_cost += math.inf if ticks > calls[a] else 0
        elif steps := reducer.steps(a):
            cost, delta = steps[0]
            if recursive:
                calls[a] = ticks
                if next(measuring) and any(islice(subterms(a.term), most_nodes, None)):
                    raise OutOfBudget("the term grows too large")
            found.least_cost += p * cost
            forked |= len(delta) > 1
            paths += [
                _Path(p * q, b, ticks + cost, calls if len(delta) == 1 else {}) for q, b in delta
            ]
        else:
            found.outcomes.append((p, a.redex))
    if paths:
        raise OutOfBudget(f"more than {_BUDGET.steps} steps")
    found.nontrivial = forked and found.least_cost > 0
    return found
