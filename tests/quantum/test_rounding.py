"""Rounding must neither invent a branch nor lose one."""

import math

import numpy as np
import pytest

from semantics.paper import PAPER
from semantics.quantum.gates import FIXED, Gate, rx, ry
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State

quantum = Quantum(PAPER)
H, T = FIXED["H"], FIXED["T"]

pytestmark = pytest.mark.parametrize("zero", [State.named("0" * n) for n in (1, 5, 9)])


def one_by_one(gates, psi):
    for gate in gates:
        psi = quantum.apply(gate, psi)
    return psi


@pytest.mark.parametrize("gates", [[H, *[T] * 8, H], [ry(0.1)] * 7 + [ry(-0.7)], [rx(2 * math.pi)]])
def test_what_cancels_is_exactly_zero(zero, gates):
    for psi in (one_by_one(gates, zero), quantum.apply(Gate.circuit(gates), zero)):
        assert (quantum.p(0, psi), quantum.p(1, psi)) == (1, 0)
        assert quantum.m(1, psi) is psi


@pytest.mark.parametrize("angle", [1e-4, 1e-14, 1e-100])
def test_a_tiny_amplitude_that_nothing_cancelled_is_kept(zero, angle):
    psi = quantum.apply(Gate.circuit([ry(angle), T]), zero)
    assert quantum.p(1, psi) == pytest.approx(math.sin(angle / 2) ** 2, rel=1e-12, abs=0)
    assert psi != zero


def test_a_rare_branch_survives_a_near_cancellation(zero):
    psi = one_by_one([H, ry(2e-10), H], zero)
    assert quantum.p(1, psi) == pytest.approx(1e-20, rel=1e-4, abs=0)


def test_states_are_equal_up_to_phase_and_rounding(zero):
    psi = one_by_one([H, T], zero)
    for same in (one_by_one([T] * 8, psi), State(np.exp(0.3j) * psi.amplitudes)):
        assert same == psi
        assert hash(same) == hash(psi)


def test_a_slow_drift_is_no_cycle(zero):
    psi = quantum.apply(H, zero)
    assert quantum.apply(ry(1e-10), psi) != psi


def test_states_of_different_widths_differ(zero):
    assert zero != State.named("0" * (zero.width + 1))
