"""`raise n` abandons all up to the nearest `try t catch x -> u`, and runs u with n for x.

The reduction rule discards a part of its evaluation context. The transformer passes the current
handler H down beside K, and a function takes its caller's. An exception that nobody catches
gives no result, so its handler is λX. ⊥.
"""

from qetcheck import extend as q
from qetcheck.extend import NAT, Step, Term, cs, node, notation, source, under


@node
class Raise(Term):
    arg: Term


@node
class Try(Term):
    body: Term
    x: str
    handler: Term = under("x")


SYNTAX = [notation(Raise, "raise {arg}"), notation(Try, "try {body} catch {x} -> {handler}")]
POSITIONS = [q.CONTEXTS.rule(Raise)(lambda t: ("arg",)), q.CONTEXTS.rule(Try)(lambda t: ("body",))]


@q.TYPING.rule(Raise)
def raise_typing(tc, ctx, t, ty):
    """t : Nat  gives  raise t : T"""
    return tc.check(ctx, t.arg, NAT)


@q.TYPING.rule(Try)
def try_typing(tc, ctx, t, ty):
    """Δ₀ ⊢ t : T and x:Nat; Δ₁ ⊢ u : T. Δ is split, since t may use a qubit and then raise"""
    x = tc.variable(t, t.x, NAT, source.EXPONENTIAL)
    return tc.split(tc.check(ctx, t.body, ty), tc.under(ctx, [x], t.handler, ty))


@q.REDUCTION.rule(Raise)
def raising(r, t):
    """E₀[try E₁[raise v] catch x -> u] →⁰ {E₀[u[v/x]]¹}, and E[raise v] →⁰ {} if E has no try"""
    outer, catch, _ = r.context.nearest(Try)
    if catch is None:
        return Step(0, [])
    return Step(0, [(1, r.whole(outer[r.substitute(catch.handler, {catch.x: t.arg})]))])


@q.REDUCTION.rule(Try)
def returning(r, t):
    """try v catch x -> u →⁰ {v¹}"""
    return Step(0, [(1, t.body)])


def handler(qet):
    return qet.environment.get("handler", cs.ZERO)


@q.TRANSFORMER.rule(Raise)
def raise_clause(qet, t, k):
    """qet[raise t](H, K) = qet[t](H, H)"""
    return qet.term(t.arg, handler(qet))


@q.TRANSFORMER.rule(Try)
def try_clause(qet, t, k):
    """qet[try t catch x -> u](H, K) = qet[t](λX. qet[u](H, K), K)"""
    h, (k, bind) = qet.fresh("h"), qet.once(k)
    body = qet.within(handler=h).term(t.body, k)
    return bind(cs.App(cs.Lam(h.name, body), cs.Lam(t.x, qet.term(t.handler, k))))


@q.TYPES.rule(source.Arrow)
def arrow_type(qet, ty):
    """(T₁ ⊸ T₂)• = T₁• ⇒ (Nat ⇒ K) ⇒ (T₂• ⇒ K) ⇒ K"""
    result = cs.Arrow(cs.Arrow(qet.type(ty.codomain), cs.K), cs.K)
    return cs.Arrow(qet.type(ty.domain), cs.Arrow(cs.Arrow(NAT, cs.K), result))


def computation(qet, t):
    """λH. λK. qet[t](H, K)"""
    h, k = qet.fresh("h"), qet.fresh("k")
    return cs.lambdas([h.name, k.name], qet.within(handler=h).term(t, k))


FUNCTIONS = [
    q.VALUES.rule(source.Lam)(lambda qet, v: cs.Lam(v.x, computation(qet, v.body))),
    q.VALUES.rule(source.Letrec)(lambda qet, v: cs.Letrec(v.f, v.x, computation(qet, v.body))),
]


@q.TRANSFORMER.rule(source.App)
def application(qet, t, k):
    """qet[t₀ · t₁](H, K) = qet[t₁](H, λX₁. qet[t₀](H, λX₀. X₀ · X₁ · H · K))"""
    f, x = qet.fresh("f"), qet.fresh()
    return qet.sequence([t.fn, t.arg], [f, x], cs.apply(f, x, handler(qet), qet.as_value(k)))
