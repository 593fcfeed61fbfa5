"""Lists `list[t, u] : List[A]` of any type, and a loop that runs a state through one.

`fold l from q with x, y -> t end` runs t for each x of l, with the state so far for y. The
transformer encodes a list as that loop.
"""

import attrs

from qetcheck import extend as q
from qetcheck.extend import Constructed, Q, Step, Term, Type, Unknown, cs, node, notation, source


@attrs.frozen
class ListOf(Type):
    item: Type


@node
class Items(Constructed):
    items: tuple[Term, ...]


@node
class Fold(Term):
    arg: Term
    start: Term
    x: str
    y: str
    body: Term = q.under("x", "y")


SYNTAX = [
    notation(ListOf, "List[{item}]"),
    notation(Items, "list[{items}]"),
    notation(Fold, "fold {arg} from {start} with {x}, {y} -> {body} end"),
]
POSITIONS = [
    q.CONTEXTS.rule(Items)(lambda t: [("items", i) for i in reversed(range(len(t.items)))]),
    q.CONTEXTS.rule(Fold)(lambda t: ("start", "arg")),
]


@q.TYPING.rule(Items)
def items_typing(tc, ctx, t, ty):
    """Δᵢ ⊢ tᵢ : A  gives  Δ₁, …, Δₙ ⊢ list[t₁, …, tₙ] : List[A]"""
    a = Unknown()
    tc.expect(t, ListOf(a), ty)
    return tc.split(*[tc.check(ctx, item, a) for item in t.items])


@q.TYPING.rule(Fold)
def fold_typing(tc, ctx, t, ty):
    """Δ₀ ⊢ l : List[A], Δ₁ ⊢ q : Q and x:A, y:Q ⊢ t : Q. x is in Δ, as it may capture a qubit"""
    tc.expect(t, Q, ty)
    x, y = tc.variable(t, t.x, Unknown(), source.AFFINE), tc.variable(t, t.y, Q)
    body = tc.under(ctx, [x, y], t.body, Q)
    tc.exponential(body, "in a loop")
    return tc.split(tc.check(ctx, t.arg, ListOf(x.type)), tc.check(ctx, t.start, Q), body)


@q.REDUCTION.rule(Fold, Items)
def reduction(r, t):
    """An empty list gives the state v. Otherwise the rest is folded from t[v₁/x, v/y]"""
    if not t.arg.items:
        return Step(0, [(1, t.start)])
    start = r.substitute(t.body, {t.x: t.arg.items[0], t.y: t.start})
    return Step(0, [(1, attrs.evolve(t, arg=Items(t.arg.items[1:]), start=start))])


@q.TYPES.rule(ListOf)
def list_translation(qet, ty):
    """List[A]• = (A• ⇒ (Q ⊸ Q)•) ⇒ (Q ⊸ Q)•"""
    step = qet.type(source.Arrow(Q, source.AFFINE, Q))
    return cs.Arrow(cs.Arrow(qet.type(ty.item), step), step)


def loop(qet, items):
    """λF. λY. λK. F · V₁ · Y · (λY. F · V₂ · Y · (… K))"""
    f, y, k = qet.fresh("f"), qet.fresh(), qet.fresh("k")
    rest = k
    for item in reversed(items):
        rest = cs.Lam(y.name, cs.apply(f, item, y, rest))
    return cs.lambdas([f.name, y.name, k.name], cs.App(rest, y))


VALUE = q.VALUES.rule(Items)(lambda qet, v: loop(qet, [qet.value(item) for item in v.items]))


@q.TRANSFORMER.rule(Items)
def items_clause(qet, t, k):
    xs = [qet.fresh() for _ in t.items]
    return qet.sequence(t.items, xs, cs.App(k, loop(qet, xs)))


@q.TRANSFORMER.rule(Fold)
def fold_clause(qet, t, k):
    items, start, j = qet.fresh(), qet.fresh(), qet.fresh("k")
    f = cs.lambdas([t.x, t.y, j.name], qet.term(t.body, j))
    return qet.sequence(
        [t.arg, t.start], [items, start], cs.apply(items, f, start, qet.as_value(k))
    )
