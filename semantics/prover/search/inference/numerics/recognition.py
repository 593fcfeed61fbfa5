"""Guessing the exact number that some digits belong to. Every guess is checked by its caller."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from flint import acb, arb, ctx, fmpq, fmpz_mat

from semantics.exact import deadline
from semantics.exact.functions import acos, fraction, sqrt, turn
from semantics.exact.matrices import array
from semantics.exact.numbers import PI, Exact

_DIMENSION = 16
_ENTRIES = 32
_INDEPENDENT = 1e-100
_EVIDENCE = 8
"""A guess must have this many bits fewer than the digits that it explains."""

_ONE = Exact.of(1)

PRECISE = 2.0**-256
"""The error of a number that was worked out in balls."""


class Field:
    """The real numbers that some others generate, as far as a short basis goes."""

    def __init__(self, numbers: Iterable[Exact]) -> None:
        self._numbers = numbers

    @functools.cached_property
    def basis(self) -> list[Exact]:
        """1, and products of the numbers, that are independent over the rationals."""
        basis = [_ONE]

        def extend(xs: Iterable[Exact]) -> None:
            for x in itertools.takewhile(lambda _: len(basis) < _DIMENSION, xs):
                deadline.check()
                if x.rational is None and not _relation([*basis, x], _INDEPENDENT):
                    basis.append(x)

        entries = dict.fromkeys(
            x for a in self._numbers if not a.rough for x in _irrational_entries(a)
        )
        extend([part for x in list(entries)[:_ENTRIES] for part in (x.real, x.imag)])
        generators = basis[1:]
        extend(x * g for x in basis for g in generators)
        return basis

    def vector(self, u: Exact, error: float) -> Exact | None:
        """Rationals, each known to within the error."""
        found: dict[fmpq, Exact] = {}
        field, denominator = self, 1
        for q in u.rational:
            if q in found:
                continue
            deadline.check()
            # Their denominators tend to be alike, and a known one takes no digits to guess.
            x = field.number(q * denominator, error * denominator)
            if x is None and denominator > 1:
                x, denominator = field.number(q, error), 1
            if x is None or x.rough:
                return None
            found[q] = x / denominator
            denominator *= math.lcm(*[int(c.q) for c in x.terms.values()])
            if denominator > 1 / error:  # it would leave no digits
                denominator = 1
            if x.rational is None and len(field.basis) == 1:
                field = Field([x])
        return array([found[q] for q in u.rational], -1)

    def number(self, q: fmpq, error: float) -> Exact | None:
        """A rational, an element of the field, a quotient of two, or the root of a quadratic."""
        if (simple := rational(q, error)) is not None:
            return Exact.of(simple)
        x = Exact.of(q)
        bases = [self.basis[:n] for n in sorted({min(2**k, len(self.basis)) for k in range(5)})]
        for basis in bases[1:]:
            if (weights := _relation([*basis, x], error)) and weights[-1]:
                return _sum(weights, basis) / -weights[-1]
        for basis in [basis for basis in bases[1:] if len(basis) <= _DIMENSION / 2]:
            weights = _relation([*basis, *[x * b for b in basis]], error * 4)
            if weights and (divisor := _sum(weights[len(basis) :], basis)):
                return -_sum(weights, basis) / divisor
        if (weights := _relation([_ONE, x, x * x], error * (1 + 2 * abs(float(q))))) and weights[2]:
            c, b, a = weights
            if b * b > 4 * a * c:
                return (sqrt(Exact.of(b * b - 4 * a * c)) * (x * 2 * a + b).sign() - b) / (2 * a)
        return None

    def polar(self, z: acb) -> Exact | None:
        """|z|·e^(iθ), which is how the kernel will read it."""
        if (modulus := self.number(middle(abs(z)), PRECISE)) is None:
            return None
        if abs(z.imag) < PRECISE:
            return modulus if z.real > 0 else -modulus
        if (angle := _turned(z, self.basis)) is None:
            if (cosine := self.number(middle(z.real / abs(z)), PRECISE)) is None:
                return None
            angle = acos(cosine) * (1 if z.imag > 0 else -1)
        return modulus * turn(angle)


def argument(z: Exact) -> Exact:
    """θ in (−π, π], for z = |z|·e^(iθ)."""
    if not z.imag:
        return PI * int(z.sign() < 0)
    with ctx.workprec(512):
        return _turned(z.ball(512), [z]) or acos(z.real / sqrt(z * z.conj())) * z.imag.sign()


def _turned(z: acb, numbers: Iterable[Exact]) -> Exact | None:
    """The argument of z, if it is a rational combination of π and of the angles in the numbers."""
    generators = [g for x in numbers for m in x.terms for g, _ in m.powers if g.kind == "turn"]
    angles = [PI, *dict.fromkeys([g.arguments[0] for g in generators if not g.algebraic])]
    weights = _relation([*angles, Exact.of(middle(z.arg()))], PRECISE)
    return _sum(weights, angles) / -weights[-1] if weights and weights[-1] else None


def middle(x: arb) -> fmpq:
    """On a grid, so that equal numbers come out equal."""
    scale = int(16 / PRECISE)
    return fmpq((x.mid().fmpq() * scale + fmpq(1, 2)).floor(), scale)


def _irrational_entries(a: Exact) -> list[Exact]:
    flat = a.map(np.ravel)
    irrational = [c.astype(bool) for m, c in flat.terms.items() if m.powers]
    return [flat[i] for i in np.flatnonzero(np.any(irrational, axis=0))[: 8 * _ENTRIES]]


def rational(q: fmpq, error: float) -> fmpq | None:
    most = int(math.sqrt(2.0**-_EVIDENCE / error))
    near = fraction(q).limit_denominator(max(most, 1))
    simple = fmpq(near.numerator, near.denominator)
    return simple if most and abs(float(simple - q)) <= error else None


def _sum(weights: Sequence[int], numbers: Sequence[Exact]) -> Exact:
    return sum([x * k for k, x in zip(weights, numbers, strict=False)], Exact.of(0))


def _relation(numbers: Sequence[Exact], error: float) -> list[int] | None:
    """Small integers kᵢ with Σ kᵢ·xᵢ ≈ 0, by lattice reduction (LLL)."""
    n, bits = len(numbers), -math.floor(math.log2(error))
    if bits <= _EVIDENCE:
        return None
    with ctx.workprec(2 * bits + 64):
        scaled = [
            (x.ball(2 * bits + 64).real * 2**bits).mid().floor().unique_fmpz() for x in numbers
        ]
    lattice = fmpz_mat([[*[int(i == j) for j in range(n)], x] for i, x in enumerate(scaled)])
    shortest = [int(k) for k in lattice.lll().tolist()[0]]
    size = math.log2(sum([k * k for k in shortest])) / 2
    return shortest[:-1] if size * n <= bits - _EVIDENCE else None
