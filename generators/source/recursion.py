"""Productions for letrec: free recursion, loops that a measurement ends, and folds."""

from collections.abc import Callable

from generators.source.generator import Generator
from generators.source.productions import production
from generators.source.rules import argument, call, measured, sampled, tossed
from generators.source.scopes import Scope, exponential, reserve, use
from semantics.core.types import NAT, OUT, QLIST, Basic, Q, Type
from semantics.source.syntax import (
    EXPONENTIAL,
    App,
    Arrow,
    Case,
    Con,
    Lam,
    Letrec,
    Term,
    Tick,
    Unitary,
    Var,
    let,
)


@production(3, of=Arrow, needs=4)
def letrec(g: Generator, scope: Scope, ty: Arrow, size: int) -> Term:
    """The typing rule itself: the body may call f in any way, or not at all."""
    f, inner = g.bind(exponential(scope), ty)
    x = f if g.choose.chance(0.3) else g.name(inner)
    inner = g.assume(inner, x, ty.domain, ty.mode == EXPONENTIAL)
    recurs = g.choose.chance(0.3) and call.body.build(g, inner, ty.codomain, size + 2)
    return Letrec(f, x, recurs or g.term(inner, ty.codomain, size - 1))


@production(0.7, needs=5)
def recursive_call(g: Generator, scope: Scope, ty: Type, size: int) -> Term | None:
    """(letrec f x = t) u"""
    arrow, room = g.arrow(g.choose.pick((ty, g.type())), ty), min(size // 2, 6)
    function = letrec.body.build(g, scope, arrow, room)
    return function and App(function, argument(g, scope, arrow, size - room - 1))


@production(2.2, needs=12)
def loop(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """(letrec f x [y] = case meas … x … of { injᵢ(q) ↦ … f (U q) [t] … | r ↦ … }) t [t]"""
    f, inner = _recursive(g, scope)
    x, inner = g.bind(inner, Q)
    carried = [g.arrow(g.type(), ty)] if g.choose.chance(0.3) else []
    ys = []
    for arrow in carried:
        y, inner = g.bind(inner, arrow.domain, arrow.mode == EXPONENTIAL)
        ys.append(y)
    start, test, again, done = g.split(size - 7, 4)

    def recur(within: Scope, room: int) -> Term:
        t = App(Var(f), Unitary(g.gate(), g.term(within, Q, room // 2)))
        for arrow in carried:
            t = App(t, argument(g, within, arrow, room // 4))
        return t

    outcome = measured(g, g.term(inner, Q, test // 3))
    (q, going), (r, stopping) = g.bind(inner, Q), g.bind(inner, OUT)
    step, stop = g.branches(
        inner,
        lambda: _around(g, going, ty, again, recur),
        lambda: g.term(stopping, ty, done + test // 2),
    )
    body: Term = Case(outcome, g.constructor(OUT).name, (q,), step, r, stop)
    for y in ys:
        body = Lam(y, body)
    term = App(Letrec(f, x, body), g.term(scope, Q, start))
    for arrow in carried:
        term = App(term, argument(g, scope, arrow, start // 2))
    return term


@production(1.3, needs=12)
def fold(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """(letrec f x = case x of { c(…, rest) ↦ … f rest … | y ↦ … }) t, on Nat or QList"""
    over: Basic = g.choose.pick((NAT, NAT, QLIST))
    f, inner = _recursive(g, scope)
    x = g.name(inner)
    inner = g.assume(inner, x, over, not over.quantum)
    use(inner[-1])
    rest = g.name(inner)
    heads, going = g.pattern(reserve(inner, rest), [Q] if over is QLIST else [])
    y, stopping = g.bind(inner, over)
    start, again, done = g.split(size - 7, 3)
    step = _around(g, going, ty, again + start // 2, lambda _, __: App(Var(f), Var(rest)))
    c = "s" if over is NAT else "qcons"
    body = Case(Var(x), c, (*heads, rest), step, y, g.term(stopping, ty, done))
    operand = g.term(scope if over.quantum else exponential(scope), over, start // 2)
    for _ in range(g.choose.integer(0, 2)):
        operand = Con(c, (*[g.leaf(scope, Q) for _ in heads], operand))
    return App(Letrec(f, x, body), operand)


@production(0.1, needs=12)
def walk(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """A random walk on Nat. It has endless configurations, and meets each at many depths."""
    f, inner = _recursive(g, scope)
    n = g.name(inner)
    inner = reserve(inner, n)

    def moved(to: Term) -> Term:
        return _around(g, inner, ty, g.choose.integer(1, 3), lambda _, __: App(Var(f), to))

    body = tossed(g, moved(Con("s", (Var(n),))), moved(g.choose.pick((Var(n), Con("0")))))
    if g.choose.chance(0.5):
        body = tossed(g, body, g.term(inner, ty, size - 20))
    return App(Letrec(f, n, body), Con("0"))


@production(0.9, needs=12)
def closure(g: Generator, scope: Scope, ty: Type, size: int) -> Term | None:
    """A call or a branch that differs from path to path only in a value that is closed over."""
    if not ty.duplicable():
        return None
    x, drawn, inner = sampled(g, scope, ty)
    f, within = _recursive(g, reserve(inner, x))
    y, within = g.bind(within, NAT)
    function = Letrec(f, y, _around(g, within, ty, size - 12, lambda _, __: Var(x)))
    holder = g.choose.unit()
    if holder > 0.7:  # the value is held by the call's continuation instead
        return let(x, drawn, let(f, App(Letrec(f, y, Var(y)), Con("0")), Var(x)))
    if holder > 0.45:  # or by the branches of further measurements
        return let(x, drawn, tossed(g, tossed(g, Var(x), Var(x)), Var(x)))
    operand = g.leaf(exponential(inner) if holder < 0.1 else (), NAT)
    return let(x, drawn, App(function, operand))


def _recursive(g: Generator, scope: Scope) -> tuple[str, Scope]:
    """A name for the recursive function, reserved in the scope of its body."""
    f = g.name(scope)
    return f, reserve(exponential(scope), f)


def _around(
    g: Generator, scope: Scope, ty: Type, size: int, recur: Callable[[Scope, int], Term]
) -> Term:
    """A term that makes the recursive call, in tail position or not."""
    shape = g.choose.unit()
    if size < 2 or shape < 0.35:
        return recur(scope, size)
    if shape < 0.6:
        return Tick(_around(g, scope, ty, size - 1, recur))
    first, second = g.split(size - 2)
    if shape < 0.8:
        recursive = recur(scope, first // 2)
        result, inner = g.bind(scope, ty, exponential=False)
        return let(result, recursive, g.term(inner, ty, second + first // 2))
    arrow = g.arrow(g.basic_type(), ty)
    bound = argument(g, scope, arrow, first)
    x, inner = g.bind(scope, arrow.domain, arrow.mode == EXPONENTIAL)
    return let(x, bound, _around(g, inner, ty, second, recur))
