"""Section 3.2 read literally: every operation is a product of full matrices."""

import functools
import math

import numpy as np

from semantics.quantum.gates import Gate
from semantics.quantum.placement import Placed
from semantics.quantum.rounding import Amplitudes


def apply(u: Gate, psi: Amplitudes) -> Amplitudes:
    """Ū|ψ⟩, where U is the product of its parts, and Ū is I if l(U) > l(ψ)"""
    n = _length(psi)
    for part in u.parts if u.width <= n else ():
        psi = _placed(part, n) @ psi
    return psi


def tensor(psi0: Amplitudes, psi1: Amplitudes) -> Amplitudes:
    return np.array([a * b for a in psi0.tolist() for b in psi1.tolist()])


def density(psi: Amplitudes) -> Amplitudes:
    """|ψ⟩⟨ψ|"""
    return np.outer(psi, psi.conj())


def probability(i: int, psi: Amplitudes) -> float:
    """pᵢ|ψ⟩ = tr(|i⟩⟨i|, extended, · |ψ⟩⟨ψ|)"""
    return float(np.einsum("jk,kj", _projector(i, _length(psi)), density(psi)).real)


def collapse(i: int, psi: Amplitudes) -> Amplitudes:
    """Mᵢ|ψ⟩ = |i⟩⟨i|, extended, / √(pᵢ|ψ⟩) · |ψ⟩, or |ψ⟩ if pᵢ|ψ⟩ = 0"""
    p = probability(i, psi)
    return _projector(i, _length(psi)) @ psi / math.sqrt(p) if p else psi


def _length(psi: Amplitudes) -> int:
    return round(math.log2(len(psi)))


def _extended(u: Amplitudes, n: int) -> Amplitudes:
    """Ūₙ = U ⊗ I if l(U) ≤ n, and I otherwise"""
    if len(u) > 2**n:
        return np.eye(2**n, dtype=np.complex128)
    return np.asarray(np.kron(u, np.eye(2**n // len(u))), dtype=np.complex128)


@functools.cache
def _projector(i: int, n: int) -> Amplitudes:
    ket = np.eye(2, dtype=np.complex128)[i]
    return _extended(np.outer(ket, ket), n)


def _placed(part: Placed, n: int) -> Amplitudes:
    """P† · (U ⊗ I) · P, where the permutation P brings the part's qubits to the front."""
    order = [*part.qubits, *(q for q in range(n) if q not in part.qubits)]
    bits = [np.arange(2**n) >> (n - 1 - q) & 1 for q in order]
    moved = functools.reduce(lambda high, bit: 2 * high + bit, bits)
    return _extended(_controlled(part), n).take(moved, 0).take(moved, 1)


def _controlled(part: Placed) -> Amplitudes:
    """|b⟩⟨b| ⊗ U + |1−b⟩⟨1−b| ⊗ I, for each control b."""
    u = part.matrix
    for b in reversed(part.controls):
        blocks = np.kron(_projector(b, 1), u) + np.kron(_projector(1 - b, 1), np.eye(len(u)))
        u = np.asarray(blocks, dtype=np.complex128)
    return u
