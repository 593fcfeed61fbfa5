"""The arithmetic of bounds, on the reals with ∞.

Every operation is total. As on [0, ∞], 0·∞ = 0 and r/0 = ∞ for r > 0. What is left without a
value, such as r − ∞ or √−1, is 0.
"""

import math

from semantics.exact.functions import OPERATIONS, sin, value
from semantics.exact.numbers import PI, Exact

type Extended = Exact | float
"""The only float among them is ∞."""

_ZERO, _ONE = Exact.of(0), Exact.of(1)


def extended(r: float) -> Extended:
    """What a float means."""
    return math.inf if r == math.inf else value(r)


def order(a: Extended, b: Extended) -> int:
    """The sign of b − a, where ∞ equals itself."""
    if isinstance(a, Exact) and isinstance(b, Exact):
        return (b - a).sign()
    return isinstance(a, Exact) - isinstance(b, Exact)


def calculate(operator: str, a: Extended, b: Extended | None = None) -> Extended:
    if b is not None and operator in ("min", "max"):
        return a if (order(a, b) > 0) == (operator == "min") else b
    if operator == "/" and isinstance(b, Exact) and b.is_zero():
        return calculate("*", a, math.inf)
    if isinstance(a, float) or isinstance(b, float):
        return _with_infinity(operator, a, _ZERO if b is None else b)
    if operator in ("sqrt", "^") and a.sign() < 0 and (b is None or sin(PI * b)):
        return _ZERO
    try:
        return OPERATIONS[operator](*([a] if b is None else [a, b]))
    except ValueError, ZeroDivisionError:
        return _ZERO


def _with_infinity(operator: str, a: Extended, b: Extended) -> Extended:
    positive = order(_ZERO, a) > 0 and order(_ZERO, b) > 0
    match operator:
        case "+" | "sqrt" | "exp":
            return math.inf
        case "-" if isinstance(b, Exact):
            return math.inf
        case "*" if positive:
            return math.inf
        case "/" if positive and isinstance(b, Exact):
            return math.inf
        case "^":
            growth = order(_ONE, a * a) if isinstance(a, Exact) else order(_ZERO, b)
            return (_ONE, math.inf, _ZERO)[growth]
    return _ZERO
