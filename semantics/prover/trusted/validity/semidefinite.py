"""tr(Aρ) ≤ tr(Bρ) for every ρ exactly when B − A is positive semidefinite.

Rounding leaves an error in B − A, so a tight bound needs some forgiveness. It is granted only if it
is negligible beside every summand of A, and otherwise B − A must be positive by a margin. Under a
letrec, what is forgiven is forgiven at every round and could hide a rare tick or a rare exit, so
there it must also be negligible beside the rarest branch within each summand.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias

import numpy as np

from semantics.prover.trusted.validity.forms import (
    INFINITE_ATOM,
    Atom,
    Form,
    Monomial,
    inputs_of,
    pulled_back,
)
from semantics.prover.trusted.validity.theory import VALIDITY, Unsupported
from semantics.quantum import rounding
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import kron, row_and_null_space

ROUNDING = 5e-14
"""The error in a sum of operators, relative to the sum of their norms."""

NEGLIGIBLE = 1e-6
"""What is forgiven is at most this share of the smallest summand."""

_SHIFTS = 100

Polynomial: TypeAlias = dict[Monomial, Amplitudes]
Expansion: TypeAlias = Callable[[int], Iterator[tuple[int, int]]]


class Unbounded(Exception):
    """The left side may be infinite where the right side is not."""


def finite_part(right: Form, widths: Mapping[str, int]) -> Amplitudes:
    """Orthonormal columns that span the states on which a form is not ∞ outright."""
    infinite = [s for s in right if set(s.monomial) == {INFINITE_ATOM} and s.linear]
    return row_and_null_space([s.root(widths) for s in infinite], 2 ** sum(widths.values()))[1]


def surplus(left: Form, right: Form, widths: Mapping[str, int], recursive: bool) -> Polynomial:
    """right − left, with rounding allowed for, on the states where the right side is finite."""
    right = [s for s in right if s.linear or not s.positive]
    widths = inputs_of(left + right, widths)
    basis = finite_part(right, widths)
    if not basis.size:
        return {}
    for monomial in {s.monomial for s in left if not s.finite}:
        _check_support(monomial, left, right, widths, basis)
    difference: Polynomial = defaultdict(lambda: np.zeros((len(basis),) * 2, np.complex128))
    error: dict[Monomial, np.ndarray] = defaultdict(lambda: np.zeros(len(basis)))
    least: dict[Monomial, float] = defaultdict(lambda: math.inf)
    for sign, form in ((-1, left), (1, right)):
        for s in [s for s in form if INFINITE_ATOM not in s.monomial]:
            k, matrix = s.kraus(widths), kron([a.matrix for a in s.observables])
            difference[s.monomial] += sign * s.coefficient * pulled_back(k, matrix)
            sizes = abs(s.coefficient) * math.prod(a.norm for a in s.observables) * np.abs(k) ** 2
            error[s.monomial] += ROUNDING * (columns := sizes.sum(axis=(0, 1)))
            if (sign < 0 or not s.positive) and sizes.any():
                smallest = sizes[k != 0].min() if recursive else columns.max()
                least[s.monomial] = min(least[s.monomial], smallest)
    if not all(np.isfinite(matrix).all() for matrix in difference.values()):
        raise Unsupported("a coefficient is too large")
    for monomial, matrix in difference.items():
        forgiven = error[monomial].max() <= NEGLIGIBLE * least[monomial]
        matrix += (1 if forgiven else -1) * np.diag(error[monomial])
    return {monomial: basis.conj().T @ matrix @ basis for monomial, matrix in difference.items()}


def _check_support(
    monomial: Monomial, left: Form, right: Form, widths: Mapping[str, int], basis: Amplitudes
) -> None:
    """A monomial that may be ∞ has no tolerance: where its weight on the right is 0, so is that on
    the left."""
    covering = [s for s in right if s.monomial == monomial or set(s.monomial) == {INFINITE_ATOM}]
    if any(s.monomial == monomial != (INFINITE_ATOM,) for s in covering):
        basis = row_and_null_space([s.root(widths) for s in covering], len(basis))[1]
    for s in left:
        if s.monomial == monomial and rounding.product(s.root(widths), basis).any():
            raise Unbounded


@VALIDITY.rule("semidefinite")
def semidefinite(matrix: Amplitudes) -> bool:
    """⟨ψ|A|ψ⟩ ≥ 0 for every |ψ⟩ if no eigenvalue of A is negative"""
    diagonal = np.diagonal(matrix).real
    if diagonal.min() < 0 or matrix[diagonal == 0].any():
        return False
    # With ones on the diagonal, a small entry counts as much as a large one.
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 1))
    return bool(
        np.linalg.eigvalsh(matrix / scale / scale[:, None] + np.diag(diagonal == 0))[0] >= 0
    )


def is_diagonal(matrix: Amplitudes) -> bool:
    return bool(np.count_nonzero(matrix) == np.count_nonzero(np.diagonal(matrix)))


def nonnegative(polynomial: Polynomial, positive: Callable[[Amplitudes], bool]) -> bool:
    """Whether Σ m·Aₘ is positive for all values of the atoms: each coefficient is, once the
    naturals are written in binomials, and as many of their first values as needed are set apart."""
    pending = [polynomial]
    for _ in range(_SHIFTS):
        if not pending:
            return True
        p = pending.pop()
        if negative := [m for m, matrix in in_binomials(p).items() if not positive(matrix)]:
            larger = [n for m in p if len(m) > len(negative[0]) for n in m if n.counts]
            if not larger or () in negative:
                return False
            n = max(larger, key=larger.count)
            pending += [_shifted(p, n), {m: matrix for m, matrix in p.items() if n not in m}]
    return not pending


def in_binomials(p: Mapping[Monomial, np.ndarray]) -> dict[Monomial, np.ndarray]:
    """The same polynomial, with a natural n repeated k times now standing for C(n, k)."""
    for n in {n for monomial in p for n in monomial if n.counts}:
        p = _rewritten(p, n, _surjections)
    return dict(p)


def _shifted(p: Polynomial, n: Atom) -> Polynomial:
    """p[n + 1 / n]"""
    return _rewritten(p, n, lambda k: ((j, math.comb(k, j)) for j in range(k + 1)))


def _surjections(k: int) -> Iterator[tuple[int, int]]:
    """nᵏ = Σⱼ (the surjections from k things onto j) · C(n, j)"""
    for j in range(min(k, 1), k + 1):
        yield j, sum((-1) ** (j - i) * math.comb(j, i) * i**k for i in range(j + 1))


def _rewritten(p: Mapping[Monomial, np.ndarray], n: Atom, power: Expansion) -> Polynomial:
    result: Polynomial = {}
    for monomial, matrix in p.items():
        rest = [atom for atom in monomial if atom != n]
        for j, weight in power(len(monomial) - len(rest)):
            key = tuple(sorted([*rest, *[n] * j]))
            result[key] = result.get(key, 0) + weight * matrix
    return result
