"""The arithmetic of bounds, on the reals with ∞.

Every operation is total. As on [0, ∞], 0·∞ = 0 and r/0 = ∞ for r > 0. What is left without a
value, such as r − ∞ or √−1, is 0.
"""

import functools
import math
from collections.abc import Callable, Iterable

from semantics.core.nodes import Node
from semantics.cs import syntax as cs
from semantics.limits.extended import INFINITY, times
from semantics.quantum.gates import cos_sin
from semantics.refinement.logic.syntax import ZERO, Arithmetic, Conditional, Count, Probability


def _times(a: float, b: float) -> float:
    return math.copysign(times(abs(a), abs(b)), a) * math.copysign(1, b)


OPERATIONS: dict[str, Callable[..., float]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": _times,
    "/": lambda a, b: a / b if b else _times(a, INFINITY),
    "^": math.pow,
    "min": min,
    "max": max,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "cos": lambda a: cos_sin(a)[0],
    "sin": lambda a: cos_sin(a)[1],
    "acos": math.acos,
    "asin": math.asin,
}


def calculate(operator: str, *operands: float) -> float:
    try:
        value = float(OPERATIONS[operator](*operands))
    except ValueError:
        return 0.0
    except OverflowError:
        return INFINITY
    return value + 0.0 if value > -INFINITY else 0.0


def total(terms: Iterable[cs.Term]) -> cs.Term:
    summands = [t for t in terms if t != ZERO]
    return functools.reduce(lambda a, b: Arithmetic("+", (a, b)), summands) if summands else ZERO


def product(terms: Iterable[cs.Term]) -> cs.Term:
    one = cs.Real(1.0)
    factors = [t for t in terms if t != one]
    if ZERO in factors:
        return ZERO
    return functools.reduce(lambda a, b: Arithmetic("*", (a, b)), factors) if factors else one


def increasing(t: Node, z: str) -> bool:
    """Whether the form of `t` shows it to be monotone and ω-continuous in the variable z."""
    if z not in t.fv:
        return True
    match t:
        case cs.Var():
            return True
        case cs.Add() | Arithmetic("+" | "min" | "max"):
            return all([increasing(part, z) for part in t.children()])  # noqa: C419
        case cs.Bary(left, fixed, right) | Conditional(fixed, left, right):
            return z not in fixed.fv and increasing(left, z) and increasing(right, z)
        case cs.Case(v, _, xs, match, y, default):
            matched = z in xs or increasing(match, z)
            return z not in v.fv and matched and (z == y or increasing(default, z))
        case Arithmetic("-", (a, b)):
            return z not in b.fv and increasing(a, z)
        case Arithmetic("/", (a, cs.Real(r))):
            return 0 < r < INFINITY and increasing(a, z)
        case Arithmetic("*", (a, b)):
            return nonnegative(t) and increasing(a, z) and increasing(b, z)
    return False


def nonnegative(t: Node) -> bool:
    """Whether the form of `t` shows it to lie in [0, ∞]."""
    match t:
        case cs.Var() | cs.Real() | Probability() | Count() | Arithmetic("sqrt" | "exp"):
            return True
        case Arithmetic("^", (base, _)):
            return nonnegative(base)
        case cs.Add() | Arithmetic("+" | "*" | "/" | "min" | "max"):
            return all([nonnegative(part) for part in t.children()])  # noqa: C419
        case cs.Bary(left, _, right):
            return nonnegative(left) and nonnegative(right)
        case cs.App(fn):
            return nonnegative(fn)
    return False
