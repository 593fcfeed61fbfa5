"""Both sides of Theorem 4.2 share these operations, so an outside reference checks them."""

import pickle

import numpy as np
import pytest
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Statevector, random_statevector, random_unitary

from semantics.paper import PAPER
from semantics.quantum.gates import FIXED, ROTATIONS, Gate
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State

quantum = Quantum(PAPER)

NAMED = {
    "I": library.IGate,
    "X": library.XGate,
    "Y": library.YGate,
    "Z": library.ZGate,
    "H": library.HGate,
    "S": library.SGate,
    "Sdg": library.SdgGate,
    "T": library.TGate,
    "Tdg": library.TdgGate,
    "CNOT": library.CXGate,
    "CZ": library.CZGate,
    "SWAP": library.SwapGate,
    "CCX": library.CCXGate,
    "Rx": library.RXGate,
    "Ry": library.RYGate,
    "Rz": library.RZGate,
    "P": library.PhaseGate,
}


def ours(theirs):
    """Qiskit's qubit 0 is the least significant, and ours the most."""
    return theirs.reverse_qargs().data


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


def random_state(width, seed):
    theirs = random_statevector(2**width, seed)
    return State.of(ours(theirs)), theirs


def random_gate(rng, width):
    """One of ours on random qubits, with Qiskit's operator and those qubits."""
    if rng.random() < 0.6:
        name = rng.choice([name for name, gate in FIXED.items() if gate.width <= width])
        gate, theirs = FIXED[name], Operator(NAMED[name]())
    else:
        theirs = random_unitary(2 ** int(rng.integers(1, min(width, 3) + 1)), rng)
        gate = Gate.of(ours(theirs))
    while gate.width < min(width, 7) and rng.random() < 0.35:
        value = int(rng.integers(2))
        acts, rests = Operator.from_label(str(value)), Operator.from_label(str(1 - value))
        theirs = theirs.tensor(acts) + Operator(np.eye(2**gate.width)).tensor(rests)
        gate = gate.controlled(value)
    qubits = rng.permutation(width)[: gate.width].tolist()
    return gate.at(*qubits), theirs, qubits


@pytest.mark.parametrize("name", FIXED)
def test_fixed_gates(name):
    assert_close(FIXED[name].matrix(), ours(Operator(NAMED[name]())))


@pytest.mark.parametrize("name", ROTATIONS)
@pytest.mark.parametrize("angle", [0, 0.3, -2.5, np.pi, 2 * np.pi, 11])
def test_rotations(name, angle):
    assert_close(ROTATIONS[name](angle).matrix(), ours(Operator(NAMED[name](angle))))


def test_controls_come_first():
    theirs = library.RYGate(0.7).control(2, ctrl_state="10", annotated=False)
    assert_close(ROTATIONS["Ry"](0.7).controlled(1).controlled(0).matrix(), ours(Operator(theirs)))


@pytest.mark.parametrize("width", range(1, 10))
def test_placement_and_circuits(width):
    rng = np.random.default_rng(width)
    psi, expected = random_state(width, rng)
    drawn = [random_gate(rng, width) for _ in range(30)]
    for _, operator, qubits in drawn:
        expected = expected.evolve(operator, qubits)
    circuit = Gate.circuit([gate for gate, _, _ in drawn])
    assert_close(quantum.apply(circuit, psi).amplitudes, ours(expected))
    assert_close(circuit.matrix() @ psi.amplitudes, ours(expected))


def test_a_gate_wider_than_its_state_is_the_identity():
    psi, _ = random_state(2, 0)
    assert quantum.apply(FIXED["X"].at(2), psi) is psi
    assert quantum.apply(FIXED["X"].at(1), psi) != psi


@pytest.mark.parametrize(("left", "right"), [(1, 1), (1, 3), (3, 2), (7, 2)])
def test_tensor(left, right):
    (psi0, theirs0), (psi1, theirs1) = random_state(left, 1), random_state(right, 2)
    assert_close(quantum.tensor(psi0, psi1).amplitudes, ours(theirs0.expand(theirs1)))


@pytest.mark.parametrize("label", ["0", "-", "01+-", "1101000010", "+0000001"])
def test_named_states(label):
    assert_close(State.named(label).amplitudes, Statevector.from_label(label).data)


@pytest.mark.parametrize("width", [1, 2, 4, 6, 7, 10])
@pytest.mark.parametrize("seed", range(6))
def test_measurement_between_gates(width, seed):
    """From a basis state, so that wide states pass through every kind of layout."""
    rng = np.random.default_rng(seed)
    label = "".join(rng.choice(["0", "1"], width))
    psi, expected = State.named(label), Statevector.from_label(label[::-1])
    for _ in range(40):
        drawn = [random_gate(rng, width) for _ in range(rng.integers(1, 4))]
        psi = quantum.apply(Gate.circuit([gate for gate, _, _ in drawn]), psi)
        for _, operator, qubits in drawn:
            expected = expected.evolve(operator, qubits)
        assert_close([quantum.p(0, psi), quantum.p(1, psi)], expected.probabilities([0]))
        expected.seed(rng)
        outcome, expected = expected.measure([0])
        psi = quantum.m(int(outcome), psi)
        assert_close(psi.amplitudes, ours(expected))
        for plain in (State(1j * psi.amplitudes), pickle.loads(pickle.dumps(psi))):
            assert psi == plain
            assert abs(hash(psi) - hash(plain)) <= 1
        assert psi != quantum.apply(FIXED["X"], psi)
