"""`t +[p] u` runs t with probability p, and u otherwise."""

from math import sqrt

from qetcheck.extend import (
    CONTEXTS,
    REDUCTION,
    TRANSFORMER,
    TYPING,
    IllTyped,
    State,
    Step,
    Term,
    cs,
    node,
    notation,
)


@node
class Choice(Term):
    left: Term
    p: float
    right: Term


SYNTAX = notation(Choice, "{left} +[{p}] {right}")


@TYPING.rule(Choice)
def typing(tc, ctx, t, ty):
    """Δ ⊢ t : T and Δ ⊢ u : T  give  Δ ⊢ t +[p] u : T"""
    if not 0 <= t.p <= 1:
        raise IllTyped(f"a probability lies between 0 and 1, and this is {t.p:g}", t)
    return tc.either(tc.check(ctx, t.left, ty), tc.check(ctx, t.right, ty))


@CONTEXTS.rule(Choice)
def positions(t):
    return ()


@REDUCTION.rule(Choice)
def reduction(r, t):
    """t +[p] u →⁰ {tᵖ, u¹⁻ᵖ}"""
    return Step(0, [(t.p, t.left), (1 - t.p, t.right)])


@TRANSFORMER.rule(Choice)
def transformer(qet, t, k):
    """qet[t +[p] u](K) = qet[t](K) +_{p₀(ψ)} qet[u](K), for a state with p₀(ψ) = p"""
    coin, (k, bind) = cs.Ket(State.of([sqrt(t.p), sqrt(1 - t.p)])), qet.once(k)
    return bind(cs.Bary(qet.term(t.left, k), coin, qet.term(t.right, k)))
