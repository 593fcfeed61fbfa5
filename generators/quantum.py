"""Random states and unitaries.

Those in general position are drawn from numbered pools: building one afresh would cost more than
the rest of a program.
"""

import functools
import math

import numpy as np

from generators.choices import Choose
from semantics.core.calculus import Calculus
from semantics.quantum.gates import GATES, Gate
from semantics.quantum.states import State

POOL = 256

RARE_AMPLITUDES = (1e-4, 1e-2, 1e-9, 1e-9)
"""The last is too rare to show in 1 − p₀, so only an infinite cost or an exact check sees it."""

STRAY_AMPLITUDES = (1e-9, 1e-9, 1e-6, 1e-4)
"""The least of them is under nearly any threshold, and still shows in an amplitude."""

ROUND_PROBABILITIES = (0.5, 0.5, 0.25, 0.75, 1.0, 0.0)
NEAR = (1e-5, 1e-7, 3e-4)
"""How far a number is from a round one: little enough to be snapped, and enough to show."""

ANGLES = (math.pi / 2, math.pi / 3, math.pi, -math.pi / 4, 2e-4, 1.0, 0.7, 2.5, -0.3)

_named = functools.cache(State.named)


def width(choose: Choose) -> int:
    return choose.pick((1, 1, 1, 1, 2, 2, 2, 3))


def basis_state(choose: Choose, qubits: int) -> State:
    return _named(format(choose.integer(0, 2**qubits - 1), f"0{qubits}b"))


def product_state(choose: Choose, qubits: int) -> State:
    return _named(choose.pick("+-") + "".join([choose.pick("01+-") for _ in range(qubits - 1)]))


def entangled_state(choose: Choose, qubits: int) -> State:
    """Two opposite basis states, unevenly weighted or not; of at least two qubits."""
    qubits = max(qubits, 2)
    return _pair(qubits, choose.integer(0, 2**qubits - 1), choose.pick((0.5**0.5, 0.6, -0.6j)))


def complex_state(choose: Choose, qubits: int) -> State:
    return _generic_state(qubits, choose.integer(0, POOL - 1))


def nearly_certain_state(choose: Choose, qubits: int) -> State:
    return _pair(qubits, choose.integer(0, 2**qubits - 1), choose.pick(RARE_AMPLITUDES))


def nearly_round_state(choose: Choose) -> State:
    """One qubit, whose p₁ is close to a number that a shortcut might take it for."""
    p, off = choose.pick(ROUND_PROBABILITIES), choose.pick(NEAR)
    return _pair(1, 0, math.sqrt(abs(p - off)))


def nearly_special_state(choose: Choose, qubits: int) -> State:
    """A basis state, a product or a pair, with a little of a state in general position."""
    kinds = (basis_state, basis_state, product_state, *[entangled_state] * (qubits > 1))
    special, off = choose.pick(kinds)(choose, qubits), choose.pick(STRAY_AMPLITUDES)
    amplitudes = special.amplitudes + off * complex_state(choose, qubits).amplitudes
    return State.of(amplitudes / np.linalg.norm(amplitudes))


def nudged_state(choose: Choose, psi: State) -> State:
    """One that a careless comparison would take for `psi`."""
    v, at = psi.amplitudes.copy(), choose.integer(0, 2**psi.width - 1)
    match choose.integer(0, 4):
        case 0:  # the same probabilities, and the same real part of the density matrix
            v = v.conj()
        case 1:  # the same probabilities
            v[at] *= choose.pick((-1, 1j))
        case 2:  # the same amplitudes
            v[[at, at - 1]] = v[[at - 1, at]]
        case 3:  # the same first qubits
            v = np.outer(v, (1, 0)).ravel()
        case _:
            v[at] += choose.pick(STRAY_AMPLITUDES)
    return State.of(v / np.linalg.norm(v))


def nudged_gate(choose: Choose, u: Gate) -> Gate:
    """`u` with one more part, or on other qubits."""
    if choose.chance(0.5):
        return u.at(*places(choose, u, u.width + 1))
    return Gate.circuit([u, generic_gate(choose, 1).at(choose.integer(0, u.width - 1))])


def places(choose: Choose, gate: Gate, reach: int) -> list[int]:
    """Distinct qubits for the gate, among the first `reach` if it fits there."""
    free = list(range(max(gate.width, reach)))
    return [free.pop(choose.integer(0, len(free) - 1)) for _ in range(gate.width)]


def generic_gate(choose: Choose, qubits: int) -> Gate:
    return _generic_gate(qubits, choose.integer(0, POOL - 1))


STATE_KINDS = {
    "basis": basis_state,
    "product": product_state,
    "entangled": entangled_state,
    "complex": complex_state,
    "nearly certain": nearly_certain_state,
}
_STATE_MIX = [
    STATE_KINDS[kind]
    for kind, times in zip(STATE_KINDS, (2, 3, 2, 5, 2), strict=True)
    for _ in range(times)
]


def state(choose: Choose) -> State:
    return choose.pick(_STATE_MIX)(choose, width(choose))


@functools.cache
def _pair(qubits: int, index: int, other: complex) -> State:
    amplitudes = np.zeros(2**qubits, dtype=np.complex128)
    amplitudes[index], amplitudes[-1 - index] = math.sqrt(1 - abs(other) ** 2), other
    return State.of(amplitudes)


@functools.cache
def _generic_state(qubits: int, number: int) -> State:
    return State.of(_haar(qubits, POOL + number)[0])


def _haar(qubits: int, number: int) -> np.ndarray:
    real, imaginary = np.random.default_rng([qubits, number]).normal(size=(2, 2**qubits, 2**qubits))
    q, r = np.linalg.qr(real + 1j * imaginary)
    unitary: np.ndarray = q * np.sign(np.diag(r))
    return unitary


class Gates:
    """Named gates, a plugin's included; placed ones; circuits; and matrices in general position."""

    def __init__(self, calculus: Calculus) -> None:
        entries = calculus[GATES].values()
        self._fixed = [gate for gate in entries if isinstance(gate, Gate)]
        self._rotations = [r(a) for r in entries if callable(r) for a in ANGLES]
        self._hadamard = calculus[GATES]["H"]

    def draw(self, choose: Choose) -> Gate:
        kind = choose.unit()
        if kind < 0.25:
            return self._hadamard  # type: ignore[return-value]
        if kind < 0.7:
            return self._named(choose)
        if kind < 0.82:
            return self._placed(choose)
        if kind < 0.88:
            return Gate.circuit([self._named(choose), self._placed(choose)])
        return generic_gate(choose, choose.pick((1, 1, 2)))

    def _named(self, choose: Choose) -> Gate:
        return choose.pick(self._rotations if choose.chance(0.4) else self._fixed)

    def _placed(self, choose: Choose) -> Gate:
        gate = self._named(choose)
        qubits = places(choose, gate, choose.pick((2, 2, 3)))
        return _at(gate, tuple([part.label for part in gate.parts]), *qubits)


@functools.cache
def _generic_gate(qubits: int, number: int) -> Gate:
    return Gate.of(_haar(qubits, number))


@functools.cache
def _at(gate: Gate, labels: tuple[str, ...], *qubits: int) -> Gate:
    """Z equals P(π), so without `labels` a program's text would depend on which came first."""
    return gate.at(*qubits)
