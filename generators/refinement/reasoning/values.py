"""States and data, and the ways in which a state is misread."""

from generators import quantum
from generators.refinement.reasoning.author import Author
from generators.refinement.reasoning.scopes import Known, Range, Scope
from generators.refinement.reasoning.slips import Slip
from semantics.core.types import BOOL, NAT, Q
from semantics.cs import syntax as cs
from semantics.quantum.gates import FIXED, Gate
from semantics.refinement.logic.syntax import numeral

_CONTROLLED = FIXED["CNOT"].at(1, 0)


def value(a: Author, scope: Scope, wanted: Range) -> Known:
    """A value in this range, made from a variable if one fits."""
    for v in reversed(scope.of(wanted.base)):
        made = _grown(a, scope, v)
        if fitting := [u for u in (made, v) if u.range.within(wanted)]:
            return fitting[0] if a.choose.chance(0.9) else _closed(a, wanted)
    v = _closed(a, wanted)
    made = _grown(a, scope, v)
    return made if made.range.within(wanted) and a.choose.chance(0.4) else v


def outside(a: Author, scope: Scope, wanted: Range) -> Known:
    """A value just outside this range, which has a limit."""
    beyond = wanted.low - 1 if wanted.high is None else wanted.high + 1
    variables = [v for v in scope.of(wanted.base) if not v.range.within(wanted)]
    return a.choose.pick([_closed(a, Range(wanted.base, beyond, beyond)), *variables])


def _closed(a: Author, wanted: Range) -> Known:
    if wanted.base == BOOL:
        return Known(cs.Con(a.choose.pick(("true", "false"))), wanted)
    low = max(wanted.low, wanted.base != NAT)
    n = a.choose.integer(low, max(low, 2) if wanted.high is None else wanted.high)
    if wanted.base == NAT:
        return Known(numeral(n), Range(NAT, n, n))
    kinds = (quantum.product_state, quantum.complex_state, quantum.nearly_certain_state)
    ket = cs.Ket(a.choose.pick((quantum.basis_state, *kinds))(a.choose, n))
    if wanted.base == Q:
        return Known(ket, Range(Q, n, n))
    return Known(cs.Con(a.choose.pick(("inj0", "inj1")), (ket,)), wanted)


def _grown(a: Author, scope: Scope, v: Known) -> Known:
    """The value under a constructor, a gate or a tensor, or as it is."""
    base, low, high = v.range.base, v.range.low, v.range.high
    if base == NAT and a.choose.chance(0.3):
        return Known(numeral(1, v.term), Range(NAT, low + 1, None if high is None else high + 1))
    if base != Q:
        return v
    if a.choose.chance(0.15):
        other = a.choose.pick([_closed(a, Range(Q, 1, 1)), *scope.without(v.term).of(Q)[-1:]])
        left, right = a.choose.pick([(v, other), (other, v)])
        v = Known(cs.Tensor(left.term, right.term), Range(Q, max(low, 1) + 1))
    return Known(cs.Unitary(_gate(a), v.term), v.range) if a.choose.chance(0.7) else v


def _gate(a: Author) -> Gate:
    """On up to two qubits, and seldom one that a measurement of the first would not notice."""
    gate = a.gates.draw(a.choose)
    if gate.width < 3 and a.choose.chance(0.4):
        return gate
    return a.choose.pick((FIXED["H"], FIXED["H"], FIXED["X"], FIXED["SWAP"], _CONTROLLED))


def widened(gate: Gate) -> Gate:
    """The same gate with one qubit more, so that it is the identity on one width more."""
    return Gate.circuit([gate, FIXED["I"].at(gate.width)])


def read(a: Author, v: cs.Term) -> cs.Term:
    """V as a bound speaks of it."""
    match v:
        case cs.Unitary(gate, operand):
            if a.slips(Slip.GATE_FORGOTTEN, 3 + 2 * (gate.width > 1)):
                return operand
            if a.slips(Slip.GATE_WIDENED, 1.5 * bool(operand.fv)):
                return cs.Unitary(widened(gate), operand)
            return cs.Unitary(gate, read(a, operand))
        case cs.Tensor(left, right):
            return cs.Tensor(right, left) if a.slips(Slip.FACTORS_SWAPPED, 2) else v
        case cs.Collapse(b, operand):
            if a.slips(Slip.COLLAPSE_FORGOTTEN, 0.5):
                return operand
            return cs.Collapse(1 - b, operand) if a.slips(Slip.OTHER_OUTCOME, 0.5) else v
        case cs.Con("s", (n,)):
            return n if a.slips(Slip.SUCCESSOR_FORGOTTEN) else v
    return v
