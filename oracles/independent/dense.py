"""Section 3.2 read literally: every operation is a product of full matrices."""

import functools
import math

import numpy as np

from semantics.quantum.gates import Gate, Placed
from semantics.quantum.rounding import Amplitudes


def extended(u: Amplitudes, n: int) -> Amplitudes:
    """Ūₙ = U ⊗ I if l(U) ≤ n, and I otherwise"""
    if len(u) > 2**n:
        return np.eye(2**n, dtype=np.complex128)
    return np.asarray(np.kron(u, np.eye(2**n // len(u))), dtype=np.complex128)


def apply(u: Gate, psi: Amplitudes) -> Amplitudes:
    """Ū|ψ⟩"""
    return _extended_gate(u, _length(psi)) @ psi


def tensor(psi0: Amplitudes, psi1: Amplitudes) -> Amplitudes:
    return np.array([a * b for a in psi0.tolist() for b in psi1.tolist()])


def probability(i: int, psi: Amplitudes) -> float:
    """pᵢ|ψ⟩ = tr(|i⟩⟨i|, extended, · |ψ⟩⟨ψ|)"""
    return float(np.trace(_projector(i, _length(psi)) @ np.outer(psi, psi.conj())).real)


def collapse(i: int, psi: Amplitudes) -> Amplitudes:
    """Mᵢ|ψ⟩ = |i⟩⟨i|, extended, / √(pᵢ|ψ⟩) · |ψ⟩, or |ψ⟩ if pᵢ|ψ⟩ = 0"""
    p = probability(i, psi)
    return _projector(i, _length(psi)) / math.sqrt(p) @ psi if p else psi


def _length(psi: Amplitudes) -> int:
    return round(math.log2(len(psi)))


@functools.cache
def _projector(i: int, n: int) -> Amplitudes:
    ket = np.eye(2, dtype=np.complex128)[i]
    return extended(np.outer(ket, ket), n)


@functools.lru_cache(maxsize=1024)
def _extended_gate(u: Gate, n: int) -> Amplitudes:
    if u.width > n:
        return np.eye(2**n, dtype=np.complex128)
    return extended(functools.reduce(np.matmul, [_placed(p, u.width) for p in u.parts[::-1]]), n)


def _placed(part: Placed, n: int) -> Amplitudes:
    """P† · (U ⊗ I) · P, where the permutation P brings the part's qubits to the front."""
    order = [*part.qubits, *(q for q in range(n) if q not in part.qubits)]
    labels = [format(x, f"0{n}b") for x in range(2**n)]
    moved = [int("".join([label[q] for q in order]), 2) for label in labels]
    return extended(_controlled(part), n)[np.ix_(moved, moved)]


def _controlled(part: Placed) -> Amplitudes:
    """|b⟩⟨b| ⊗ U + |1−b⟩⟨1−b| ⊗ I, for each control b."""
    u = part.matrix
    for b in reversed(part.controls):
        blocks = np.kron(_projector(b, 1), u) + np.kron(_projector(1 - b, 1), np.eye(len(u)))
        u = np.asarray(blocks, dtype=np.complex128)
    return u
