"""Quantum states |ψ⟩: unit vectors of at least one qubit. Qubit 0 is the leftmost."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semantics.exact.expressions import Expression
from semantics.quantum import layouts, rounding
from semantics.quantum.gates import Gate
from semantics.quantum.layouts import Layout
from semantics.quantum.rounding import Amplitudes

_HALF = math.sqrt(0.5)
_QUBITS = {"0": (1, 0), "1": (0, 1), "+": (_HALF, _HALF), "-": (_HALF, -_HALF)}

NARROW = 6
"""A state of up to this many qubits is a plain vector, unless it comes of one `laid_out`."""


class State:
    """Equality is `rounding.same`: up to global phase and rounding."""

    __slots__ = ("_hash", "_layout", "_weights", "vector", "width", "written")

    def __init__(self, amplitudes: Amplitudes) -> None:
        """Trusts its argument; `State.of` checks it."""
        self.vector = amplitudes
        """What is stored, which for a wide state may be less than `amplitudes`."""
        self.width = len(amplitudes).bit_length() - 1
        self.written: Expression | None = None
        """The ket as it was written, for proofs. Without it, the floats say what is meant."""
        self._layout: Layout | None = None
        self._hash: int | None = None
        self._weights: tuple[float, float] | None = None

    @staticmethod
    def _laid_out(vector: Amplitudes, layout: Layout, width: int) -> State:
        psi = State(vector)
        psi._layout, psi.width = layout, width
        return psi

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
        if len(label) > NARROW and set(label) <= {"0", "1"}:
            return State._laid_out(vector, Layout((), int(label[::-1], 2)), len(label))
        for letter in label:
            vector = np.outer(vector, _QUBITS[letter]).ravel()
        return State.of(vector)

    @property
    def amplitudes(self) -> Amplitudes:
        if self._layout is None:
            return self.vector
        return layouts.spread(self.vector, self._layout, range(self.width))

    def _stored(self) -> layouts.Stored:
        return self.vector, self._layout or Layout(tuple(range(self.width)), 0)

    def laid_out(self) -> State:
        """The same state, stored as a wide one is."""
        return self if self._layout else State._laid_out(*self._stored(), self.width)

    def after(self, u: Gate) -> State:
        """(U ⊗ I)|ψ⟩, for a gate no wider than the state."""
        if self._layout is None and self.width <= NARROW:
            return State(u.act(self.vector))
        stored = self._stored()
        for part in u.fused:
            stored = layouts.act(*stored, part)
        return State._laid_out(*stored, self.width)

    def weights(self) -> tuple[float, float]:
        """‖(|i⟩⟨i| ⊗ I)|ψ⟩‖², for i = 0 and for i = 1."""
        if self._weights is None:
            zero, one = self._half(0), self._half(1)
            self._weights = float(np.vdot(zero, zero).real), float(np.vdot(one, one).real)
        return self._weights

    def projected(self, i: int, norm: float) -> State:
        """(|i⟩⟨i| ⊗ I)|ψ⟩ / norm"""
        if self._layout or self.width > NARROW:
            layout = layouts.measured(self._stored()[1], i)
            return State._laid_out(self._half(i) / norm, layout, self.width)
        psi = State(self.vector / norm)
        psi._half(1 - i).fill(0)
        return psi

    def _half(self, i: int) -> Amplitudes:
        if self._layout is not None:
            return layouts.half(self.vector, self._layout, i)
        middle = len(self.vector) // 2
        return self.vector[middle:] if i else self.vector[:middle]

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, State) or self.width != other.width:
            return False
        if self._layout == other._layout:
            return rounding.same(self.vector, other.vector)
        vectors = layouts.aligned(self._stored(), other._stored())
        return vectors is not None and rounding.same(*vectors)

    def __hash__(self) -> int:
        # Far coarser than equality. Equal states that still fall either side of a grid line are
        # explored twice, which costs time and changes no result.
        if self._hash is None:
            self._hash = round(abs(layouts.probe(*self._stored())) * 1e10)
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self.amplitudes,), self.written and (None, {"written": self.written})

    def __repr__(self) -> str:
        return f"State.of({self.amplitudes.tolist()})"
