"""Programs that only apply gates, tensor and measure, rich in placed and controlled gates."""

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.source.generator import Generator
from semantics.core.calculus import Calculus
from semantics.core.types import OUT, Q
from semantics.program import Program
from semantics.quantum.gates import Gate, phase, ry
from semantics.quantum.states import State
from semantics.source.syntax import Case, Ket, Meas, Tensor, Term, Unitary, Var

_NARROW = 3
_MOST_CONTROLLED = 4
_WIDE = 7
"""From this width on, states are stored in another way."""


def circuit(choose: Choose, calculus: Calculus, options: Options) -> Program:
    kinds = [(7.5, _narrow), (2.5, _controls), (0.5, _wide), (1.5, _joined), (3, _delicate)]
    return choose.weighted(kinds)(Generator(choose, calculus, options))


def _narrow(g: Generator) -> Program:
    """meas (U⃗ (… U⃗ |ψ₀⟩ ⊗ |ψ₁⟩ …))"""
    kind = g.choose.unit()
    if kind < 0.15:
        psi = quantum.nearly_round_state(g.choose)
    else:
        psi = quantum.nearly_certain_state(g.choose, 1) if kind > 0.45 else quantum.state(g.choose)
    term: Term = Ket(psi)
    width = psi.width
    while True:
        # A gate that is wider than its state does nothing, which is worth only some of the cases.
        term = _gates(g, term, width + g.choose.chance(0.5))
        psi = (quantum.complex_state if g.choose.chance(0.6) else quantum.basis_state)(g.choose, 1)
        if width >= _NARROW or (width > 1 and g.choose.chance(0.6)):
            return Program(Meas(term), OUT)
        term, width = Tensor(term, Ket(psi)), width + 1


def _delicate(g: Generator) -> Program:
    """U (|ψ₀⟩ ⊗ |ψ₁⟩) ⊗ |ψ₂⟩ or its mirror, in which every operand is nearly a special one."""

    def ket(width: int) -> Term:
        return Ket(quantum.nearly_special_state(g.choose, width))

    u = g.gate()
    if g.choose.chance(0.6):  # nearly the identity
        u = g.choose.pick((ry, phase))(g.choose.pick(quantum.STRAY_AMPLITUDES))
    inner, outer = Unitary(u, Tensor(ket(1), ket(1))), ket(g.choose.pick((1, 2)))
    return Program(Tensor(outer, inner) if g.choose.chance(0.5) else Tensor(inner, outer), Q)


def _controls(g: Generator) -> Program:
    """U |ψ⟩ for a gate with several controls, and a state in which every setting of them shows."""
    width = g.choose.integer(_NARROW, _MOST_CONTROLLED)
    u = _scattered(g, _under_controls(g, width), width)
    return Program(Unitary(u, Ket(quantum.complex_state(g.choose, width))), Q)


def _wide(g: Generator) -> Program:
    """case meas (U⃗ |ψ⟩) of {injᵢ(x) ↦ meas (U⃗ x) | y ↦ y}"""
    before, after = Meas(_gates(g, _wide_ket(g), _WIDE)), Meas(_gates(g, Var("x"), _WIDE))
    return Program(Case(before, g.constructor(OUT).name, ("x",), after, "y", Var("y")), OUT)


def _joined(g: Generator) -> Program:
    """A wide state, as a gate or a measurement leaves it, on either side of ⊗."""
    psi, qubit = _wide_ket(g), Ket(quantum.complex_state(g.choose, 1))
    left, measuring = g.choose.chance(0.5), g.choose.chance(0.3)
    u = _scattered(g, _under_controls(g, g.choose.pick((1, _NARROW))), _WIDE)
    wide = Var("x") if measuring else Unitary(u, psi)
    term: Term = Tensor(wide, qubit) if left else Tensor(qubit, wide)
    if measuring:
        term = Case(Meas(psi), g.constructor(OUT).name, ("x",), term, "y", qubit)
    return Program(term, Q)


def _wide_ket(g: Generator) -> Term:
    """Stored in full, as when it is read from a file, so that a failure replays."""
    psi = g.choose.pick((quantum.basis_state, quantum.product_state))(g.choose, _WIDE)
    return Ket(State(psi.amplitudes))


def _gates(g: Generator, t: Term, reach: int) -> Term:
    for _ in range(g.choose.integer(1, 2)):
        parts = g.choose.integer(1, (reach + 1) // 2)
        u = Gate.circuit([_placed(g, reach) for _ in range(parts)])
        # Idle qubits add width, which decides whether the gate acts at all.
        t = Unitary(Gate(u.parts, max(u.width, reach)) if g.choose.chance(0.3) else u, t)
    return t


def _placed(g: Generator, reach: int) -> Gate:
    u = g.gate()
    while u.width < min(reach, _NARROW) and g.choose.chance(0.5):
        u = u.controlled(g.choose.integer(0, 1))
    return _scattered(g, u, g.choose.integer(1, reach))


def _under_controls(g: Generator, width: int) -> Gate:
    """A gate with controls up to this width, mostly of alternating polarity."""
    u, value = g.gate(), g.choose.integer(0, 1)
    while u.width < width:
        u, value = u.controlled(value), value ^ g.choose.chance(0.75)
    return u


def _scattered(g: Generator, u: Gate, reach: int) -> Gate:
    return u.at(*quantum.places(g.choose, u, reach))
