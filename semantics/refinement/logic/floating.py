"""Bounds in floating point, for testing and for the search. No verdict rests on these.

The arithmetic is that of `exact.extended`.
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from semantics.limits.extended import INFINITY, times
from semantics.quantum import rounding
from semantics.quantum.gates import cos_sin
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import Observable

_DUST = 1e-13
"""What a decomposition leaves in place of a zero, relative to the largest entry."""


def _times(a: float, b: float) -> float:
    return math.copysign(times(abs(a), abs(b)), a) * math.copysign(1, b)


OPERATIONS: dict[str, Callable[..., float]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": _times,
    "/": lambda a, b: a / b if b else _times(a, INFINITY),
    "^": math.pow,
    "min": min,
    "max": max,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "cos": lambda a: cos_sin(a)[0],
    "sin": lambda a: cos_sin(a)[1],
    "acos": math.acos,
    "asin": math.asin,
}


def calculate(operator: str, *operands: float) -> float:
    try:
        value = float(OPERATIONS[operator](*operands))
    except ValueError:
        return 0.0
    except OverflowError:
        return INFINITY
    return value + 0.0 if value > -INFINITY else 0.0


def expected(a: Observable, vectors: Sequence[Amplitudes]) -> float:
    """tr(Aρ), for the product of these states."""
    psi = kron([v.reshape(2**k, -1) for v, k in zip(vectors, a.qubits, strict=True)])
    if (root := _root(a)) is not None:
        return float(np.linalg.norm(rounding.product(root, psi)) ** 2)
    return float(np.vdot(psi, a.matrix @ psi).real)


@functools.lru_cache(maxsize=64)
def _root(a: Observable) -> Amplitudes | None:
    """R with R†R the matrix, if that is positive. Whether ⟨ψ|R†R|ψ⟩ is zero is a question about
    the amplitudes R|ψ⟩, which the rounding rule settles."""
    values, vectors = np.diagonal(a.matrix).real, np.eye(len(a.matrix), dtype=np.complex128)
    if np.count_nonzero(a.matrix) > np.count_nonzero(values):
        values, vectors = map(dusted, np.linalg.eigh(a.matrix))
    if values.min() < 0:
        return None
    root: Amplitudes = (vectors[:, values > 0] * np.sqrt(values[values > 0])).conj().T
    return root


def kron(arrays: Sequence[Amplitudes], axes: int = 2) -> Amplitudes:
    """The tensor product, axis by axis."""
    result: Amplitudes = np.ones((1,) * axes, dtype=np.complex128)
    for array in arrays:
        left = result.reshape([n for size in result.shape for n in (size, 1)])
        right = array.reshape([n for size in array.shape for n in (1, size)])
        result = (left * right).reshape(np.multiply(result.shape, array.shape).tolist())
    return result


def dusted(array: np.ndarray) -> np.ndarray:
    sizes = np.abs(array)
    return np.where(sizes < _DUST * sizes.max(initial=0), 0, array)
