"""The terms that match the n-th Kleene iterate, with no recursion but a divergence."""

from semantics.core.calculus import Calculus
from semantics.core.nodes import bottom_up, subterms
from semantics.cs import syntax as cs
from semantics.program import Program
from semantics.source.syntax import OMEGA, Lam, Letrec, Term, let
from semantics.transformer import Transformer

_BOTTOM = cs.Letrec("omega", "x", cs.App(cs.Var("omega"), cs.Var("x")))


def unfolded(t: Term, n: int) -> Term:
    """`t` with each letrec unfolded n times, and a cost-free divergence at the bottom."""

    def unfold(t: Term) -> Term:
        if not isinstance(t, Letrec):
            return t
        # x is not free in the letrec, so binding it outside the let captures nothing.
        result: Term = OMEGA
        for _ in range(n):
            result = Lam(t.x, t.body if t.f == t.x else let(t.f, result, t.body))
        return result

    return bottom_up(t, unfold)


def matched(calculus: Calculus, program: Program) -> bool:
    """Whether `unfolded` cuts every recursion that an iterate of the translation cuts.

    It does not if the clause of some other construct, such as a loop, brings a letrec of its own.
    """
    t = bottom_up(program.closed(calculus), lambda t: Lam(t.x, t.body) if type(t) is Letrec else t)
    translation = Transformer(calculus).term(t, cs.ZERO)
    return not any(type(s) is cs.Letrec for s in subterms(translation))


def unrolled(t: cs.Term, n: int) -> cs.Term:
    """`unfolded`, for a CS term."""

    def unroll(t: cs.Term) -> cs.Term:
        if not isinstance(t, cs.Letrec):
            return t
        result: cs.Term = _BOTTOM
        for _ in range(n):
            result = cs.Lam(t.x, t.body if t.f == t.x else cs.App(cs.Lam(t.f, t.body), result))
        return result

    return bottom_up(t, unroll)
