"""The terms that match the n-th Kleene iterate, with no recursion but a divergence."""

from collections.abc import Callable
from typing import TypeVar

from semantics.core.nodes import Node
from semantics.cs import syntax as cs
from semantics.source.syntax import OMEGA, Lam, Letrec, Term, let

N = TypeVar("N", bound=Node)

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

    return _bottom_up(t, unfold)


def unrolled(t: cs.Term, n: int) -> cs.Term:
    """`unfolded`, for a CS term."""

    def unroll(t: cs.Term) -> cs.Term:
        if not isinstance(t, cs.Letrec):
            return t
        result: cs.Term = _BOTTOM
        for _ in range(n):
            result = cs.Lam(t.x, t.body if t.f == t.x else cs.App(cs.Lam(t.f, t.body), result))
        return result

    return _bottom_up(t, unroll)


def _bottom_up(t: N, rewrite: Callable[[N], N]) -> N:
    """Shared subterms are rewritten once."""
    done: dict[int, N] = {}

    def visit(t: N) -> N:
        if id(t) not in done:
            children = [visit(child) for child in t.children()]
            same = all([a is b for a, b in zip(children, t.children(), strict=True)])  # noqa: C419
            done[id(t)] = rewrite(t if same else t.with_children(children))
        return done[id(t)]

    return visit(t)
