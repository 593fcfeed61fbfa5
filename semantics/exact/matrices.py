"""Linear algebra on exact matrices."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from semantics.core.errors import OutOfBudget
from semantics.exact.functions import sqrt, value
from semantics.exact.numbers import Exact, I

_NEARBY = 1e-6
_ROUNDS = 3
_RESOLUTION = 1e-14


@functools.lru_cache(maxsize=16)
def identity(n: int) -> Exact:
    return Exact.of(np.eye(n, dtype=int))


def array(scalars: Sequence[Exact], *shape: int) -> Exact:
    """These scalars, row by row."""
    terms: dict[Any, np.ndarray] = defaultdict(lambda: np.full(len(scalars), fmpq(0)))
    for i, x in enumerate(scalars):
        for m, c in x.terms.items():
            terms[m][i] = c
    return Exact({m: c.reshape(shape) for m, c in terms.items()})


def entries(written: Any, rounded: np.ndarray) -> Exact:
    """A matrix from its rows as they were written, or else from what its floats mean."""
    rows = written or [[("+", z.real, ("*", z.imag, "i")) for z in row] for row in rounded.tolist()]
    try:
        scalars = [value(e) for row in rows for e in row]
    except ValueError, ZeroDivisionError:
        raise OutOfBudget("an entry of a matrix has no exact value") from None
    return array(scalars, *rounded.shape)


def from_floats(a: np.ndarray) -> Exact:
    """Bit for bit."""
    return Exact.of(a.real) + Exact.of(a.imag) * I if a.imag.any() else Exact.of(a.real)


def concatenate(blocks: Sequence[Exact], axis: int = 0) -> Exact:
    zeros = [np.full(b.shape, fmpq(0), dtype=object) for b in blocks]
    pairs = list(zip(blocks, zeros, strict=True))
    monomials = dict.fromkeys([m for b in blocks for m in b.terms])
    return Exact(
        {m: np.concatenate([b.terms.get(m, z) for b, z in pairs], axis) for m in monomials}
    )


def kron(arrays: Sequence[Exact], axes: int = 2) -> Exact:
    """The tensor product, axis by axis."""
    if not arrays:
        return Exact.of(np.ones((1,) * axes, dtype=int))
    return functools.reduce(lambda a, b: a.combine(b, _kron), arrays)


def _kron(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    left = a.reshape([n for size in a.shape for n in (size, 1)])
    right = b.reshape([n for size in b.shape for n in (1, size)])
    product: np.ndarray = (left * right).reshape(np.multiply(a.shape, b.shape))
    return product


def norm2(a: Exact) -> Exact:
    """Σ |entry|²"""
    return a.conj().combine(a, lambda x, y: (x * y).sum())


def semidefinite(a: Exact) -> bool:
    """Whether a Hermitian matrix has no negative eigenvalue."""
    a = a.cleared()
    used = np.flatnonzero(a.written().any(axis=0))
    a = a[np.ix_(used, used)]
    answer = _by_congruence(a) if len(used) > 2 else None
    return null_space(a, wanted=False) is not None if answer is None else answer


def _by_congruence(a: Exact) -> bool | None:
    """A is positive definite if ‖V†AV − I‖ < 1 for some V, which floating point is asked for."""
    for _ in range(_ROUNDS):
        rough = a.approximate()
        diagonal = np.diagonal(rough).real
        with np.errstate(all="ignore"):
            scale = 2.0 ** -np.round(np.log2(diagonal) / 2)
            rough = rough * scale * scale[:, None]
        if not np.isfinite(rough).all():
            return None
        values, vectors = np.linalg.eigh(rough if rough.imag.any() else rough.real)
        v = from_floats(scale[:, None] * vectors / np.sqrt(np.maximum(values, _RESOLUTION)))
        a = v.H @ a @ v
        if a[0, 0].sign() < 0:
            return False
        if (1 - norm2(a - identity(len(values)))).sign() > 0:
            return True
    return None


def null_space(a: Exact, wanted: bool = True) -> Exact | None:
    """Columns that span the kernel of a Hermitian matrix, by its LDL† factorisation. None if it
    is not semidefinite. The columns have no entries unless they are `wanted`."""
    columns = identity(a.shape[0])[: None if wanted else 0]
    kernel = [columns[:, :0]]
    while not a.cancelled:
        pivot, row, first = a[0, 0], a[:1, 1:], columns[:, :1]
        a, columns = a[1:, 1:], columns[:, 1:]
        if (sign := pivot.sign()) < 0 or (sign == 0 and not row.is_zero()):
            return None
        if sign == 0:
            kernel.append(first)
        elif not row.cancelled:
            ratios = row / pivot
            a, columns = (a - row.H @ ratios).cleared(), (columns - first @ ratios).cleared()
    return concatenate([*kernel, columns], axis=1)


def unitary(u: Exact) -> Exact:
    """U, if it is unitary, and otherwise the nearby unitary that it stands for: U with each column
    divided by its norm if they are orthogonal, and else a rational one."""
    n, gram = u.shape[0], u.H @ u
    if (gram - identity(n)).is_zero():
        return u
    require_near(gram, identity(n))
    if gram.map(lambda c: np.triu(c, 1) * fmpq(1)).is_zero():
        return concatenate([u[:, j : j + 1] / sqrt(gram[j, j]) for j in range(n)], axis=1)
    return _cayley(u.approximate())


def require_near(a: Exact, b: Exact) -> None:
    """Reading checks a norm on floats, which a cancellation may have misled."""
    if not np.max(np.abs((a - b).approximate())) <= _NEARBY:
        raise OutOfBudget("a ket is far from norm 1, or a matrix from unitary, in exact arithmetic")


def _cayley(u: np.ndarray) -> Exact:
    """ω·(I − S)/(I + S) is unitary for every skew-Hermitian S, however that is rounded."""
    n, eigenvalues = len(u), np.linalg.eigvals(u)
    phases = [(1 + I * t) / (1 - I * t) for t in [Fraction(k, n + 1) for k in range(4 * n)]]
    omega = next(w for w in phases if np.abs(eigenvalues + w.approximate()).min() > 0.1 / n)
    s = np.linalg.solve(omega.approximate() * np.eye(n) + u, omega.approximate() * np.eye(n) - u)
    s = np.round((s - s.conj().T) * 2.0**51) / 2.0**52
    real_form = Exact.of(np.block([[s.real, -s.imag], [s.imag, s.real]])) + identity(2 * n)
    inverse = Exact.of(np.array(fmpq_mat(real_form.rational.tolist()).inv().tolist()))
    return (2 * (inverse[:n, :n] + inverse[n:, :n] * I) - identity(n)) * omega
