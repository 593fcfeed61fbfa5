"""Quantum states |ψ⟩: unit vectors of at least one qubit. Qubit 0 is the leftmost."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semantics.quantum import rounding
from semantics.quantum.rounding import Amplitudes

_HALF = math.sqrt(0.5)
_QUBITS = {"0": (1, 0), "1": (0, 1), "+": (_HALF, _HALF), "-": (_HALF, -_HALF)}


class State:
    """Equality is `rounding.same`: up to global phase and rounding."""

    __slots__ = ("_hash", "amplitudes", "width")

    def __init__(self, amplitudes: Amplitudes) -> None:
        """Trusts its argument; `State.of` checks it."""
        self.amplitudes = amplitudes
        self.width = len(amplitudes).bit_length() - 1
        self._hash: int | None = None

    @staticmethod
    def of(amplitudes: ArrayLike) -> State:
        vector = np.array(amplitudes, dtype=np.complex128)
        if vector.ndim != 1 or len(vector) < 2 or len(vector) & (len(vector) - 1):
            raise ValueError("a state has 2, 4, 8, ... amplitudes")
        norm = float(np.linalg.norm(vector))
        if not abs(norm - 1) <= rounding.NORM_TOLERANCE:
            raise ValueError(f"a state has norm 1, and this has norm {norm:.10g}")
        return State(vector if abs(norm - 1) < rounding.LITERAL_NOISE else vector / norm)

    @staticmethod
    def named(label: str) -> State:
        """The product state written `|label>`, over the letters 0, 1, + and -."""
        vector = np.ones(1, dtype=np.complex128)
        for letter in label:
            vector = np.outer(vector, _QUBITS[letter]).ravel()
        return State.of(vector)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, State) and rounding.same(self.amplitudes, other.amplitudes)
        )

    def __hash__(self) -> int:
        # Far coarser than equality. Equal states that still fall either side of a grid line are
        # explored twice, which costs time and changes no result.
        if self._hash is None:
            self._hash = round(abs(complex(_probe(self.width).dot(self.amplitudes))) * 1e10)
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self.amplitudes,)

    def __repr__(self) -> str:
        return f"State.of({self.amplitudes.tolist()})"


@functools.cache
def _probe(width: int) -> Amplitudes:
    """A fixed vector in general position."""
    k = np.arange(1, 2**width + 1)
    vector: Amplitudes = (1 + k * math.sqrt(2) % 1) * np.exp(1j * (k * k * math.sqrt(3) % math.tau))
    return vector
