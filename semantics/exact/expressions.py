"""Numbers as they were written. Keeping one costs no arithmetic; `functions.value` works it out.

A float that comes from Python rather than from a file means the number that it is printed as.
"""

import functools
import math
from fractions import Fraction
from typing import Any

type Expression = str | float | tuple[Any, ...]
"""A decimal, `pi`, `i` or a ket such as `|0+>`; a float; or an operator and its operands."""

_DIGITS = 10
_DENOMINATOR = 5_000
_ROOTS = (1, 2, 3, 5, 6, 7)


class Literal(float):
    """A float that only approximates the number that it stands for."""

    __slots__ = ("written",)
    written: Expression

    def __new__(cls, approximation: float, written: Any) -> Literal:
        """`written` may also be an `Exact`, if the number is never printed."""
        self = super().__new__(cls, approximation)
        self.written = written
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Literal) and self.written == other.written

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __neg__(self) -> Literal:
        match self.written:
            case ("-", positive):
                return Literal(-float(self), positive)
        return Literal(-float(self), ("-", self.written))

    def __hash__(self) -> int:
        return hash(self.written)

    def __reduce__(self) -> tuple[Any, ...]:
        return Literal, (float(self), self.written)


def expression(x: float) -> Expression:
    """What a finite float means: a short decimal, a simple fraction, a root or a multiple of π if
    it is the rounding of one, and otherwise the shortest decimal that rounds to it."""
    if isinstance(x, Literal):
        return x.written
    if x < 0:
        return "-", expression(-x)
    short = f"{x + 0.0:.{_DIGITS}g}"
    if float(short) == x:
        return min(short, f"{x + 0.0:g}", key=lambda text: (float(text) != x, len(text)))
    for written, value in near(x):
        if value == x:
            return written
    simple = Fraction(x).limit_denominator(_DENOMINATOR)
    if x < _DENOMINATOR and float(simple) == x:
        return "/", str(simple.numerator), str(simple.denominator)
    return repr(float(x))


def near(x: float) -> list[tuple[Expression, float]]:
    """The simple numbers that have the leading digits of x, each as floating point computes it."""
    return _simple_numbers().get(f"{x:.11g}", [])


@functools.cache
def _simple_numbers() -> dict[str, list[tuple[Expression, float]]]:
    def over(above: Expression, q: int) -> Expression:
        return above if q == 1 else ("/", above, str(q))

    found: list[tuple[Expression, float]] = []
    for q in range(1, 33):
        found.append((("/", "1", ("sqrt", str(q))), 1 / math.sqrt(q)))
        found += [(over(("sqrt", str(r)), q), math.sqrt(r) / q) for r in _ROOTS]
        for p in [p for p in range(1, 2 * q + 9) if math.gcd(p, q) == 1]:
            found.append((over(str(p), q), p / q))
            found.append((("sqrt", over(str(p), q)), math.sqrt(p / q)))
            found.append((over("pi" if p == 1 else ("*", str(p), "pi"), q), p * math.pi / q))
    table: dict[str, list[tuple[Expression, float]]] = {}
    for written, value in sorted(found, key=lambda entry: _length(entry[0])):
        table.setdefault(f"{value:.11g}", []).append((written, value))
    return table


def _length(e: Any) -> int:
    return len(e) if isinstance(e, str) else sum(map(_length, e))
