"""Comparing linear forms over sizes, by case analysis on which size is the larger.

Each case writes a size in terms of others that are again arbitrary naturals: a = b + d, or
b = a + 1 + d. As in Euclid's algorithm, that ends with a form whose coefficients have one sign.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from semantics.exact.extended import order
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.forms import Atom, Form, constant, product, value_of
from semantics.prover.trusted.validity.theory import INTERNAL, VALIDITY, Unsupported

type Linear = Mapping[Atom | None, int]
"""The coefficients other than 0. None stands for the constant 1."""

type Sizes = Mapping[Atom, Linear]
"""What some sizes are, in terms of those that are left."""

LISTED = 128
_LARGEST_OFFSET = 2**50


class Unordered(Exception):
    """The answer depends on whether a ≥ b."""

    def __init__(self, a: Atom, b: Atom | int) -> None:
        super().__init__(a, b)
        self.a, self.b = a, b


def combination(terms: Iterable[tuple[int, Linear]]) -> Linear:
    """Σ weight · form"""
    total: dict[Atom | None, int] = {}
    for weight, form in terms:
        for n, k in form.items():
            total[n] = total.get(n, 0) + weight * k
    return {n: k for n, k in total.items() if k}


def substituted(form: Linear, sizes: Sizes) -> Linear:
    return combination([(k, sizes[n] if n and n in sizes else {n: 1}) for n, k in form.items()])


def nonnegative(form: Linear) -> bool:
    """Whether form ≥ 0 at all sizes, given that it is at all or at none. Raises `Unordered`."""
    offset = form.get(None, 0)
    rising = sorted([(-k, n) for n, k in form.items() if n and k > 0])
    falling = sorted([(k, n) for n, k in form.items() if n and k < 0])
    if rising and falling:
        raise Unordered(rising[0][1], falling[0][1])
    if not (rising if offset < 0 else falling):
        return offset >= 0
    k, n = (rising or falling)[0]
    raise Unordered(n, -(offset // -k) if rising else offset // -k + 1)


def gap(left: Form, right: Form) -> Linear:
    """A form that is ≥ 0 just if left ≤ right. Raises `Unsupported` unless both are linear."""
    if (x := value_of(left)) is not None and (y := value_of(right)) is not None:
        return {None: 1 if order(x, y) >= 0 else -1}
    slopes: list[tuple[Any, Linear]] = []
    offset = Exact.of(0)
    for s in right + product(constant(-1), left):
        if not s.sized or (s.monomial and s.coefficient.rational is None):
            raise Unsupported("a condition is not linear in sizes")
        slopes += [(s.coefficient.rational, {n: 1}) for n in s.monomial]
        offset += 0 if s.monomial else s.coefficient
    scale = math.lcm(*[int(q.q) for q, _ in slopes])
    # The rest is a whole number, so only the offset's floor matters.
    whole = _floor(offset * scale)
    return combination([(whole, {None: 1}), *[(int(q * scale), n) for q, n in slopes]])


def _floor(x: Exact) -> int:
    """Floating point guesses it, and is checked: a cancellation can mislead it by any amount."""
    if abs(near := float(x)) < _LARGEST_OFFSET:
        for n in (round(near), round(near) - 1):
            if (x - n).sign() >= 0 > (x - n - 1).sign():
                return n
    raise Unsupported("a size is compared with a large number")


@VALIDITY.rule("orders")
def cases(a: Atom, b: Atom | int, d: Atom, listed: int) -> list[Sizes]:
    """Either a = b + d for some natural d, or a < b. Below a number that is too large for the cases
    to be `listed`, a = b − 1 − d, which forgets that a is not negative."""
    if not isinstance(b, int):
        return [{a: {b: 1, d: 1}}, {b: {a: 1, None: 1, d: 1}}]
    if b > listed:
        return [{a: {None: b, d: 1}}, {a: {None: b - 1, d: -1}}]
    return [{a: {None: b, d: 1}}, *[{a: combination([(n, {None: 1})])} for n in range(b)]]


def difference(sizes: Sizes) -> Atom:
    """The d of the next case. Each case settles one more size, so its name is new."""
    return Atom(f"{INTERNAL}d{len(sizes)}", "s")


def refined(sizes: Sizes, case: Sizes) -> Sizes:
    return {**{n: substituted(form, case) for n, form in sizes.items()}, **case}
