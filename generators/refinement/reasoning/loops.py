"""Recursive functions whose least fixed points have closed forms.

Among the slips are types that every unfolding preserves, and that only admissibility rules out.
"""

import attrs

from generators import quantum
from generators.refinement.reasoning.author import Author, plus, times
from generators.refinement.reasoning.scopes import Costed, Function, Range, real
from generators.refinement.reasoning.slips import Slip
from generators.refinement.reasoning.values import widened
from semantics.core.types import NAT, Q
from semantics.cs import syntax as cs
from semantics.limits.extended import INFINITY
from semantics.quantum.gates import FIXED
from semantics.quantum.states import State
from semantics.refinement.logic.syntax import INFINITE, ZERO, Probability

_PLUS = cs.Ket(State.named("+"))


def loop(a: Author, after: Costed) -> Function:
    """A letrec that goes on with `after` if it ends."""
    f, cost = a.variable("f"), real(a.choose.pick((1, 1, 2, 0.5)))
    make = a.choose.weighted(
        [(3, _toss), (2, _countdown), (2.5, _retry), (2.5, _stall), (1, _spin)]
    )
    body = make(a, f, cost, after)
    return attrs.evolve(body, term=cs.Letrec(f.name, body.x, body.term))


def _toss(a: Author, f: cs.Var, cost: cs.Real, after: Costed) -> Function:
    """r +̂ (T +_{p₀(X)} F (U M₁X)), which once it has seen 1 leaves with a fixed probability"""
    x, gate = a.variable(Q), a.gates.draw(a.choose)
    gate = gate if gate.width == 1 else FIXED["H"]
    leaving, staying = State.named("1").after(gate).weights()
    ends = after.bound if leaving else times(Probability(0, x), after.bound)
    rounds = times(real(1 + staying / leaving if leaving else INFINITY), Probability(1, x))
    if leaving and not a.kost.forgetful and a.slips(Slip.SHAVED):
        rounds = a.shaved(rounds)
    if a.slips(Slip.GATE_WIDENED, 2):
        gate = widened(gate)
    again = cs.App(f, cs.Unitary(gate, cs.Collapse(1, x)))
    bound = plus(plus(a.paid(cost), ends), times(a.paid(cost), rounds))
    return Function(cs.Add(cost, cs.Bary(after.term, x, again)), x.name, Range(Q), bound)


def _countdown(a: Author, f: cs.Var, cost: cs.Real, after: Costed) -> Function:
    """case N of { s(M) ↦ r +̂ F M | Y ↦ T }"""
    n, m, y = [a.variable(NAT) for _ in range(3)]
    again = cs.Add(cost, cs.App(f, n if a.slips(Slip.NO_PROGRESS) else m))
    body = cs.Case(n, "s", (m.name,), again, y.name, after.term)
    each = a.shaved(cost) if not a.kost.forgetful and a.slips(Slip.SHAVED) else cost
    return Function(body, n.name, Range(NAT), plus(times(a.paid(each), n), after.bound))


def _retry(a: Author, f: cs.Var, cost: cs.Real, after: Costed) -> Function:
    """r +̂ (T +_{p₀|ψ⟩} F X), whose iterates all stay below their supremum"""
    x = a.variable(NAT)
    coin = a.choose.pick((_PLUS, _PLUS, cs.Ket(quantum.complex_state(a.choose, 1))))
    zero, one = coin.state.weights()
    bound = plus(times(a.paid(cost), real(1 + one / zero)), after.bound)
    body = cs.Add(cost, cs.Bary(after.term, coin, cs.App(f, x)))
    strict = coin is _PLUS and a.slips(Slip.STRICT, 8)
    return Function(body, x.name, Range(NAT), bound, "<" if strict else "<=")


def _stall(a: Author, f: cs.Var, cost: cs.Real, after: Costed) -> Function:
    """T +_{p₀(X)} F M₁X, which never ends once it has seen 1"""
    x = a.variable(Q)
    body = cs.Bary(after.term, x, cs.App(f, cs.Collapse(1, x)))
    if a.slips(Slip.DIVERGENCE_FORGOTTEN, 6):
        return Function(body, x.name, Range(Q), after.bound, "=")
    return Function(body, x.name, Range(Q), times(Probability(0, x), after.bound))


def _spin(a: Author, f: cs.Var, cost: cs.Real, after: Costed) -> Function:
    """F X and r +̂ F X, which never end"""
    domain = a.range()
    x = a.variable(domain.base)
    if a.choose.chance(0.5):
        body = cs.Add(cost, cs.App(f, x))
        relation = "<" if a.slips(Slip.STRICT, 12) else "<="
        return Function(body, x.name, domain, a.paid(INFINITE), relation)
    if a.slips(Slip.DIVERGENCE_FORGOTTEN, 12):
        return Function(cs.App(f, x), x.name, domain, real(1), a.choose.pick(("=", ">=")))
    return Function(cs.App(f, x), x.name, domain, ZERO)
