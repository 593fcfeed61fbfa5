"""A construct of the CS language: `mix[p](T, U)` is T +ₚ U, for a number p in place of a state.

`maybe[p] t` is the source construct that needs it: it goes on with probability p, and otherwise
never returns.
"""

from qetcheck import extend as q
from qetcheck.extend import IllTyped, Meaning, Step, Term, cs, node, notation


@node
class Mix(cs.Term):
    p: float
    left: cs.Term
    right: cs.Term


@node
class Maybe(Term):
    p: float
    body: Term


SYNTAX = [notation(Mix, "mix[{p}]({left}, {right})"), notation(Maybe, "maybe[{p}] {body}")]
POSITIONS = q.CONTEXTS.rule(Maybe)(lambda t: ())


def check_probability(t):
    if not 0 <= t.p <= 1:
        raise IllTyped(f"a probability lies between 0 and 1, and this is {t.p:g}", t)


@q.CS_TYPING.rule(Mix)
def mix_typing(tc, theta, t, ty):
    """T₀ : K and T₁ : K  give  T₀ +ₚ T₁ : K"""
    check_probability(t)
    tc.expect(t, cs.K, ty)
    tc.check(theta, t.left, cs.K)
    tc.check(theta, t.right, cs.K)


@q.DENOTATION.rule(Mix)
def mix_denotation(d, t, rho):
    """⟦T₀ +ₚ T₁⟧ρ = ⟦T₀⟧ρ +ₚ ⟦T₁⟧ρ"""
    return d.bary(t.p, Meaning(t.left, rho), 1 - t.p, Meaning(t.right, rho))


@q.TYPING.rule(Maybe)
def typing(tc, ctx, t, ty):
    """t : T  gives  maybe[p] t : T"""
    check_probability(t)
    return tc.check(ctx, t.body, ty)


@q.REDUCTION.rule(Maybe)
def reduction(r, t):
    """maybe[p] t →⁰ {tᵖ}, a sub-distribution"""
    return Step(0, [(t.p, t.body)])


@q.TRANSFORMER.rule(Maybe)
def transformer(qet, t, k):
    """qet[maybe[p] t](K) = qet[t](K) +ₚ ⊥"""
    return Mix(t.p, qet.term(t.body, k), cs.Real(0.0))
