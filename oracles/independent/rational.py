"""ecost and nf of a finite deterministic PARS, by Gauss-Jordan elimination over the rationals."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from semantics.limits.multidistributions import Step

_COST = ""
"""The column of costs. The other constant columns are the terminal objects."""


class Solution(NamedTuple):
    ecost: float
    nf: dict[str, float]


def solve(steps: Mapping[str, Step[str]]) -> dict[str, Solution]:
    """The limit from each object that has a step."""
    moves = {a: _rational(step) for a, step in steps.items()}
    reach = {a: _reachable(a, moves) for a in moves}
    # An object is recurrent if mass that reaches it returns to it for ever.
    recurrent = {
        a
        for a in moves
        if all(b in moves and a in reach[b] and sum(moves[b].values()) == 1 for b in reach[a])
    }
    # On the others, x = c + P·x has one solution.
    rows = {
        a: {_COST: Fraction(steps[a].cost)} | {b: p for b, p in to.items() if b not in recurrent}
        for a, to in moves.items()
        if a not in recurrent
    }
    for a, row in rows.items():
        pivot = 1 - row.pop(a, Fraction(0))
        row.update({b: p / pivot for b, p in row.items()})
        for other in rows.values():
            if factor := other.pop(a, 0):
                other.update({b: other.get(b, 0) + factor * p for b, p in row.items()})

    def solution(a: str) -> Solution:
        row = {b: float(p) for b, p in rows.get(a, {}).items()}
        cost = row.pop(_COST, 0.0)
        return Solution(math.inf if any(steps[b].cost for b in reach[a] & recurrent) else cost, row)

    return {a: solution(a) for a in steps}


def _rational(step: Step[str]) -> dict[str, Fraction]:
    """Floats that sum to 1 only after rounding stand for rationals that sum to exactly 1."""
    to: dict[str, Fraction] = {}
    for p, b in step.to:
        to[b] = to.get(b, 0) + Fraction(p)
    mass = sum(to.values())
    return {b: p / mass for b, p in to.items()} if mass > 1 - 1e-14 else to


def _reachable(a: str, moves: Mapping[str, Mapping[str, Fraction]]) -> set[str]:
    found = [a]
    for b in found:
        found += [c for c in moves.get(b, ()) if c not in found]
    return set(found)
