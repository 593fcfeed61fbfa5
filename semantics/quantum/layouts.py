"""Wide states, stored without the qubits that are known to be |0⟩ or |1⟩.

Measuring every qubit of a wide state gives thousands of branches, and with a full vector each
they would not fit in memory. Here a measurement halves the vector, and a SWAP renames its axes.
"""

import cmath
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.quantum import rounding
from semantics.quantum.placement import Placed
from semantics.quantum.rounding import Amplitudes

_SWAP = np.eye(4, dtype=np.complex128)[[0, 2, 1, 3]].tobytes()
_PROBED_AT_ONCE = 6
_MOST_AXES = 27
"""However wide a state may be, its vector stays within 2 GB."""


class Layout(NamedTuple):
    """How to read a vector as a state."""

    axes: tuple[int, ...]
    """The qubits that index the vector, most significant first."""
    ones: int
    """Each other qubit q is in the basis state given by bit q of this."""

    def bit(self, qubit: int) -> int:
        return self.ones >> qubit & 1


Stored = tuple[Amplitudes, Layout]


def spread(vector: Amplitudes, layout: Layout, axes: Sequence[int]) -> Amplitudes:
    """The vector indexed by `axes`, which include those of `layout`."""
    if tuple(axes) == layout.axes:
        return vector
    _check_size(len(axes))
    result = np.zeros((2,) * len(axes), dtype=np.complex128)
    result[tuple([slice(None) if q in layout.axes else layout.bit(q) for q in axes])] = _fronted(
        vector, layout, [q for q in axes if q in layout.axes]
    )
    return result.ravel()


def _fronted(vector: Amplitudes, layout: Layout, first: list[int]) -> Amplitudes:
    """The vector with one axis a qubit, starting with the qubits `first`."""
    order = [*first, *[q for q in layout.axes if q not in first]]
    return vector.reshape((2,) * len(order)).transpose([layout.axes.index(q) for q in order])


def act(vector: Amplitudes, layout: Layout, part: Placed) -> Stored:
    if part.controls:
        return _act_controlled(vector, layout, part)
    if len(part.qubits) == 2 and part.matrix.tobytes() == _SWAP:
        return vector, _swapped(layout, *part.qubits)
    held = [q for q in part.qubits if q in layout.axes]
    matrix, outputs, ones = part.matrix, list(part.qubits), layout.ones
    if len(held) < len(outputs):
        inputs = tuple([None if q in held else layout.bit(q) for q in part.qubits])
        matrix, outputs, known = _restricted(part, inputs)
        ones = ones & ~_mask(part.qubits) | known
    others = [q for q in layout.axes if q not in held]
    _check_size(len(outputs) + len(others))
    columns = _fronted(vector, layout, held) if held else vector
    image = rounding.product(matrix, columns.reshape(2 ** len(held), -1))
    return image.ravel(), Layout((*outputs, *others), ones)


def _mask(qubits: Sequence[int]) -> int:
    return sum([1 << q for q in qubits])


def _check_size(axes: int) -> None:
    if axes > _MOST_AXES:
        raise OutOfBudget(f"more than {_MOST_AXES} qubits in superposition at once")


def _swapped(layout: Layout, a: int, b: int) -> Layout:
    axes = tuple([b if q == a else a if q == b else q for q in layout.axes])
    differ = layout.bit(a) != layout.bit(b)
    return Layout(axes, layout.ones ^ (1 << a | 1 << b) if differ else layout.ones)


@functools.lru_cache(maxsize=512)
def _restricted(part: Placed, inputs: tuple[int | None, ...]) -> tuple[Amplitudes, list[int], int]:
    """The columns for the known inputs, less the rows of the outputs that they make known.

    With them, the other outputs, and the mask of the known ones that are 1.
    """
    k, chosen = len(inputs), [slice(None) if bit is None else bit for bit in inputs]
    matrix = part.matrix.reshape(-1, *[2] * k)[(slice(None), *chosen)].reshape(2**k, -1)
    rows = np.flatnonzero(matrix.any(axis=1))
    always, ever = int(np.bitwise_and.reduce(rows)), int(np.bitwise_or.reduce(rows))
    kept: list[slice | int] = []
    outputs, ones = [], 0
    for place, q in enumerate(part.qubits):
        low, high = always >> (k - 1 - place) & 1, ever >> (k - 1 - place) & 1
        ones |= low << q
        kept.append(low if low == high else slice(None))
        outputs += [] if low == high else [q]
    return matrix.reshape(*[2] * k, -1)[tuple(kept)].reshape(2 ** len(outputs), -1), outputs, ones


def _act_controlled(vector: Amplitudes, layout: Layout, part: Placed) -> Stored:
    wanted = dict(zip(part.qubits, part.controls, strict=False))
    if any(q not in layout.axes and layout.bit(q) != value for q, value in wanted.items()):
        return vector, layout
    targets, controls = part.qubits[len(wanted) :], [q for q in wanted if q in layout.axes]
    if not controls:
        return act(vector, layout, Placed(part.matrix, targets))
    qubits = (*controls, *targets)
    axes = (*layout.axes, *[q for q in targets if q not in layout.axes])
    result = spread(vector, layout, axes).copy()
    after = Layout(axes, layout.ones & ~_mask(targets))
    chosen = _fronted(result, after, list(qubits))[tuple([wanted[q] for q in controls])]
    image = rounding.product(part.matrix, chosen.reshape(len(part.matrix), -1))
    chosen[...] = image.reshape(chosen.shape)
    return result, after


def half(vector: Amplitudes, layout: Layout, i: int) -> Amplitudes:
    """The amplitudes in which qubit 0 is i."""
    if 0 not in layout.axes:
        return vector if layout.bit(0) == i else vector[:0]
    return vector.reshape(2 ** layout.axes.index(0), 2, -1)[:, i].ravel()


def measured(layout: Layout, i: int) -> Layout:
    """The layout of `half`."""
    return Layout(tuple([q for q in layout.axes if q]), layout.ones & ~1 | i)


def aligned(a: Stored, b: Stored) -> tuple[Amplitudes, Amplitudes] | None:
    """Both vectors on the same axes, or None if the states differ on a qubit known in both."""
    axes = (*a[1].axes, *[q for q in b[1].axes if q not in a[1].axes])
    if (a[1].ones ^ b[1].ones) & ~_mask(axes):
        return None
    return spread(*a, axes), spread(*b, axes)


def probe(vector: Amplitudes, layout: Layout) -> complex:
    """The overlap with a fixed product state in general position, whatever the layout."""
    axes = layout.axes
    if len(axes) <= _PROBED_AT_ONCE and not layout.ones:
        return complex(vector.dot(_product(axes)))
    while axes:
        vector = vector.reshape(-1, 2 ** min(len(axes), _PROBED_AT_ONCE))
        vector, axes = vector.dot(_product(axes[-_PROBED_AT_ONCE:])), axes[:-_PROBED_AT_ONCE]
    ones = [q for q in range(layout.ones.bit_length()) if layout.bit(q)]
    return complex(vector[0]) * math.prod(map(_weight, ones))


@functools.lru_cache(maxsize=4096)
def _product(qubits: tuple[int, ...]) -> Amplitudes:
    vector = np.ones(1, dtype=np.complex128)
    for q in qubits:
        vector = np.outer(vector, (1, _weight(q))).ravel()
    return vector


@functools.cache
def _weight(qubit: int) -> complex:
    return cmath.rect(0.8 + 0.4 * (math.sqrt(qubit + math.pi) * 97 % 1), math.sqrt(qubit + 2) * 89)
