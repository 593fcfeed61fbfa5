"""Wide states take no more memory than they must, and no more than the budget gives."""

import pytest

from semantics.core.errors import OutOfBudget
from semantics.paper import PAPER
from semantics.quantum.gates import FIXED, Gate
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State


def test_only_qubits_in_superposition_are_stored():
    quantum = Quantum(PAPER)
    circuit = Gate.circuit([FIXED["H"].at(7), FIXED["X"].at(39), FIXED["CNOT"].at(7, 0)])
    psi = quantum.apply(circuit, State.named("0" * 40))
    assert (psi.width, len(psi.vector)) == (40, 4)
    assert quantum.m(1, psi) == State.named("10000001" + "0" * 31 + "1")


def test_states_count_against_the_budget_only_while_they_are_kept(monkeypatch):
    monkeypatch.setattr("semantics.quantum.memory._STATES_HELD", 1)
    quantum, psi = Quantum(PAPER), State.named("+" * 18)
    kept = [quantum.apply(FIXED["T"], psi) for _ in range(16)]
    with pytest.raises(OutOfBudget, match="more than 64 MB of quantum states"):
        quantum.apply(FIXED["T"], psi)
    kept.pop()
    assert quantum.apply(FIXED["T"], psi) == kept[0]


def test_a_vector_too_large_for_memory_is_never_made(monkeypatch):
    monkeypatch.setattr("semantics.quantum.layouts._MOST_AXES", 12)
    circuit = Gate.circuit([FIXED["H"].at(k) for k in range(40)])
    with pytest.raises(OutOfBudget, match="more than 12 qubits in superposition"):
        Quantum(PAPER).apply(circuit, State.named("0" * 40))
