"""Roots, powers and trigonometry on exact numbers, and the value of what was written.

Each raises `ValueError` outside its domain.
"""

import decimal
import functools
import math
import operator
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np
from flint import fmpq

from semantics.core.errors import OutOfBudget
from semantics.exact.expressions import Expression, Literal, expression
from semantics.exact.numbers import PI, Exact, Generator, I, generator, product

_HALF = Fraction(1, 2)
_SMOOTH_BITS, _FACTORED = 16, 2**2048
_LARGEST_EXPONENT = 10**6
_QUBITS = {"0": (1, 0), "1": (0, 1), "+": (1, 1), "-": (1, -1)}


def fraction(q: fmpq) -> Fraction:
    return Fraction(int(q.p), int(q.q))


def power(x: Exact, y: Exact) -> Exact:
    """The principal value of x^y, for a real y."""
    q = None if y.rational is None else fraction(y.rational)
    if abs(float(y)) > _LARGEST_EXPONENT:
        raise OutOfBudget("a number has too many digits")
    if q is not None and q.denominator == 1:
        return x**q.numerator
    if y.imag:
        raise ValueError("an exponent is not real")
    if x.is_zero():
        return x ** y.sign()
    if x.imag or x.sign() < 0:
        size = sqrt(x * x.conj())
        angle = acos(x.real / size) * (x.imag.sign() or 1)
        return power(size, y) * turn(angle * y)
    return product([(generator("^", x, y), Fraction(1))]) if q is None else _root(x, q)


def _root(x: Exact, q: Fraction) -> Exact:
    """x^q for x > 0, in terms of primes where it can be, so that √2·√3 is written as √6 is."""
    (m, c), *others = x.terms.items()
    if others or x.rough or any(g.kind == "turn" for g, _ in m.powers):
        return product([(generator("root", x, base=x), q)])
    powers = [(g, exponent * q) for g, exponent in m.powers]
    for whole, sign in ((c.p, 1), (c.q, -1)):
        for p, k in whole.factor_smooth(_SMOOTH_BITS) if whole < _FACTORED else [(whole, 1)]:
            while p.is_square():
                p, k = p.isqrt(), 2 * k
            powers.append((generator("root", Exact.of(p), base=Exact.of(p)), sign * k * q))
    return product(powers)


def sqrt(x: Exact) -> Exact:
    return power(x, Exact.of(_HALF))


def _parts(x: Exact) -> list[tuple[Exact, Fraction]]:
    """A real number as a rational combination of real numbers."""
    if x.rough or any(g.kind == "turn" for m in x.terms for g, _ in m.powers):
        return [(x * x.sign(), Fraction(x.sign()))]
    return [(Exact({m: fmpq(1)}), fraction(c)) for m, c in x.terms.items()]


def turn(angle: Exact) -> Exact:
    """e^(iθ), for a real θ"""
    result = Exact.of(1)
    for unit, q in _parts(angle):
        if unit == PI:
            result *= _root_of_unity(q % 2)
        else:
            result *= product([(generator("turn", unit, base=_point(unit)), q)])
    return result


@functools.lru_cache(maxsize=256)
def _root_of_unity(q: Fraction) -> Exact:
    """e^(iπq), by square roots where they will do."""
    if q.denominator % 3 == 0 and q.denominator % 9:
        return (1 + I * sqrt(Exact.of(3))) / 2 * _root_of_unity((q - Fraction(1, 3)) % 2)
    eighth = generator("turn", PI / 4, base=(1 + I) / sqrt(Exact.of(2)))
    return product([(eighth, 4 * q)])


def _point(angle: Exact) -> Exact | None:
    """e^(i·asin x) = √(1 − x²) + i·x"""
    (m, *others) = angle.terms
    match m.powers:
        case [(Generator("asin", (x,)), 1)] if not others:
            return sqrt(1 - x * x) + I * x
    return None


def exp(z: Exact) -> Exact:
    if abs(float(z)) > _LARGEST_EXPONENT:
        raise OutOfBudget("a number has too many digits")
    return product([(generator("exp", x), q) for x, q in _parts(z.real)]) * turn(z.imag)


def cos(z: Exact) -> Exact:
    return (exp(I * z) + exp(-I * z)) / 2


def sin(z: Exact) -> Exact:
    return (exp(I * z) - exp(-I * z)) / (2 * I)


def asin(x: Exact) -> Exact:
    if x.imag or (room := (1 - x * x).sign()) < 0:
        raise ValueError("a sine lies between -1 and 1")
    sign = x.sign()
    if not (room and sign):
        return PI / 2 * sign
    return product([(generator("asin", x * sign), Fraction(1))]) * sign


def acos(x: Exact) -> Exact:
    return PI / 2 - asin(x)


OPERATIONS: Mapping[str, Callable[..., Exact]] = {
    "+": lambda *xs: functools.reduce(operator.add, xs),
    "-": lambda x, y=None: -x if y is None else x - y,
    "*": operator.mul,
    "/": operator.truediv,
    "^": power,
    **{f.__name__: f for f in (sqrt, exp, cos, sin, asin, acos)},
}


@functools.lru_cache(maxsize=2**12)
def value(e: Expression | Exact) -> Exact:
    """A sum of kets is a column."""
    if isinstance(e, tuple):
        return OPERATIONS[e[0]](*[value(operand) for operand in e[1:]])
    if not isinstance(e, str):
        return e if isinstance(e, Exact) else value(expression(e))
    if e in ("pi", "i"):
        return PI if e == "pi" else I
    if not e.startswith("|"):
        return Exact.of(Fraction(decimal.Decimal(e)))
    column = functools.reduce(np.kron, [_QUBITS[letter] for letter in e[1:-1]], np.ones(1, int))
    return Exact.of(column[:, None]) * _root(Exact.of(_HALF), _HALF * sum(map(e.count, "+-")))


def literal(written: Expression, rounded: float = math.nan) -> float:
    """The float that means this real number. `rounded` is what floating point makes of it."""
    if (x := value(written)).imag:
        raise ValueError("this is not real")
    size = min(max(abs(float(x)), sys.float_info.min), sys.float_info.max)
    if not (nearest := size * x.sign()):
        return 0.0
    meant = [r for r in (rounded, nearest) if math.isfinite(r) and value(r) == x]
    return meant[0] + 0.0 if meant else Literal(nearest, written)
