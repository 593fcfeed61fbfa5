"""Random states and unitaries.

Those in general position are drawn from numbered pools: building one afresh would cost more than
the rest of a program.
"""

import functools
import math

import numpy as np

from generators.choices import Choose
from semantics.core.calculus import Calculus
from semantics.quantum.gates import FIXED, GATES, Gate
from semantics.quantum.placement import Placed
from semantics.quantum.rounding import Amplitudes
from semantics.quantum.states import State

POOL = 256

RARE_AMPLITUDES = (1e-4, 1e-2, 1e-9, 1e-9)
"""The last is too rare to show in 1 − p₀, so only an infinite cost or an exact check sees it."""

STRAY_AMPLITUDES = (1e-9, 1e-9, 1e-6, 1e-4)
"""The least of them is under nearly any threshold, and still shows in an amplitude."""

ANGLES = (math.pi / 2, math.pi / 3, math.pi, -math.pi / 4, 2e-4, 2e-9, 1.0, 0.7, 2.5, -0.3)

_named = functools.cache(State.named)


def width(choose: Choose, usual: int | None = None) -> int:
    """Mostly the `usual` one, or else one or two qubits."""
    return choose.pick((1, usual, usual, usual) if usual else (1, 1, 1, 1, 2, 2, 2, 3))


def basis_state(choose: Choose, qubits: int) -> State:
    return _named(format(choose.integer(0, 2**qubits - 1), f"0{qubits}b"))


def product_state(choose: Choose, qubits: int) -> State:
    return _named(choose.pick("+-") + "".join([choose.pick("01+-") for _ in range(qubits - 1)]))


def entangled_state(choose: Choose, qubits: int) -> State:
    """Two opposite basis states, unevenly weighted or not; of at least two qubits."""
    qubits = max(qubits, 2)
    return _pair(qubits, choose.integer(0, 2**qubits - 1), choose.pick((0.5**0.5, 0.6, -0.6j)))


def complex_state(choose: Choose, qubits: int) -> State:
    return numbered_state(qubits, choose.integer(0, POOL - 1))


def nearly_certain_state(choose: Choose, qubits: int) -> State:
    return _pair(qubits, choose.integer(0, 2**qubits - 1), choose.pick(RARE_AMPLITUDES))


def nearly_special_state(choose: Choose, qubits: int) -> State:
    """Close to a basis state, a product or a pair, for which a shortcut might take it."""
    return _nearly_special(qubits, choose.integer(0, POOL - 1))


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
    return State(v / np.linalg.norm(v))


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
    return numbered_gate(qubits, choose.integer(0, POOL - 1))


STATE_KINDS = {
    "basis": basis_state,
    "product": product_state,
    "entangled": entangled_state,
    "complex": complex_state,
    "nearly certain": nearly_certain_state,
}
_STATE_MIX = [
    *[basis_state, entangled_state, nearly_certain_state, nearly_special_state] * 2,
    *[product_state] * 3,
    *[complex_state] * 6,
]


def state(choose: Choose, usual: int | None = None) -> State:
    """Wide states are stored without their known qubits, so many of them have some."""
    kind = basis_state if (usual or 0) > 3 and choose.chance(0.5) else choose.pick(_STATE_MIX)
    return kind(choose, width(choose, usual))


@functools.cache
def _pair(qubits: int, index: int, other: complex) -> State:
    amplitudes = np.zeros(2**qubits, dtype=np.complex128)
    amplitudes[index], amplitudes[-1 - index] = math.sqrt(1 - abs(other) ** 2), other
    return State.of(amplitudes)


def numbered_state(qubits: int, number: int) -> State:
    return _states(qubits)[number]


@functools.cache
def _states(qubits: int) -> list[State]:
    vectors = _gaussian([qubits, 0], 2**qubits)
    return [State(v) for v in vectors / np.linalg.norm(vectors, axis=1, keepdims=True)]


def numbered_gate(qubits: int, number: int) -> Gate:
    return _gates(qubits)[number]


@functools.cache
def _gates(qubits: int) -> list[Gate]:
    """By the Haar measure."""
    q, r = np.linalg.qr(_gaussian([qubits, 1], 2**qubits, 2**qubits))
    unitaries = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]
    return [Gate((Placed(u, tuple(range(qubits))),), qubits) for u in unitaries]


def _gaussian(seed: list[int], *shape: int) -> Amplitudes:
    """`POOL` arrays of complex numbers."""
    real, imaginary = np.random.default_rng(seed).normal(size=(2, POOL, *shape))
    return np.asarray(real + 1j * imaginary)


@functools.cache
def _nearly_special(qubits: int, number: int) -> State:
    choose = Choose.seeded(number)
    kinds = (basis_state, product_state, *[entangled_state] * (qubits > 1))
    special, off = choose.pick(kinds)(choose, qubits), choose.pick(STRAY_AMPLITUDES)
    amplitudes = special.amplitudes + off * complex_state(choose, qubits).amplitudes
    return State(amplitudes / np.linalg.norm(amplitudes))


class Gates:
    """Named gates, a plugin's included, and matrices; placed, controlled and in circuits."""

    def __init__(self, calculus: Calculus, exact: bool = False) -> None:
        """An `exact` gate is unitary in exact arithmetic too, and its entries are algebraic."""
        entries, self._exact = calculus[GATES].values(), exact
        angles = ANGLES[:4] if exact else ANGLES
        self._fixed = [gate for gate in entries if isinstance(gate, Gate)]
        self._rotations = [r(a) for r in entries if callable(r) for a in angles]
        self._wide = [gate for gate in self._fixed if gate.width > 1]
        self._compound = functools.cache(self._numbered_compound)

    def draw(self, choose: Choose, usual: int | None = None) -> Gate:
        """For states of a `usual` width, it is mostly a circuit that fits them."""
        kind = choose.unit()
        if kind < 0.25:
            return FIXED["H"]
        if kind < 0.7 and not usual:
            return self._simple(choose)
        return self._compound(usual or 3, choose.integer(0, 8 * POOL - 1))

    def _simple(self, choose: Choose) -> Gate:
        if not self._exact and choose.chance(0.2):
            return generic_gate(choose, choose.pick((1, 1, 2)))
        return choose.pick(self._rotations if choose.chance(0.4) else self._fixed)

    def _numbered_compound(self, most: int, number: int) -> Gate:
        choose = Choose.seeded(number)
        reach = choose.integer(min(2, most), most)
        parts = [self._placed(choose, reach) for _ in range(choose.pick((1, 2, 3, reach)))]
        u = Gate.circuit(parts)
        # Idle qubits add width, which decides whether the gate acts at all.
        return Gate(u.parts, u.width + 1) if u.width < most and choose.chance(0.2) else u

    def _placed(self, choose: Choose, reach: int) -> Gate:
        u = choose.pick(self._wide) if choose.chance(0.25) else self._simple(choose)
        while u.width < min(reach, 4) and choose.chance(0.3):
            u = u.controlled(choose.integer(0, 1))
        return u.at(*places(choose, u, reach))


gates = functools.lru_cache(maxsize=8)(Gates)
