"""Operators and built-in functions. Each is worked out now if it can be, and else built of bits."""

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

COMPARISONS: dict[str, tuple[Callable[[Any, Any], bool], Callable[[Word, Word], Bit]]] = {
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

REAL_FUNCTIONS: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt", "log", "floor")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    **{name: getattr(math, name) for name in ("asin", "acos", "atan")},  # as Qiskit writes them
    "ln": math.log,
    "ceiling": math.ceil,
}
FUNCTIONS = {
    **dict.fromkeys([*REAL_FUNCTIONS, "popcount"], 1),
    **dict.fromkeys(["mod", "pow", "rotl", "rotr"], 2),
}
"""With their numbers of arguments."""


def unary(op: str, a: Value, decide: Decide) -> Value:
    if op == "!":
        return values.boolean(bits.negate(values.truth(a, decide)))
    if not a.type.floating:
        ty = a.type if op == "~" and not a.type.signed else promoted(a.type)
        return _integers("-", values.literal(-1 if op == "~" else 0), a, ty, decide)
    if op == "~":
        raise Refusal(f"~ does not apply to a {a.type}")
    return binary("*", values.literal(-1), a, decide)


def binary(op: str, a: Value, b: Value, decide: Decide) -> Value:
    kinds = (a.type.kind, b.type.kind)
    if op in ("<<", ">>"):
        return _shift(op, a, b, decide)
    if Kind.DURATION in kinds:
        return _durations(op, a, b)
    if Kind.ANGLE in kinds:
        return _angles(op, a, b, decide)
    if Kind.FLOAT in kinds:
        return _reals(op, as_real(a, decide), as_real(b, decide))
    ty = _common(op, a.type, b.type)
    if op == "**":
        return _power(a, as_integer(b, decide), ty, decide)
    if not ty.signed and op in ("/", "%", *COMPARISONS):  # the others wrap to the same result
        a, b = (values.cast(v, ty, decide) for v in (a, b))
    return _integers(op, a, b, ty, decide)


def function(name: str, arguments: Sequence[Value], decide: Decide) -> Value:
    a, b = arguments[0], arguments[-1]
    if name in REAL_FUNCTIONS:
        return _checked(name, REAL_FUNCTIONS[name], as_real(a, decide))
    if name == "mod":
        return binary("%", a, b, decide)
    if a.type.floating or a.type.kind is Kind.LITERAL:
        raise Refusal(f"{name} needs a value with a width in bits, and this is a {a.type}")
    if name == "popcount":
        ones: list[Word] = [(bit, False) for bit in a.bits if bit is not False]
        total: Word = (False,)
        for count, one in enumerate(ones, 1):
            total = (*bits.resize(bits.add(total, one), count.bit_length()), False)
        return values.from_word(Type(Kind.UINT, INT.width), total)
    n = as_integer(b, decide) * (-1 if name == "rotl" else 1) % max(a.type.width, 1)
    return values.from_word(a.type, a.bits[n:] + a.bits[:n])


def promoted(ty: Type) -> Type:
    """C99's integer promotions: what is narrower than an int becomes one."""
    if ty.kind in (Kind.LITERAL, Kind.ANGLE):
        return ty
    if ty.width < INT.width:
        return INT
    return ty if ty.signed else Type(Kind.UINT, ty.width)


def _common(op: str, a: Type, b: Type) -> Type:
    """C99's usual arithmetic conversions. A literal is an int, or as much wider as it needs."""
    if a.kind is b.kind is Kind.LITERAL:
        return a
    # The specification defines the bitwise operators on unsigned values by their bits.
    if op not in ("&", "|", "^") or a.signed or b.signed:
        a, b = (promoted(Type(Kind.INT, t.width) if t.signed else t) for t in (a, b))
    return max(a, b, key=lambda ty: (ty.width, not ty.signed))


def _integers(op: str, a: Value, b: Value, ty: Type, decide: Decide) -> Value:
    if op in COMPARISONS:
        now, later = COMPARISONS[op]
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
    """A register, a uint and an angle keep their widths, as the specification says."""
    if a.type.floating or not b.type.integral:
        raise Refusal(f"{op} does not apply to {a.type} and {b.type}")
    if decide(b.word[-1]):
        raise Fault("a shift by a negative distance")
    keeps = a.type.register or a.type.kind in (Kind.UINT, Kind.ANGLE)
    ty = a.type if keeps else _common(op, a.type, INT)
    if not isinstance(a.held, int) or not isinstance(b.held, int):
        return values.from_word(ty, bits.shift(a.word, b.word, max(ty.width, 1), left=op == "<<"))
    if a.type.kind is not Kind.LITERAL:
        distance = min(b.held, ty.width)
        return values.wrapped(ty, a.held << distance if op == "<<" else a.held >> distance)
    _fits(b.held + a.held.bit_length() if op == "<<" else 0)
    exact = values.literal(a.held << b.held if op == "<<" else a.held >> b.held)
    return Value(_common(op, exact.type, b.type if b.type.signed else INT), exact.held)


def _durations(op: str, a: Value, b: Value) -> Value:
    """A duration matters only through a ratio or a comparison, so no case is made for one."""
    both = a.type == b.type
    scales = op == "*" or (op == "/" and a.type.kind is Kind.DURATION)
    if op not in ("+", "-", "/", *COMPARISONS) if both else not scales:
        raise Refusal(f"{op} does not apply to {a.type} and {b.type}")
    is_duration = not both or op in ("+", "-")
    if {a.known, b.known}.isdisjoint([None, values.SOME_TIME.known]):
        x, y = (v.possible[0] if v.type.floating else as_real(v, bool) for v in (a, b))
        result = _reals(op, x, y)
        return Value(values.DURATION, 0, result.reals) if is_duration else result
    if is_duration:
        return values.SOME_TIME
    raise Refusal(f"{op} needs known durations: no dt, stretch, durationof or measured value")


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
    if op in COMPARISONS:
        return values.boolean(COMPARISONS[op][0](x, y))
    if op not in _ON_REALS:
        raise Refusal(f"{op} does not apply to a float")
    return _checked(op, functools.partial(_ON_REALS[op], x), y)


def _checked(name: str, compute: Callable[[float], float], x: float) -> Value:
    try:
        return values.real(float(compute(x)))
    except ZeroDivisionError:
        raise Fault("division by zero") from None
    except ValueError, OverflowError:
        raise Fault(f"{name} has no finite real value here") from None
