"""Operators and built-in functions. Each is worked out now if it can be, and else built of bits."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from qetcheck.qasm.classical import bits, values
from qetcheck.qasm.classical.bits import Bit, Decide, Word
from qetcheck.qasm.classical.values import INT, Kind, Type, Value, as_integer, as_real
from qetcheck.qasm.errors import Fault, Refusal

_LONGEST_LITERAL = 2**17
_WIDEST_PRODUCT = 2**13
"""The most pairs of bits that one multiplication or division at run time may combine."""

_COMPARISONS: dict[str, tuple[Callable[[Any, Any], bool], Callable[[Word, Word], Bit]]] = {
    "==": (operator.eq, bits.equal),
    "!=": (operator.ne, lambda a, b: bits.negate(bits.equal(a, b))),
    "<": (operator.lt, bits.less),
    ">": (operator.gt, lambda a, b: bits.less(b, a)),
    "<=": (operator.le, lambda a, b: bits.negate(bits.less(b, a))),
    ">=": (operator.ge, lambda a, b: bits.negate(bits.less(a, b))),
}
_ON_REALS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": math.pow,
}


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


_ON_INTEGERS: dict[str, tuple[Callable[[int, int], int], Callable[[Word, Word, int], Word]]] = {
    "+": (operator.add, lambda a, b, _: bits.add(a, b)),
    "-": (operator.sub, lambda a, b, _: bits.subtract(a, b)),
    "*": (operator.mul, bits.multiply),
    "/": (_quotient, lambda a, b, _: bits.divide(a, b)[0]),
    "%": (lambda a, b: a - b * _quotient(a, b), lambda a, b, _: bits.divide(a, b)[1]),
    "&": (operator.and_, lambda a, b, _: bits.bitwise(bits.both, a, b)),
    "|": (operator.or_, lambda a, b, _: bits.bitwise(bits.either, a, b)),
    "^": (operator.xor, lambda a, b, _: bits.bitwise(bits.differ, a, b)),
}

_REAL_FUNCTIONS: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt", "log", "floor")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    **{name: getattr(math, name) for name in ("asin", "acos", "atan")},  # as Qiskit writes them
    "ln": math.log,
    "ceiling": math.ceil,
}
FUNCTIONS = dict.fromkeys(_REAL_FUNCTIONS, 1) | {"popcount": 1, "rotl": 2, "rotr": 2, "mod": 2}
"""With their numbers of arguments."""


def unary(op: str, a: Value, decide: Decide) -> Value:
    if op == "!":
        return values.boolean(bits.negate(values.truth(a, decide)))
    if a.type.kind is not Kind.FLOAT:
        ty = a.type if op == "~" else _promoted(a.type)
        return _integers("-", values.literal(-1 if op == "~" else 0), a, ty, decide)
    if op == "~":
        raise Refusal("~ does not apply to a float")
    return values.real(-as_real(a, decide))


def binary(op: str, a: Value, b: Value, decide: Decide) -> Value:
    kinds = (a.type.kind, b.type.kind)
    if op in ("<<", ">>"):
        return _shift(op, a, b, decide)
    if Kind.ANGLE in kinds:
        return _angles(op, a, b, decide)
    if Kind.FLOAT in kinds:
        return _reals(op, as_real(a, decide), as_real(b, decide))
    if op == "**":
        return _power(a, as_integer(b, decide), _common(op, a.type, b.type), decide)
    return _integers(op, a, b, _common(op, a.type, b.type), decide)


def function(name: str, arguments: Sequence[Value], decide: Decide) -> Value:
    a, b = arguments[0], arguments[-1]
    if name in _REAL_FUNCTIONS:
        return _checked(name, _REAL_FUNCTIONS[name], as_real(a, decide))
    if name == "mod":
        return binary("%", a, b, decide)
    if a.type.kind in (Kind.FLOAT, Kind.LITERAL):
        raise Refusal(f"{name} needs a value with a width in bits, and this is a {a.type}")
    if name == "popcount":
        ones: list[Word] = [(bit, False) for bit in a.bits if bit is not False]
        total: Word = (False,)
        for count, one in enumerate(ones, 1):
            total = (*bits.resize(bits.add(total, one), count.bit_length()), False)
        return values.from_word(Type(Kind.UINT, INT.width), total)
    n = as_integer(b, decide) * (-1 if name == "rotl" else 1) % a.type.width
    return values.from_word(a.type, a.bits[n:] + a.bits[:n])


def _promoted(ty: Type) -> Type:
    """The type in which arithmetic on `ty` is done."""
    if ty.kind in (Kind.BOOL, Kind.BIT):
        return INT if ty.width < INT.width else Type(Kind.UINT, ty.width)
    return ty


def _common(op: str, a: Type, b: Type) -> Type:
    """As in C: the wider of the two, unsigned if they are equally wide. A literal is an int."""
    if a.kind is b.kind is Kind.LITERAL:
        return a
    if op not in "&|^":
        a, b = _promoted(a), _promoted(b)
    a, b = (
        Type(Kind.INT, max(t.width, INT.width)) if t.kind is Kind.LITERAL else t for t in (a, b)
    )
    return max(a, b, key=lambda ty: (ty.width, not ty.signed))


def _integers(op: str, a: Value, b: Value, ty: Type, decide: Decide) -> Value:
    if op in _COMPARISONS:
        now, later = _COMPARISONS[op]
        known = isinstance(a.held, int) and isinstance(b.held, int)
        return values.boolean(now(a.held, b.held) if known else later(a.word, b.word))
    if op in "/%" and not decide(values.truth(b, decide)):
        raise Fault("division by zero")
    compute, build = _ON_INTEGERS[op]
    if isinstance(a.held, int) and isinstance(b.held, int):
        n = compute(a.held, b.held)
        _fits(n.bit_length() if ty.kind is Kind.LITERAL else 0)
        return values.wrapped(ty, n)
    if op in "*/%" and len(a.word) * len(b.word) > _WIDEST_PRODUCT:
        raise Refusal(f"{op} is not covered on measured values as wide as these")
    return values.from_word(ty, build(a.word, b.word, ty.width))


def _fits(width: int) -> None:
    if width > _LONGEST_LITERAL:
        raise Refusal(f"this integer has more than {_LONGEST_LITERAL:,} bits")


def _power(a: Value, n: int, ty: Type, decide: Decide) -> Value:
    if n < 0:
        return _reals("**", as_real(a, decide), as_real(values.literal(n), decide))
    base = as_integer(a, decide)
    if ty.kind is not Kind.LITERAL:
        _fits(n.bit_length() * ty.width)
        return values.wrapped(ty, pow(base, n, 1 << ty.width))
    _fits((abs(base).bit_length() - 1) * n)
    return values.literal(base**n)


def _shift(op: str, a: Value, b: Value, decide: Decide) -> Value:
    if a.type.kind is Kind.FLOAT or b.type.kind in (Kind.FLOAT, Kind.ANGLE):
        raise Refusal(f"{op} does not apply to {a.type} and {b.type}")
    if decide(b.word[-1]):
        raise Fault("a shift by a negative distance")
    if not isinstance(a.held, int) or not isinstance(b.held, int):
        ty = _common("&", a.type, INT) if a.type.kind is Kind.LITERAL else a.type
        return values.from_word(ty, bits.shift(a.word, b.word, ty.width, left=op == "<<"))
    if op == ">>":
        return values.wrapped(a.type, a.held >> b.held)
    distance = b.held if a.type.kind is Kind.LITERAL else min(b.held, a.type.width)
    _fits(distance + a.held.bit_length() if a.type.kind is Kind.LITERAL else 0)
    return values.wrapped(a.type, a.held << distance)


def _angles(op: str, a: Value, b: Value, decide: Decide) -> Value:
    """An angle is an unsigned number of steps around the circle."""
    angles = [v.type for v in (a, b) if v.type.kind is Kind.ANGLE]
    ty = max(angles, key=lambda ty: ty.width)
    scaled = len(angles) == 1 and Kind.FLOAT not in (a.type.kind, b.type.kind)
    if scaled and (op == "*" or (op == "/" and a.type == ty)):
        return _integers(op, a, b, ty, decide)
    if op in ("*", "%", "**") or (op == "/" and len(angles) == 1):
        return _reals(op, as_real(a, decide), as_real(b, decide))
    a, b = (values.cast(v, ty, decide) for v in (a, b))
    return _integers(op, a, b, Type(Kind.UINT, ty.width) if op == "/" else ty, decide)


def _reals(op: str, x: float, y: float) -> Value:
    if op in _COMPARISONS:
        return values.boolean(_COMPARISONS[op][0](x, y))
    if op not in _ON_REALS:
        raise Refusal(f"{op} does not apply to a float")
    return _checked(op, functools.partial(_ON_REALS[op], x), y)


def _checked(name: str, compute: Callable[[float], float], x: float) -> Value:
    try:
        return values.real(float(compute(x)))
    except ZeroDivisionError:
        raise Fault("division by zero") from None
    except (ValueError, OverflowError):
        raise Fault(f"{name} has no finite real value here") from None
