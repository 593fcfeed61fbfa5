"""`reset t` puts the first qubit in |0>. It is a measurement whose outcome nobody sees."""

from qetcheck.extend import (
    CONTEXTS,
    FIXED,
    REDUCTION,
    TRANSFORMER,
    TYPING,
    Q,
    Step,
    Term,
    cs,
    node,
    notation,
    source,
)

X = FIXED["X"]


@node
class Reset(Term):
    arg: Term


SYNTAX = notation(Reset, "reset {arg}")


@TYPING.rule(Reset)
def typing(tc, ctx, t, ty):
    """t : Q  gives  reset t : Q"""
    tc.expect(t, Q, ty)
    return tc.check(ctx, t.arg, Q)


@CONTEXTS.rule(Reset)
def positions(t):
    """reset E"""
    return ("arg",)


@REDUCTION.rule(Reset)
def reduction(r, t):
    """reset |ψ⟩ →⁰ {M₀|ψ⟩ with probability p₀|ψ⟩, X M₁|ψ⟩ with probability p₁|ψ⟩}"""
    psi, q = r.state(t.arg), r.quantum
    zero, one = q.m(0, psi), q.apply(X, q.m(1, psi))
    return Step(0, [(q.p(0, psi), source.Ket(zero)), (q.p(1, psi), source.Ket(one))])


@TRANSFORMER.rule(Reset)
def transformer(qet, t, k):
    """qet[reset t](K) = qet[t](λY. K · M₀ Y +_{p₀(Y)} K · X (M₁ Y))"""
    y, (k, bind) = qet.fresh(), qet.once(k)
    zero, one = cs.Collapse(0, y), cs.Unitary(X, cs.Collapse(1, y))
    return bind(qet.term(t.arg, cs.Lam(y.name, cs.Bary(cs.App(k, zero), y, cs.App(k, one)))))
