"""Formulae that just exclude a number, in the many ways that one may be written."""

import math

from generators.choices import Choose
from generators.refinement.reasoning.author import MARGINS
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    FALSE,
    INFINITE,
    ZERO,
    And,
    Arithmetic,
    Compare,
    Exists,
    Formula,
    Implies,
    Not,
    Or,
)

NOISE = 1e-10
"""A value below this may be a zero that was rounded."""

NEGATIVE = Arithmetic("-", (ZERO, cs.Real(1.0)))
"""An upper limit that excludes 0."""

_HUGE = 1000.0


def below(choose: Choose, value: float) -> float:
    """By a margin that rounding cannot bridge. ∞ is only excluded strictly."""
    if value == math.inf:
        return choose.pick((_HUGE, value, value))
    return float(f"{value * (1 - choose.pick(MARGINS[: 1 + (value > 1e-3) + (value > 0.1)])):.8g}")


def above(choose: Choose, value: float) -> float:
    return float(f"{value + choose.pick(MARGINS) * max(1, value):.8g}")


def ordered(choose: Choose, z: cs.Var, limit: cs.Term, upper: bool) -> Formula:
    """Z ≤ limit if it is an upper one, and otherwise limit ≤ Z; or a little more than that."""
    small, large = (z, limit) if upper else (limit, z)
    strict = limit == INFINITE or choose.chance(0.15)
    plain = Compare("<" if strict else "<=", small, large)
    converse = Compare("<=" if strict else "<", large, small)
    stronger = Compare("<=", z, ZERO) if upper else Compare("<=", INFINITE, z)
    spellings: list[tuple[float, Formula]] = [
        (2 if limit == INFINITE else 14, plain),
        (1.5, Not(converse)),
        (1, Implies(converse, FALSE)),
        *[(1, Or(stronger, plain)), (1, Or(plain, stronger))] * (limit != NEGATIVE),
        (1, And(*[Compare("<=", ZERO, z), plain][:: choose.pick((1, -1))])),
    ]
    if limit == INFINITE:
        r = cs.Var("r")
        finite = And(Compare("<=", z, r), Compare("<", r, limit))
        spellings += [(2, Not(Compare("=", z, limit))), (2, Exists(r.name, cs.R, finite))]
    return choose.weighted(spellings)
