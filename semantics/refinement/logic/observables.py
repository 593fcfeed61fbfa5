"""Hermitian matrices, as bounds use them to speak of states."""

import functools
from typing import Any

import attrs
import numpy as np

from semantics.quantum.rounding import Amplitudes
lazy from semantics.exact.matrices import entries, semidefinite
lazy from semantics.exact.numbers import Exact

PAULI = {
    "I": np.eye(2, dtype=np.complex128),
    "X": np.array([[0, 1], [1, 0]], dtype=np.complex128),
    "Y": np.array([[0, -1j], [1j, 0]], dtype=np.complex128),
    "Z": np.array([[1, 0], [0, -1]], dtype=np.complex128),
}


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
        a = self.written if isinstance(self.written, Exact) else entries(self.written, self.matrix)
        return (a + a.H) / 2

    @functools.cached_property
    def semidefinite(self) -> bool:
        return semidefinite(self.exact)

    @staticmethod
    def pauli(label: str) -> Observable:
        matrix: Any = np.ones((1, 1))
        for letter in label:
            matrix = np.kron(matrix, PAULI[letter])
        return Observable(matrix, (len(label),), label)
