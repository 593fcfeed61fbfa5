"""Tiny programs that look as if they could be rewritten, and differ in one detail from those that
can: a circuit with one part unlike the rest, an unused result with an effect behind it, and a case
that is the identity but for its cost."""

from generators import quantum
from generators.choices import Choose
from generators.laws.copies import field_names
from generators.options import Options
from generators.source.generator import Generator
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, OUT, Constructor, Q, Type
from semantics.limits.cost_structures import OBSERVANT
from semantics.program import Given, Program
from semantics.quantum.gates import Gate, phase
from semantics.source.syntax import (
    EXPONENTIAL,
    App,
    Arrow,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Term,
    Tick,
    Unitary,
    Var,
    let,
    numeral,
)

_DIAGONAL = [phase(angle) for angle in (1.0, 2.5, -0.3)]


def odd_circuit(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """U t, mostly measured, where t is a state, a product or another circuit."""
    shape, width = choose.unit(), choose.pick((2, 2, 3))
    term: Term = _ket(choose, width)
    if shape > 0.7:
        left = choose.integer(1, width - 1)
        term = Tensor(_ket(choose, left), _ket(choose, width - left))
    elif shape > 0.5:
        # One that is too wide does nothing, and neither would its product with U.
        term = Unitary(_odd_one_out(choose, width + choose.chance(0.3)), term)
    term = Unitary(_odd_one_out(choose, width), term)
    term, ty = (term, Q) if choose.chance(0.15) else (Meas(term), OUT)
    return Program(term, ty, structure=options.structure or OBSERVANT)


def _odd_one_out(choose: Choose, width: int) -> Gate:
    """A circuit whose parts keep off some qubit, or are diagonal on it, but for any one part."""
    qubit = width - 1 if choose.chance(0.2) else 0
    others = [q for q in range(width) if q != qubit]
    count, diagonal = choose.pick((2, 3, 3)), choose.chance(0.2)
    parts = [
        choose.pick(_DIAGONAL).at(qubit)
        if diagonal
        else quantum.generic_gate(choose, 1).at(choose.pick(others))
        for _ in range(count - 1)
    ]
    odd, other = quantum.generic_gate(choose, 1), choose.pick(others)
    if choose.chance(0.45):
        odd = odd.controlled(1).at(*choose.pick(((other, qubit), (other, qubit), (qubit, other))))
    else:
        odd = odd.at(qubit)
    parts.insert(choose.integer(0, count - 1), odd)
    return Gate.circuit(parts)


def dead_code(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """A result is thrown away, but computing it diverges or costs, always or on one branch."""
    place, kind = choose.unit(), choose.unit()
    g = Generator(choose, calculus, options)
    ty: Type = choose.pick((NAT, Q))
    effect = _effect(g, ty, kind)
    given: tuple[Given, ...] = ()
    if choose.chance(0.15):  # the effect is not in the text of the term
        given = (Given("g", Arrow(NAT, EXPONENTIAL, ty), Lam("n", effect), exponential=True),)
        effect = App(Var("g"), numeral(0))
    if choose.chance(0.3):
        effect, ty = _inside(g, effect, ty)
    term = _discarding(g, effect, ty, place)
    return Program(term, NAT, given, None, options.structure or OBSERVANT, g.grammar.declared)


def _effect(g: Generator, ty: Type, kind: float) -> Term:
    if kind > 0.8:
        return Tick(g.leaf((), ty))
    call = App(Var("f"), Var("n"))
    endless = App(Letrec("f", "n", Tick(call) if kind > 0.7 else call), numeral(0))
    if g.choose.chance(0.25):
        coin, c = Meas(_ket(g.choose, 1)), g.constructor(OUT).name
        arms = g.choose.pick(((endless, g.leaf((), ty)), (g.leaf((), ty), endless)))
        return Case(coin, c, ("q",), arms[0], "q", arms[1])
    return endless


def _inside(g: Generator, t: Term, ty: Type) -> tuple[Term, Type]:
    """`t` as the operand of a construct that has no effect of its own."""
    if ty == NAT:
        return Con("s", (t,)), NAT
    other = _ket(g.choose, 1)
    qubits: list[Term] = [Unitary(g.gate(), t), Tensor(t, other), Tensor(other, t)]
    return (Meas(t), OUT) if g.choose.chance(0.3) else (g.choose.pick(qubits), Q)


def _discarding(g: Generator, t: Term, ty: Type, place: float) -> Term:
    """A term that runs `t`, and whose result does not depend on it."""
    rest = g.choose.pick((numeral(0), Tick(numeral(0))))
    if place < 0.45:
        return let("u", t, rest)
    if place < 0.55:  # either argument of a curried function
        first, second = g.choose.pick(((t, numeral(0)), (numeral(0), t)))
        return App(App(Lam("u", Lam("v", rest)), first), second)
    if place < 0.77:  # a field, under a constructor that decides the case
        c = "s" if ty == NAT else "inj0"
        t = Con(c, (t,)) if ty != OUT else t
        return Case(t, c, ("u",), rest, "u", numeral(1))
    return Case(Meas(t) if ty == Q else t, "s" if ty == NAT else "inj1", ("u",), rest, "u", rest)


def rebuilt_data(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """A value meets its own pattern and another, and each arm returns all that it has bound.

    Other programs seldom let the variable of a default reach their result.
    """
    g = Generator(choose, calculus, options)
    wanted = [c for c in g.grammar.constructors if c.result == options.only]
    built = choose.weighted([(_weight(c), c) for c in wanted or g.grammar.constructors])
    others = [c for c in g.grammar.constructors if c.result == built.result and c is not built]
    term: Term = Con(built.name, tuple([g.leaf((), b) for b in built.fields]))
    # Each arm runs once, since a second run might undo a fault of the first.
    for c in [choose.pick(others), built] if others else [built]:
        xs = field_names(c)
        term = Case(term, c.name, xs, Tick(Con(c.name, tuple(map(Var, xs)))), "y", Var("y"))
    structure = options.structure or OBSERVANT
    return Program(term, built.result, (), None, structure, g.grammar.declared)


def _weight(c: Constructor) -> float:
    """Types do not tell a recursive field from the whole, so only running it can."""
    return 2 if c.result in c.fields else 1 if c.fields else 0.2


def _ket(choose: Choose, qubits: int) -> Term:
    return Ket(quantum.complex_state(choose, qubits))
