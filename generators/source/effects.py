"""Productions for what only divergence shows: the order of evaluation, and rare branches."""

from generators import quantum
from generators.source.generator import Generator
from generators.source.productions import production
from generators.source.scopes import Scope
from semantics.core.types import OUT, Q, Type
from semantics.source.syntax import App, Case, Con, Ket, Letrec, Meas, Term, Tick, Var, let, numeral

_TRIES = 12
_LATE = 24
"""Divergence is kept to subterms this small, or it would cut off most of the program."""


def endless(costly: bool, counting: bool = False) -> Term:
    n: Term = Var("n")
    call = App(Var("f"), Con("s", (n,)) if counting else n)
    return App(Letrec("f", "n", Tick(call) if costly else call), numeral(0))


@production(0.15, needs=5)
def diverge(g: Generator, scope: Scope, ty: Type, size: int) -> Term | None:
    """Runs for ever, with or without cost, in a cycle or through ever new configurations."""
    return endless(g.choose.chance(0.5), g.choose.chance(0.15)) if size <= _LATE else None


@production(1.1, needs=8)
def race(g: Generator, scope: Scope, ty: Type, size: int) -> Term | None:
    """Any construct, a plugin's too, whose operands in turn tick and diverge for free.

    Its cost then tells which operand ran first.
    """
    for _ in range(_TRIES if size <= _LATE else 0):
        of = g.choose.pick((Q, Q, Q, g.type(), *g.grammar.data))
        # In the empty scope, an attempt that is not kept has spent nothing.
        forms = g.forms(of, own=g.choose.chance(0.7))
        t = g.choose.pick(forms)(g, (), of, 4) if forms else None
        if t is not None and t.children()[1:]:
            return raced(g, t) if of == ty else let("x", raced(g, t), g.leaf((), ty))
    return None


def raced(g: Generator, t: Term) -> Term:
    """One operand costs something and another diverges, so the cost says which ran first."""
    operands = t.scopes()
    at, operand, _ = operands.pop(g.choose.integer(0, len(operands) - 1))
    return t.put(at, Tick(operand)).put(g.choose.pick(operands)[0], endless(costly=False))


@production(0.5, needs=8)
def gamble(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """A nearly certain measurement, one outcome of which costs ∞."""
    psi = quantum.nearly_certain_state(g.choose, quantum.width(g.choose))
    rare = f"inj{int(abs(psi.amplitudes[len(psi.amplitudes) // 2 :]).max() < 0.5)}"
    (x, _), (y, other) = g.bind(scope, Q), g.bind(scope, OUT)
    return Case(Meas(Ket(psi)), rare, (x,), endless(costly=True), y, g.term(other, ty, size - 9))
