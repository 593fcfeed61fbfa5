"""Guessing the exact number that some digits belong to. Every guess is checked by its caller."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence

from flint import ctx, fmpq, fmpz_mat

from semantics.exact.functions import fraction, sqrt
from semantics.exact.matrices import array
from semantics.exact.numbers import Exact

_DIMENSION = 16
_EVIDENCE = 8
"""A guess must have this many bits fewer than the digits that it explains."""

_ONE = Exact.of(1)


class Field:
    """The real numbers that some others generate, as far as a short basis goes."""

    def __init__(self, numbers: Iterable[Exact]) -> None:
        self._numbers = numbers

    @functools.cached_property
    def basis(self) -> list[Exact]:
        generators = list(dict.fromkeys([m for x in self._numbers for m in x.monomials()]))
        generators += [m.conj() for m in generators]
        monomials = list(dict.fromkeys([_ONE, *generators]))
        for m in monomials:
            products = [n for g in generators for n in (m * g).monomials()]
            monomials += [n for n in dict.fromkeys(products) if n not in monomials]
            if len(monomials) > _DIMENSION:
                break
        basis = [_ONE]
        for x in [part for m in monomials[: 2 * _DIMENSION] for part in (m.real, m.imag)]:
            if x.rational is None and not (x.algebraic and _relation([*basis, x], 1e-150)):
                basis += [x] * (x not in basis and -x not in basis)
        return basis[:_DIMENSION]

    def vector(self, u: Exact, error: float) -> Exact | None:
        """Rationals, each known to within the error. Their denominators tend to be alike."""
        found: dict[fmpq, Exact] = {}
        field, denominator = self, 1
        for q in u.rational:
            if q not in found:
                x = field.number(q * denominator, error * denominator)
                if x is None and (x := field.number(q, error)) is not None:
                    x *= denominator
                if x is None:
                    return None
                found[q] = x / denominator
                if not set(x.monomials()) <= {_ONE, *_known(field)}:
                    field = Field([*field.basis, x])
                denominator *= math.lcm(*[int(c.q) for c in x.terms.values()])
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
        for basis in [basis for basis in bases[1:] if len(basis) <= _DIMENSION / 4]:
            weights = _relation([*basis, *[x * b for b in basis]], error * 4)
            if weights and (divisor := _sum(weights[len(basis) :], basis)):
                return -_sum(weights, basis) / divisor
        if (weights := _relation([_ONE, x, x * x], error * (1 + 2 * abs(float(q))))) and weights[2]:
            c, b, a = weights
            if b * b > 4 * a * c:
                return (sqrt(Exact.of(b * b - 4 * a * c)) * (x * 2 * a + b).sign() - b) / (2 * a)
        return None


def _known(field: Field) -> list[Exact]:
    return [m for x in vars(field).get("basis", ()) for m in x.monomials()]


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
