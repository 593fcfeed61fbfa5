"""The one rule that keeps rounding from changing a meaning.

A sum is zero when it is below `NOISE` and is also all that is left of a cancellation: less than
`CANCELLED` times the size of its terms. So H·T⁸·H|0⟩ has no |1⟩ in it, while Ry(1e-14)|0⟩, where
nothing cancels, keeps its tiny amplitude. Two states are the same when, by this rule, their
difference is zero once their global phases, which no program can observe, are aligned.
"""

import numpy as np
from numpy.typing import NDArray

Amplitudes = NDArray[np.complex128]

NOISE = 1e-12
CANCELLED = 1e-8

LITERAL_NOISE = 1e-15
"""Below this a written number, such as cos(pi/2), is zero unless it stands for itself."""

NORM_TOLERANCE = 1e-9
"""How far a written ket may be from norm 1, and a written matrix from unitary."""

_FEW = 16
"""Up to this many numbers, a loop is quicker than a call of NumPy."""


def product(matrix: Amplitudes, columns: Amplitudes) -> Amplitudes:
    """matrix · columns, with what rounding left of a cancellation removed."""
    result: Amplitudes = matrix.dot(columns)
    if _has_tiny_entry(result):
        result[np.abs(result) < _threshold(np.abs(matrix).dot(np.abs(columns)))] = 0
    return result


def _has_tiny_entry(values: Amplitudes) -> bool:
    if values.size > _FEW:
        sizes = np.abs(values)
        return bool(np.count_nonzero(sizes[sizes < NOISE]))
    for value in values.ravel().tolist():  # noqa: SIM110
        if value and abs(value) < NOISE:
            return True
    return False


def cleaned(matrix: Amplitudes, roundings: float) -> Amplitudes:
    """A unitary from a factorisation, without the entries that so many roundings could leave."""
    return np.where(np.abs(matrix) < min(NOISE, LITERAL_NOISE * roundings), 0, matrix)


def same(a: Amplitudes, b: Amplitudes) -> bool:
    overlap = complex(np.vdot(a, b))
    if abs(overlap) < 0.5:
        return False
    return bool((np.abs(a * (overlap / abs(overlap)) - b) <= _threshold(np.abs(b))).all())


def _threshold(terms: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.minimum(NOISE, CANCELLED * terms)
