"""Hermitian matrices as real vectors, and the maps between them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semantics.exact.numbers import Exact, I
from semantics.prover.trusted.validity.registers import fitting
from semantics.quantum.rounding import Amplitudes

type Reals = NDArray[np.float64]


def approximate(x: Any) -> Any:
    """A number or a matrix, in floating point."""
    if not isinstance(x, Exact):
        return x
    return x.approximate() if x.shape else float(x if x.rational is None else x.rational)


def is_zero(a: Exact) -> bool:
    """Whether it can be shown to be. Of a number that is known only by a ball, it cannot."""
    return not a.rough and a.is_zero()


def pulled_back(k: Amplitudes, matrix: Amplitudes) -> Amplitudes:
    """K†(A ⊗ I)K"""
    image = matrix @ k.reshape(len(k), -1)
    return np.asarray(k.reshape(-1, k.shape[2]).conj().T @ image.reshape(-1, k.shape[2]))


def superoperator(k: Amplitudes, others: Amplitudes) -> Reals:
    """A ↦ K†(A ⊗ others ⊗ I)K, in the coordinates of `flat`."""
    d, inputs = len(k), k.shape[-1]
    if k.size == 1:
        return np.abs(k.reshape(1, 1)) ** 2 * others.real
    fitting((d * inputs) ** 2 // 8)
    weighted = np.einsum("pq,bqrj->bprj", others, k)
    # Axes: input i, input j, output a, output b.
    s = np.tensordot(k.conj(), weighted, ((1, 2), (1, 2))).transpose(1, 3, 0, 2)
    matrix: Reals = (s.real + s.swapaxes(2, 3).imag).reshape(inputs**2, d**2)
    return matrix


def flat(hermitian: Any) -> Any:
    """Real coordinates that keep inner products: the symmetric part plus the antisymmetric."""
    if isinstance(hermitian, Exact) and hermitian.rational is not None:
        return hermitian.reshape(-1)
    return (hermitian.real + hermitian.imag).reshape(-1)


def unflat(coordinates: Any) -> Any:
    m = coordinates.reshape(*[math.isqrt(coordinates.shape[0])] * 2)
    transposed, i = (m.map(np.transpose), I) if isinstance(m, Exact) else (m.T, 1j)
    imaginary = (m - transposed) / 2
    return m - imaginary + imaginary * i
