"""Hermitian matrices, as bounds use them to speak of states."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from semantics.quantum import rounding
from semantics.quantum.rounding import Amplitudes

if TYPE_CHECKING:
    from semantics.exact.numbers import Exact

PAULI = {
    "I": np.eye(2, dtype=np.complex128),
    "X": np.array([[0, 1], [1, 0]], dtype=np.complex128),
    "Y": np.array([[0, -1j], [1j, 0]], dtype=np.complex128),
    "Z": np.array([[1, 0], [0, -1]], dtype=np.complex128),
}

_DUST = 1e-13
"""What a decomposition leaves in place of a zero, relative to the largest entry."""


@attrs.frozen(slots=False, cache_hash=True)
class Observable:
    """A matrix on the first `qubits[i]` qubits of each of several states, in order."""

    matrix: Amplitudes = attrs.field(eq=lambda matrix: (matrix + 0.0).tobytes())
    qubits: tuple[int, ...]
    label: str = attrs.field(default="", eq=False)
    """Its letters, if it is a product of Pauli matrices."""
    written: Any = attrs.field(default=None, eq=False)
    """Its rows as they were written, or an `Exact`. Otherwise the floats say what is meant."""

    @staticmethod
    def exactly(matrix: Exact, qubits: tuple[int, ...]) -> Observable:
        return Observable(matrix.approximate(), qubits, "", matrix)

    @functools.cached_property
    def exact(self) -> Exact:
        """The Hermitian part of what was written, which differs from it by rounding at most."""
        from semantics.exact.matrices import entries
        from semantics.exact.numbers import Exact

        a = self.written if isinstance(self.written, Exact) else entries(self.written, self.matrix)
        return (a + a.H) / 2

    @functools.cached_property
    def semidefinite(self) -> bool:
        """Exactly. `positive` is what floating point thinks."""
        from semantics.exact.matrices import semidefinite

        return semidefinite(self.exact)

    @staticmethod
    def pauli(label: str) -> Observable:
        return Observable(kron([PAULI[letter] for letter in label]), (len(label),), label)

    @functools.cached_property
    def _spectrum(self) -> tuple[np.ndarray, Amplitudes]:
        diagonal = np.diagonal(self.matrix)
        if np.count_nonzero(self.matrix) == np.count_nonzero(diagonal):
            return diagonal.real, np.eye(len(diagonal), dtype=np.complex128)
        values, vectors = np.linalg.eigh(self.matrix)
        return dusted(values), dusted(vectors)

    @property
    def norm(self) -> float:
        return float(np.abs(self._spectrum[0]).max())

    @property
    def positive(self) -> bool:
        return bool(self._spectrum[0].min() >= 0)

    @functools.cached_property
    def root(self) -> Amplitudes:
        """R with R†R the matrix, if that is positive. Whether ⟨ψ|R†R|ψ⟩ is zero is a question
        about the amplitudes R|ψ⟩, which the rounding rule settles."""
        values, vectors = self._spectrum
        root: Amplitudes = (vectors[:, values > 0] * np.sqrt(values[values > 0])).conj().T
        return root

    def expected(self, vectors: Sequence[Amplitudes]) -> float:
        """tr(Aρ), for the product of these states."""
        psi = kron([v.reshape(2**k, -1) for v, k in zip(vectors, self.qubits, strict=True)])
        if self.positive:
            return float(np.linalg.norm(rounding.product(self.root, psi)) ** 2)
        return float(np.vdot(psi, self.matrix @ psi).real)


def kron(arrays: Sequence[Amplitudes], axes: int = 2) -> Amplitudes:
    """The tensor product, axis by axis."""
    result: Amplitudes = np.ones((1,) * axes, dtype=np.complex128)
    for array in arrays:
        left = result.reshape([n for size in result.shape for n in (size, 1)])
        right = array.reshape([n for size in array.shape for n in (1, size)])
        result = (left * right).reshape(np.multiply(result.shape, array.shape))
    return result


def dusted(array: np.ndarray) -> np.ndarray:
    sizes = np.abs(array)
    return np.where(sizes < _DUST * sizes.max(initial=0), 0, array)
