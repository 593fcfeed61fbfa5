"""The source program that matches the n-th Kleene iterate of its translation."""

from semantics.source.syntax import OMEGA, Lam, Letrec, Term, let


def unfolded(t: Term, n: int) -> Term:
    """`t` with each letrec unfolded n times, and a cost-free divergence at the bottom."""
    done: dict[int, Term] = {}

    def visit(t: Term) -> Term:
        if id(t) not in done:
            done[id(t)] = rebuild(t, [visit(child) for child in t.children()])
        return done[id(t)]

    def rebuild(t: Term, children: list[Term]) -> Term:
        if not isinstance(t, Letrec):
            same = all([a is b for a, b in zip(children, t.children(), strict=True)])  # noqa: C419
            return t if same else t.with_children(children)
        # x is not free in the letrec, so binding it outside the let captures nothing.
        body = children[0]
        result: Term = OMEGA
        for _ in range(n):
            result = Lam(t.x, body if t.f == t.x else let(t.f, result, body))
        return result

    return visit(t)
