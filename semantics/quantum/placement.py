"""A small matrix placed on some qubits of a larger state, and the fusing of neighbouring ones."""

import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from semantics.exact.expressions import Expression
from semantics.quantum import rounding
from semantics.quantum.rounding import Amplitudes

_INDEXED = 256
"""Up to this many amplitudes, a table of indices is quicker than moving axes."""

_FUSED = 5
"""The widest fused part. Up to about here, one pass over a state costs more than its sums."""


@attrs.frozen(cache_hash=True)
class Placed:
    """A matrix on some qubits; the first of them is its most significant."""

    matrix: Amplitudes = attrs.field(eq=lambda matrix: (matrix + 0.0).tobytes())
    qubits: tuple[int, ...]
    label: str = attrs.field(default="", eq=False)
    """How a program writes the matrix, such as `H` or `Rx(0.5)`, if it has a name."""
    controls: tuple[int, ...] = ()
    """The values that the first of `qubits` must have for the matrix to act on the others."""
    written: tuple[tuple[Expression, ...], ...] | None = attrs.field(default=None, eq=False)
    """The entries as they were written, for proofs. Without them, the floats say what is meant."""

    def moved(self, places: Sequence[int] | Mapping[int, int]) -> Placed:
        """The same matrix, with each qubit q at `places[q]`."""
        qubits = tuple([places[q] for q in self.qubits])
        return Placed(self.matrix, qubits, self.label, self.controls, self.written)

    def controlled(self, qubit: int, value: int) -> Placed:
        return attrs.evolve(self, qubits=(qubit, *self.qubits), controls=(value, *self.controls))

    def act(self, vectors: Amplitudes) -> Amplitudes:
        """The image of a state vector, or of each column of a matrix."""
        if vectors.size <= _INDEXED:
            there, back = _indices(self.qubits, vectors.shape)
            return self._act_on_rows(vectors.take(there)).take(back)
        moved, order = _to_front(vectors, self.qubits)
        image = self._act_on_rows(moved.reshape(2 ** len(self.qubits), -1)).reshape(moved.shape)
        return image.transpose(np.argsort(order).tolist()).reshape(vectors.shape)

    def _act_on_rows(self, rows: Amplitudes) -> Amplitudes:
        """The image of an array with a row for each value of `qubits`."""
        if not self.controls:
            return rounding.product(self.matrix, rows)
        start = int("".join(map(str, self.controls)), 2) * len(self.matrix)
        image, chosen = rows.copy(), slice(start, start + len(self.matrix))
        image[chosen] = rounding.product(self.matrix, rows[chosen])
        return image


def _to_front(vectors: Amplitudes, qubits: tuple[int, ...]) -> tuple[Amplitudes, list[int]]:
    reach = max(qubits) + 1
    order = [*qubits, *(q for q in range(reach + 1) if q not in qubits)]
    return vectors.reshape(*[2] * reach, -1).transpose(order), order


@functools.lru_cache(maxsize=2048)
def _indices(
    qubits: tuple[int, ...], shape: tuple[int, ...]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The indices that bring `qubits` to the front, and those that put them back."""
    positions = np.arange(np.prod(shape), dtype=np.complex128)
    there = _to_front(positions, qubits)[0].real.astype(np.intp).reshape(2 ** len(qubits), -1)
    return there, np.argsort(there, axis=None).reshape(shape)


def product_of(parts: Sequence[Placed], qubits: Sequence[int]) -> Amplitudes:
    """The matrix on `qubits` of a circuit that touches no others."""
    places = {q: k for k, q in enumerate(qubits)}
    matrix = np.eye(2 ** len(qubits), dtype=np.complex128)
    for part in parts:
        matrix = part.moved(places).act(matrix)
    return matrix


def fuse(parts: Sequence[Placed]) -> list[Placed]:
    """An equal circuit, in which parts that share a few qubits are multiplied out."""
    groups: list[tuple[set[int], list[Placed]]] = []
    latest: dict[int, int] = {}
    for part in parts:
        # A part commutes with every group after the last one that touches its qubits.
        first = max([latest.get(q, 0) for q in part.qubits])
        nearby = range(first, min(len(groups), first + 2 * _FUSED))
        k = next((k for k in nearby if len(groups[k][0].union(part.qubits)) <= _FUSED), len(groups))
        if k == len(groups):
            groups.append((set(), []))
        groups[k][0].update(part.qubits)
        groups[k][1].append(part)
        latest.update(dict.fromkeys(part.qubits, k))
    return [
        Placed(product_of(group, sorted(qubits)), tuple(sorted(qubits))) if group[1:] else group[0]
        for qubits, group in groups
    ]
