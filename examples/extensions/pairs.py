"""Pairs `<t, u> : A & B` of any two types, taken apart by `let <x, y> = t in u`.

The CS language has no pairs, so the transformer encodes one as the function that passes it on.
"""

import attrs

from qetcheck import extend as q
from qetcheck.extend import Constructed, Step, Term, Type, Unknown, cs, node, notation, under


@attrs.frozen
class Product(Type):
    left: Type
    right: Type


@node
class Pair(Constructed):
    left: Term
    right: Term


@node
class LetPair(Term):
    pair: Term
    x: str
    y: str
    body: Term = under("x", "y")


SYNTAX = [
    notation(Product, "{left} & {right}"),
    notation(Pair, "<{left}, {right}>"),
    notation(LetPair, "let <{x}, {y}> = {pair} in {body}"),
]
POSITIONS = [
    q.CONTEXTS.rule(Pair)(lambda t: ("right", "left")),
    q.CONTEXTS.rule(LetPair)(lambda t: ("pair",)),
]


@q.TYPING.rule(Pair)
def pair_typing(tc, ctx, t, ty):
    """Δ₀ ⊢ t : A and Δ₁ ⊢ u : B  give  Δ₀, Δ₁ ⊢ <t, u> : A & B"""
    a, b = Unknown(), Unknown()
    tc.expect(t, Product(a, b), ty)
    return tc.split(tc.check(ctx, t.left, a), tc.check(ctx, t.right, b))


@q.TYPING.rule(LetPair)
def let_typing(tc, ctx, t, ty):
    """Δ₀ ⊢ t : A & B and Δ₁, x:A, y:B ⊢ u : T; x or y may be in Γ instead if Δ₀ is empty"""
    x, y = tc.variable(t, t.x, Unknown()), tc.variable(t, t.y, Unknown())
    uses = tc.check(ctx, t.pair, Product(x.type, y.type))
    for part in (x, y):
        tc.exponential(uses, f"in a pair whose part {part.name} is cloned", when=part.mode)
    return tc.split(uses, tc.under(ctx, [x, y], t.body, ty))


@q.REDUCTION.rule(LetPair, Pair)
def reduction(r, t):
    """let <x, y> = <v, w> in u →⁰ {u[v/x, w/y]¹}"""
    return Step(0, [(1, r.substitute(t.body, {t.x: t.pair.left, t.y: t.pair.right}))])


@q.TYPES.rule(Product)
def product_translation(qet, ty):
    """(A & B)• = (A• ⇒ B• ⇒ K) ⇒ K"""
    return cs.Arrow(cs.Arrow(qet.type(ty.left), cs.Arrow(qet.type(ty.right), cs.K)), cs.K)


@q.VALUES.rule(Pair)
def pair_translation(qet, v):
    """<v, w>• = λF. F · v• · w•"""
    f = qet.fresh("f")
    return cs.Lam(f.name, cs.apply(f, qet.value(v.left), qet.value(v.right)))


@q.TRANSFORMER.rule(Pair)
def pair_clause(qet, t, k):
    """qet[<t, u>](K) = qet[u](λY. qet[t](λX. K · λF. F · X · Y))"""
    x, y, f = qet.fresh(), qet.fresh(), qet.fresh("f")
    return qet.sequence([t.left, t.right], [x, y], cs.App(k, cs.Lam(f.name, cs.apply(f, x, y))))


@q.TRANSFORMER.rule(LetPair)
def let_clause(qet, t, k):
    """qet[let <x, y> = t in u](K) = qet[t](λP. P · λX. λY. qet[u](K))"""
    p, (k, bind) = qet.fresh("p"), qet.once(k)
    rest = cs.Lam(t.x, cs.Lam(t.y, qet.term(t.body, k)))
    return bind(qet.term(t.pair, cs.Lam(p.name, cs.App(p, rest))))
