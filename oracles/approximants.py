"""The terms that match the n-th Kleene iterate, with no recursion but a divergence."""

from semantics.core.nodes import bottom_up
from semantics.cs import syntax as cs
from semantics.source.syntax import OMEGA, Lam, Letrec, Term, let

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
