"""Unitaries U, kept as circuits of small matrices so that a wide gate needs no wide matrix."""

import cmath
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from semantics.core.calculus import Family
from semantics.quantum import rounding
from semantics.quantum.placement import Placed, fuse
from semantics.quantum.rounding import Amplitudes


@attrs.frozen(cache_hash=True)
class Gate:
    """A circuit, applied left to right. `width` is the paper's l(U)."""

    parts: tuple[Placed, ...]
    width: int
    name: str = attrs.field(default="", eq=False)
    """The name under which a program declared it, if any."""

    @staticmethod
    def of(matrix: ArrayLike, label: str = "", written: Any = None) -> Gate:
        """The gate with this matrix, which is checked to be unitary."""
        u = np.array(matrix, dtype=np.complex128)
        if u.ndim != 2 or u.shape[0] != u.shape[1] or len(u) < 2 or len(u) & (len(u) - 1):
            raise ValueError("a gate's matrix is square, with 2, 4, 8, ... rows")
        error = float(np.abs(u @ u.conj().T - np.eye(len(u))).max())
        if not error <= rounding.NORM_TOLERANCE:
            raise ValueError(f"this matrix is not unitary: U·U† is off the identity by {error:.3g}")
        width = len(u).bit_length() - 1
        return Gate((Placed(u, tuple(range(width)), label, (), written),), width)

    @staticmethod
    def circuit(gates: Sequence[Gate]) -> Gate:
        """`G₁; G₂; …`, as wide as its widest part."""
        return Gate(tuple(p for g in gates for p in g.parts), max(g.width for g in gates))

    def at(self, *qubits: int) -> Gate:
        """`G@(q₀, q₁, …)`, whose width is the highest index plus one."""
        if len(qubits) != self.width:
            raise ValueError(f"this gate acts on {self.width} qubit(s), not on {len(qubits)}")
        if len(set(qubits)) < len(qubits) or min(qubits) < 0:
            raise ValueError("a gate is placed on distinct qubits, counted from 0")
        return Gate(tuple([part.moved(qubits) for part in self.parts]), max(qubits) + 1)

    def controlled(self, value: int) -> Gate:
        """`ctrl G` for 1 and `negctrl G` for 0: G on the later qubits, if qubit 0 has `value`."""
        later = range(1, self.width + 1)
        return Gate(
            tuple([p.moved(later).controlled(0, value) for p in self.parts]), len(later) + 1
        )

    def act(self, vectors: Amplitudes) -> Amplitudes:
        """(U ⊗ I) · vectors, for vectors of at least `width` qubits."""
        for part in self.parts:
            vectors = part.act(vectors)
        return vectors

    @functools.cached_property
    def fused(self) -> Sequence[Placed]:
        """The same circuit in fewer, larger parts, which pays on a wide state."""
        return fuse(self.parts)

    def matrix(self) -> Amplitudes:
        """The full matrix, placement included."""
        return self.act(np.eye(2**self.width, dtype=np.complex128))


GATES: Family[Gate | Callable[[float], Gate]] = Family("gates", traced=False)
"""The gates that every program may name. One that takes an angle is a function of it."""


def cos_sin(angle: float) -> tuple[float, float]:
    """Both, with an exact zero at multiples of π/2, where the angle itself was rounded."""
    if not math.isfinite(angle):
        raise ValueError(f"an angle is a finite number, and this is {angle}")
    noise = min(rounding.LITERAL_NOISE * abs(angle), rounding.NORM_TOLERANCE)
    c, s = math.cos(angle), math.sin(angle)
    return (0.0 if abs(c) < noise else c), (0.0 if abs(s) < noise else s)


def _rotation(matrix: list[list[complex]], label: str, *written: tuple[Any, Any]) -> Gate:
    return Gate((Placed(np.array(matrix, dtype=np.complex128), (0,), label, (), written),), 1)


def rx(angle: float) -> Gate:
    c, s = cos_sin(angle / 2)
    on, off = ("cos", ("/", angle, "2")), ("/", ("sin", ("/", angle, "2")), "i")
    return _rotation([[c, -1j * s], [-1j * s, c]], f"Rx({angle!r})", (on, off), (off, on))


def ry(angle: float) -> Gate:
    c, s = cos_sin(angle / 2)
    on, off = ("cos", ("/", angle, "2")), ("sin", ("/", angle, "2"))
    return _rotation([[c, -s], [s, c]], f"Ry({angle!r})", (on, ("-", off)), (off, on))


def rz(angle: float) -> Gate:
    c, s = cos_sin(angle / 2)
    down, up = [("exp", ("*", ("/", angle, two), "i")) for two in ("-2", "2")]
    matrix = [[complex(c, -s), 0], [0, complex(c, s)]]
    return _rotation(matrix, f"Rz({angle!r})", (down, "0"), ("0", up))


def phase(angle: float) -> Gate:
    written = ("1", "0"), ("0", ("exp", ("*", angle, "i")))
    return _rotation([[1, 0], [0, complex(*cos_sin(angle))]], f"P({angle!r})", *written)


_MATRICES: dict[str, ArrayLike] = {
    "I": np.eye(2),
    "X": [[0, 1], [1, 0]],
    "Y": [[0, -1j], [1j, 0]],
    "Z": np.diag([1, -1]),
    "H": np.array([[1, 1], [1, -1]]) * math.sqrt(0.5),
    "S": np.diag([1, 1j]),
    "Sdg": np.diag([1, -1j]),
    "T": np.diag([1, cmath.sqrt(1j)]),
    "Tdg": np.diag([1, cmath.sqrt(-1j)]),
    "CNOT": np.eye(4)[[0, 1, 3, 2]],
    "CZ": np.diag([1, 1, 1, -1]),
    "SWAP": np.eye(4)[[0, 2, 1, 3]],
    "CCX": np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]],
}
FIXED = {name: Gate.of(matrix, name) for name, matrix in _MATRICES.items()}
ROTATIONS = {"Rx": rx, "Ry": ry, "Rz": rz, "P": phase}

BUILT_IN = [
    *(GATES.rule(name)(gate) for name, gate in FIXED.items()),
    *(GATES.rule(name)(rotation) for name, rotation in ROTATIONS.items()),
]
