"""Written numbers and sums of kets. What is exactly zero, such as cos(pi/2), comes out as zero."""

import cmath
import math
from collections.abc import Callable

from semantics.core.errors import OutOfBudget
from semantics.exact.expressions import Expression, Literal, expression
from semantics.notation.reading.text import Text, Tree
from semantics.notation.writing.numbers import spelling
from semantics.quantum.gates import cos_sin
from semantics.quantum.rounding import LITERAL_NOISE
lazy from semantics.exact.functions import literal

Kets = dict[str, complex]
"""A sum of kets, as the coefficient of each label."""

_CONSTANTS = {"pi": math.pi + 0j, "π": math.pi + 0j, "i": 1j}
_OPERATORS = {"root": "sqrt", "power": "^", "negated": "-", "over": "/", "times": "*"}


def _sum(a: float, b: float) -> float:
    return 0.0 if abs(a + b) < LITERAL_NOISE * abs(a) else a + b


def plus(a: complex, b: complex) -> complex:
    return complex(_sum(a.real, b.real), _sum(a.imag, b.imag))


def times(a: complex, b: complex) -> complex:
    return plus(a * b.real, complex(-a.imag * b.imag, a.real * b.imag))


def over(a: complex, b: complex) -> complex:
    if b.imag:
        a, b = times(a, b.conjugate() / abs(b)), abs(b)
    return complex(a.real / b.real, a.imag / b.real)


def _cos_sin(angle: float) -> tuple[float, float]:
    if abs(angle) > 1e12:
        raise OverflowError
    return cos_sin(angle)


def _exp(z: complex) -> complex:
    return math.exp(z.real) * complex(*_cos_sin(z.imag))


def _power(a: complex, b: complex) -> complex:
    if not a or (not a.imag and not b.imag and (a.real > 0 or b.real.is_integer())):
        return complex(a.real**b.real)
    return _exp(times(b, cmath.log(a)))


def _inverse(
    real: Callable[[float], float], other: Callable[[complex], complex]
) -> Callable[[complex], complex]:
    def function(z: complex) -> complex:
        if z.imag or abs(z) > 1 + LITERAL_NOISE:
            return other(z)
        return complex(real(max(-1.0, min(1.0, z.real))))

    return function


_FUNCTIONS: dict[str, Callable[[complex], complex]] = {
    "sqrt": lambda z: cmath.sqrt(z) if z.imag or z.real < 0 else complex(math.sqrt(z.real)),
    "exp": _exp,
    "cos": lambda z: cmath.cos(z) if z.imag else complex(_cos_sin(z.real)[0]),
    "sin": lambda z: cmath.sin(z) if z.imag else complex(_cos_sin(z.real)[1]),
    "acos": _inverse(math.acos, cmath.acos),
    "asin": _inverse(math.asin, cmath.asin),
}


def number(text: Text, tree: Tree) -> complex:
    value = _value(text, tree)
    if isinstance(value, dict):
        raise text.error(tree, "expected a number, but this is a ket")
    return value


def real(text: Text, tree: Tree) -> float:
    """A float that means the number written."""
    rounded = _real(text, tree)
    try:
        return meant(text, tree, written(tree), rounded)
    except OutOfBudget as reason:
        raise text.error(tree, f"this has no exact value within reach: {reason}") from None


def angle(text: Text, tree: Tree) -> float:
    """The same, but only a proof works out its exact value."""
    return Literal(_real(text, tree), written(tree))


def _real(text: Text, tree: Tree) -> float:
    value = number(text, tree)
    if value.imag:
        raise text.error(tree, f"expected a real number, but this is {value:g}".replace("j", "*i"))
    return value.real


def meant(text: Text, at: Tree, e: Expression, rounded: float) -> float:
    """The float that means `e`, which floating point works out as `rounded`. It may raise
    `OutOfBudget`."""
    if math.isfinite(rounded) and e in (expression(rounded), spelling(rounded)):
        return rounded
    try:
        return literal(e, rounded)
    except ValueError, ZeroDivisionError:
        raise text.error(at, "this is not a real number") from None


def written(tree: Tree) -> Expression:
    """A number or a sum of kets that has been read without error."""
    first, last = tree.children[0], tree.children[-1]
    match tree.data:
        case "decimal":
            return _digits(first)
        case "constant":
            return "i" if first == "i" else "pi"
        case "basis":
            return f"{first[:-1]}>"
        case "function":
            return str(first), written(last)
        case "plus" | "minus":  # flat, since a ket may have thousands of terms
            terms = []
            while tree.data in ("plus", "minus"):
                term = written(tree.children[1])
                terms.append(term if tree.data == "plus" else ("-", term))
                tree = tree.children[0]
            return "+", written(tree), *reversed(terms)
    return _OPERATORS[tree.data], *[written(child) for child in tree.children]


def rows(matrix: Tree) -> tuple[tuple[Expression, ...], ...]:
    return tuple([tuple(map(written, row.children)) for row in matrix.children])


def _digits(digits: str) -> Expression:
    return str(digits).removesuffix(".0") if float(digits) else "0"


def kets(text: Text, tree: Tree) -> Kets:
    value = _value(text, tree)
    if not isinstance(value, dict):
        raise text.error(tree, "expected a ket such as |0> or 1/2|01>, but this is only a number")
    return value


def decimal(text: Text, at: Tree, digits: str) -> float:
    """A float that means the rational that the digits spell."""
    rounded = _decimal(text, at, digits)
    return meant(text, at, _digits(digits), rounded) if rounded else 0.0


def _decimal(text: Text, at: Tree, digits: str) -> float:
    value = float(digits)
    if math.isinf(value):
        raise text.error(at, "this number is too large for floating point")
    if not value and digits.lower().partition("e")[0].strip("0."):
        raise text.error(at, "this number is too small for floating point, and would become 0")
    return value


def _value(text: Text, tree: Tree) -> complex | Kets:
    try:
        value = _computed(text, tree)
        if isinstance(value, dict):
            return value
        if not cmath.isfinite(value):
            raise OverflowError
    except ZeroDivisionError:
        raise text.error(tree, "division by zero") from None
    except OverflowError:
        raise text.error(tree, "this number is too large for floating point") from None
    return value + 0j  # Not -0.0, which lies across the branch cut of sqrt.


def _computed(text: Text, tree: Tree) -> complex | Kets:
    first, last = tree.children[0], tree.children[-1]
    match tree.data:
        case "decimal":
            return complex(_decimal(text, tree, first))
        case "constant" if first in _CONSTANTS:
            return _CONSTANTS[first]
        case "constant":
            raise text.unknown(first, "constant or function", first, [*_CONSTANTS, *_FUNCTIONS])
        case "basis":
            return {first[1:-1]: 1 + 0j}
        case "function":
            return _FUNCTIONS[first](number(text, last))
        case "root":
            return _FUNCTIONS["sqrt"](number(text, last))
        case "power":
            return _power(number(text, first), number(text, last))
        case "negated":
            return _scaled(_value(text, first), times, -1 + 0j)
        case "over":
            return _scaled(_value(text, first), over, number(text, last))
        case "times":
            left = _value(text, first)
            if isinstance(left, dict):
                return _scaled(left, times, number(text, last))
            return _scaled(_value(text, last), times, left)
    sign, left = (1 if tree.data == "plus" else -1), _value(text, first)
    if not isinstance(left, dict):
        right = _value(text, last)
        if isinstance(right, dict):
            raise text.error(tree, "a number cannot be added to a ket; write (a + b)|0>")
        return plus(left, sign * right)
    for label, coefficient in kets(text, last).items():
        left[label] = plus(left.get(label, 0j), sign * coefficient)
    return left


def _scaled(
    value: complex | Kets, operation: Callable[[complex, complex], complex], by: complex
) -> complex | Kets:
    if isinstance(value, dict):
        return {label: operation(coefficient, by) for label, coefficient in value.items()}
    return operation(value, by)
