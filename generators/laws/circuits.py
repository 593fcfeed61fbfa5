"""Programs that only apply gates, tensor and measure, rich in placed and controlled gates."""

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.source.generator import Generator
from semantics.core.calculus import Calculus
from semantics.core.types import OUT
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.source.syntax import Case, Ket, Meas, Tensor, Term, Unitary, Var

_NARROW = 3
_WIDE = 7
"""From this width on, states are stored in another way."""


def circuit(choose: Choose, calculus: Calculus, options: Options) -> Program:
    g = Generator(choose, calculus, options)
    return Program(_wide(g) if choose.chance(0.06) else _narrow(g), OUT)


def _narrow(g: Generator) -> Term:
    """meas (U⃗ (… U⃗ |ψ₀⟩ ⊗ |ψ₁⟩ …))"""
    rare = g.choose.chance(0.55)
    psi = quantum.nearly_certain_state(g.choose, 1) if rare else quantum.state(g.choose)
    term: Term = Ket(psi)
    width = psi.width
    while True:
        # A gate that is wider than its state does nothing, which is worth only some of the cases.
        term = _gates(g, term, width + g.choose.chance(0.5))
        psi = (quantum.complex_state if g.choose.chance(0.6) else quantum.basis_state)(g.choose, 1)
        if width >= _NARROW or (width > 1 and g.choose.chance(0.6)):
            return Meas(term)
        term, width = Tensor(term, Ket(psi)), width + 1


def _wide(g: Generator) -> Term:
    """case meas (U⃗ |ψ⟩) of {injᵢ(x) ↦ meas (U⃗ x) | y ↦ y}"""
    psi = g.choose.pick((quantum.basis_state, quantum.product_state))(g.choose, _WIDE)
    before, after = Meas(_gates(g, Ket(psi), _WIDE)), Meas(_gates(g, Var("x"), _WIDE))
    return Case(before, g.constructor(OUT).name, ("x",), after, "y", Var("y"))


def _gates(g: Generator, t: Term, reach: int) -> Term:
    for _ in range(g.choose.integer(1, 2)):
        parts = g.choose.integer(1, (reach + 1) // 2)
        t = Unitary(Gate.circuit([_placed(g, reach) for _ in range(parts)]), t)
    return t


def _placed(g: Generator, reach: int) -> Gate:
    u, choose = g.gate(), g.choose
    u = (
        u.controlled(choose.integer(0, 1))
        if u.width < min(reach, _NARROW) and choose.chance(0.5)
        else u
    )
    free = list(range(max(u.width, choose.integer(1, reach))))
    return u.at(*[free.pop(choose.integer(0, len(free) - 1)) for _ in range(u.width)])
