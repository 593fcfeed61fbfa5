"""Bugs in gates, tensoring and measurement, which both sides of Theorem 4.2 share."""

import math

import attrs
import numpy as np

from semantics.quantum import operations
from semantics.quantum.gates import Gate
from semantics.quantum.operations import QUANTUM
from semantics.quantum.states import State
from theorems.framework.mutation import mutant


def _apply(psi: State, u: Gate) -> State:
    image: State = operations.extension.body(psi, u)
    return image


def _collapse(psi: State, i: int) -> State:
    collapsed: State = operations.collapse.body(psi, i)
    return collapsed


def _probability(psi: State, i: int) -> float:
    return float(operations.probability.body(psi, i))


@mutant
@QUANTUM.rule("extension")
def gate_transposed(psi: State, u: Gate) -> State:
    """The state is multiplied as a row vector."""
    parts = tuple([attrs.evolve(part, matrix=part.matrix.T) for part in u.parts])
    return _apply(psi, Gate(parts, u.width))


@mutant
@QUANTUM.rule("extension")
def gate_on_last_qubits(psi: State, u: Gate) -> State:
    """Ū is I ⊗ U, which only a state wider than the gate shows."""
    if u.width >= psi.width:
        return _apply(psi, u)
    return _apply(psi, u.at(*range(psi.width - u.width, psi.width)))


@mutant
@QUANTUM.rule("extension")
def wide_circuit_partly_applied(psi: State, u: Gate) -> State:
    """A circuit wider than its state applies the parts that fit, which a narrow state shows."""
    for part in u.parts:
        psi = _apply(psi, Gate((part,), max(part.qubits) + 1))
    return psi


@mutant
@QUANTUM.rule("extension")
def placement_sorted(psi: State, u: Gate) -> State:
    """CNOT@(1,0) is CNOT@(0,1): the order of the qubits that a gate is placed on is lost."""
    parts = tuple([attrs.evolve(part, qubits=tuple(sorted(part.qubits))) for part in u.parts])
    return _apply(psi, Gate(parts, u.width))


@mutant
@QUANTUM.rule("extension")
def control_values_reversed(psi: State, u: Gate) -> State:
    """ctrl negctrl G is negctrl ctrl G, which only controls of mixed polarity show."""
    parts = tuple([attrs.evolve(part, controls=part.controls[::-1]) for part in u.parts])
    return _apply(psi, Gate(parts, u.width))


@mutant
@QUANTUM.rule("extension")
def idle_width_ignored(psi: State, u: Gate) -> State:
    """l(U) is taken from the parts, so Idle adds no width."""
    width = max([max(part.qubits) + 1 for part in u.parts], default=u.width)
    return _apply(psi, Gate(u.parts, width))


@mutant
@QUANTUM.rule("extension")
def small_amplitudes_flushed(psi: State, u: Gate) -> State:
    """After a gate, amplitudes below 1e-8 are taken for rounding errors."""
    image = _apply(psi, u).amplitudes
    return State(np.where(np.abs(image) < 1e-8, 0, image))


@mutant
@QUANTUM.rule("tensor")
def tensor_conjugates(psi0: State, psi1: State) -> State:
    """The tensor product is the outer product |ψ₀⟩⟨ψ₁|, which only complex phases show."""
    return State(np.outer(psi0.amplitudes, psi1.amplitudes.conj()).ravel())


@mutant
@QUANTUM.rule("tensor")
def tensor_ignores_layout(psi0: State, psi1: State) -> State:
    """⊗ reads the stored vector of a wide state, and not its amplitudes."""
    return State(np.outer(psi0.vector, psi1.vector).ravel())


@mutant
@QUANTUM.rule("tensor")
def near_basis_ancilla_snapped(psi0: State, psi1: State) -> State:
    """A right factor within 1e-7 of a basis state is taken for it, which loses a rare branch."""
    weights = np.abs(psi1.amplitudes) ** 2
    if weights.max() > 1 - 1e-7:
        psi1 = State((weights == weights.max()).astype(np.complex128))
    product: State = operations.tensor.body(psi0, psi1)
    return product


@mutant
@QUANTUM.rule("probability")
def imaginary_parts_ignored(psi: State, i: int) -> float:
    """|α|² is the square of the real part."""
    return float((psi.amplitudes.reshape(2, -1)[i].real ** 2).sum())


@mutant
@QUANTUM.rule("probability")
def last_qubit_decides(psi: State, i: int) -> float:
    """The probabilities are those of the last qubit."""
    return _probability(State(psi.amplitudes.reshape(-1, 2).T.ravel()), i)


@mutant
@QUANTUM.rule("probability")
def nearly_certain_is_certain(psi: State, i: int) -> float:
    """Probabilities are rounded to 7 places, which loses a branch of 1e-8."""
    return round(_probability(psi, i), 7)


@mutant
@QUANTUM.rule("collapse")
def collapse_unnormalised(psi: State, i: int) -> State:
    """The projection is not divided by √pᵢ."""
    p = _probability(psi, i)
    return State(_collapse(psi, i).amplitudes * math.sqrt(p)) if p else psi


@mutant
@QUANTUM.rule("collapse")
def collapse_ignores_entanglement(psi: State, i: int) -> State:
    """The other qubits get their likelier state whatever the outcome: right for a product."""
    if not _probability(psi, i):
        return psi
    likelier = int(_probability(psi, 1) > _probability(psi, 0))
    halves = _collapse(psi, likelier).amplitudes.reshape(2, -1)
    return State((halves if i == likelier else halves[::-1]).ravel())


@mutant
@QUANTUM.rule("collapse")
def impossible_outcome_is_zero(psi: State, i: int) -> State:
    """Mᵢ|ψ⟩ is the zero vector when pᵢ|ψ⟩ = 0."""
    return _collapse(psi, i) if _probability(psi, i) else State(0 * psi.amplitudes)
