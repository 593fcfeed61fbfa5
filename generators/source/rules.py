"""One production for each typing rule, and derivable ones that make programs do something."""

import itertools
from collections.abc import Sequence

from generators import quantum
from generators.source.generator import Generator
from generators.source.productions import TYPE_PRODUCTIONS, production
from generators.source.scopes import Scope, exponential, reserve, use
from semantics.core import nodes
from semantics.core.binding import fresh
from semantics.core.types import OUT, Basic, Constructor, Q, Type
from semantics.source.syntax import (
    EXPONENTIAL,
    App,
    Arrow,
    Case,
    Con,
    Ket,
    Lam,
    Meas,
    Tensor,
    Term,
    Tick,
    Unitary,
    Var,
    let,
)

_SMALL_OPERAND = 8


@TYPE_PRODUCTIONS.rule(Arrow)
def function_type(g: Generator, depth: int) -> Type:
    return g.arrow(Q, Q) if g.choose.chance(0.3) else g.arrow(g.type(depth), g.type(depth))


@production(6)
def tick(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    return Tick(g.term(scope, ty, size - 1))


@production(12, of=Q)
def unitary(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    return Unitary(g.gate(), g.term(scope, Q, size - 1))


@production(15, of=OUT)
def meas(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    return Meas(g.term(scope, Q, size - 1))


@production(3, of=Q, needs=3)
def tensor(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    left, right = g.split(size - 1)
    return Tensor(g.term(scope, Q, left), g.term(scope, Q, right))


@production(6, of=Basic)
def constructor(g: Generator, scope: Scope, ty: Basic, size: int) -> Term | None:
    c = None if ty.name == Q.name else g.constructor(ty)
    if c is None or (not c.fields and size > 3):
        return None
    sizes = g.split(size - 1, len(c.fields))
    return Con(c.name, tuple([g.term(scope, b, n) for b, n in zip(c.fields, sizes, strict=True)]))


@production(40, of=Arrow)
def abstraction(g: Generator, scope: Scope, ty: Arrow, size: int) -> Term:
    x, inner = g.bind(scope, ty.domain, ty.mode == EXPONENTIAL)
    return Lam(x, g.term(inner, ty.codomain, size - 1))


@production(1.5, needs=4)
def application(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """The function is any term, so that it can have effects of its own."""
    arrow, (fn, arg) = g.arrow(g.type(), ty), g.split(size - 1)
    operand = argument(g, scope, arrow, arg)
    function = g.term(scope, arrow, fn)
    return App(Tick(function) if g.choose.chance(0.3) else function, operand)


@production(3, needs=5)
def binding(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """let x = t in u"""
    arrow, (bound, body) = g.arrow(g.type(2), ty), g.split(size - 2)
    operand = argument(g, scope, arrow, bound // 2 + 1)
    x, inner = g.bind(scope, arrow.domain, arrow.mode == EXPONENTIAL)
    return let(x, operand, g.term(inner, ty, body + bound // 2))


@production(14, needs=3)
def call(g: Generator, scope: Scope, ty: Type, size: int) -> Term | None:
    """f t⃗ for a function in scope, under a let if it returns some other type."""
    functions = [b for b in scope if type(b.type) is Arrow and not b.spent]
    if not functions:
        return None
    f = g.choose.pick(functions)
    arrows: list[Arrow] = []
    result = f.type
    while isinstance(result, Arrow) and (not arrows or result != ty):
        arrows.append(result)
        result = result.codomain
    if result is None or (result != ty and size < 6):
        return None
    # A result bound in Γ is the argument of a ⇒ function, so its call may not use Δ.
    shared = result != ty and result.duplicable() and f.exponential and g.choose.chance(0.6)
    within = exponential(scope) if shared else scope
    term: Term = Var(use(f))
    room = size - 1 if result == ty else min(size // 3, _SMALL_OPERAND)
    for arrow in arrows:
        term = App(term, argument(g, within, arrow, room // len(arrows) - 1))
    if result == ty:
        return term
    x, inner = g.bind(scope, result, shared)
    return let(x, term, g.term(inner, ty, size - room - 3))


@production(2.5, needs=9)
def higher_order(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """(λf. … f t …) u, where u may be a closure over qubits if the arrow is affine."""
    arrow, (fn, body) = g.arrow(g.arrow(g.type(), g.basic_type()), ty), g.split(size - 2)
    operand = argument(g, scope, arrow, fn * 2 // 3)
    f, inner = g.bind(scope, arrow.domain, arrow.mode == EXPONENTIAL)
    room = body + fn // 3
    return let(f, operand, call.body.build(g, inner, ty, max(room, 6)) or g.term(inner, ty, room))


@production(2, needs=5)
def case(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    b, (scrutinee, arms) = g.data_type(), g.split(size - 1)
    if isinstance(ty, Basic) and ty in g.grammar.data and g.choose.chance(0.5):
        b = ty  # so that the default arm can return its variable
    return _arms(g, scope, g.term(scope, b, scrutinee), g.constructor(b), ty, arms)


@production(4, needs=4)
def inspect(g: Generator, scope: Scope, ty: Type, size: int) -> Term | None:
    """A case on a variable."""
    data = [b for b in scope if type(b.type) is Basic and b.type.name != Q.name and not b.spent]
    if not data:
        return None
    x = g.choose.pick(data)
    assert isinstance(x.type, Basic)
    return _arms(g, scope, Var(use(x)), g.constructor(x.type), ty, size - 2)


@production(7.5, needs=5)
def branch(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """A case on a measurement."""
    room = g.choose.integer(1, min(size // 3, _SMALL_OPERAND))
    return _arms(
        g, scope, measured(g, g.term(scope, Q, room)), g.constructor(OUT), ty, size - room - 2
    )


@production(0.5, needs=10)
def either(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """let x = t in case meas u of …, where both arms consume the qubit x."""
    bound, tested, arms = g.split(size - 8, 3)
    operand, x = g.term(scope, Q, bound), g.name(scope)
    scope = reserve(scope, x)
    outcome = measured(g, g.term(scope, Q, tested // 2))

    def arm(inner: Scope) -> Term:
        y, inner = g.bind(inner, Q)
        return let(y, Var(x), g.term(inner, ty, arms // 2))

    (q, matched), (r, other) = g.bind(scope, Q), g.bind(scope, OUT)
    match, default = g.branches(scope, lambda: arm(matched), lambda: arm(other))
    return let(x, operand, Case(outcome, g.constructor(OUT).name, (q,), match, r, default))


@production(0.5, needs=12)
def sample(g: Generator, scope: Scope, ty: Type, size: int) -> Term:
    """let x = (case meas |ψ⟩ of …) in t: the rest runs twice, with values that are nearly equal."""
    x, drawn, inner = sampled(g, scope, ty)
    return let(x, drawn, g.term(inner, ty, size - 7))


def sampled(g: Generator, scope: Scope, of: Type) -> tuple[str, Term, Scope]:
    """A new variable, a term that measures to find its value, and the scope with it."""
    one = g.leaf((), of)
    arms = [Tick(v) if g.choose.chance(0.2) else v for v in (one, near(g, one, of))]
    x, inner = g.bind(scope, of)
    return x, tossed(g, *arms), inner


def tossed(g: Generator, heads: Term, tails: Term) -> Term:
    """Either term, as a measurement decides."""
    coin, unused = Ket(quantum.complex_state(g.choose, 1)), fresh("u", heads.fv | tails.fv)
    return Case(measured(g, coin), g.constructor(OUT).name, (unused,), heads, unused, tails)


def datum(g: Generator, ty: Basic, size: int) -> Term:
    """A closed value of a basic type, with up to about `size` constructors."""
    if size < 2 or ty not in g.grammar.smallest:
        return g.leaf((), ty)
    c = g.choose.weighted([(1 + len(c.fields), c) for c in g.constructors(ty)])
    return Con(c.name, tuple([datum(g, b, size - 1) for b in c.fields]))


def near(g: Generator, v: Term, ty: Type) -> Term:
    """A closed value that differs from `v` in one place, or in the order of two."""
    if isinstance(v, Ket):
        return Ket(quantum.nudged_state(g.choose, v.state))
    if isinstance(v, Con) and not g.choose.chance(1 / nodes.size(v)):
        return Con(v.c, nearby(g, v.args, g.grammar.signature.constructors[v.c].fields))
    others = (g.leaf((), ty) for _ in range(4))
    return next((other for other in others if other != v), v)


def nearby(g: Generator, values: Sequence[Term], types: Sequence[Type]) -> tuple[Term, ...]:
    """These values with two of them swapped, or with one replaced by a `near` one."""
    changed, pairs = list(values), itertools.combinations(range(len(values)), 2)
    swaps = [(i, j) for i, j in pairs if types[i] == types[j] and values[i] != values[j]]
    if swaps and g.choose.chance(0.5):
        i, j = g.choose.pick(swaps)
        changed[i], changed[j] = values[j], values[i]
    else:
        i = g.choose.weighted([(nodes.size(v), i) for i, v in enumerate(values)])
        changed[i] = near(g, values[i], types[i])
    return tuple(changed)


def measured(g: Generator, t: Term) -> Term:
    return Tick(Meas(t)) if g.choose.chance(0.4) else Meas(t)


def argument(g: Generator, scope: Scope, arrow: Arrow, size: int) -> Term:
    """An operand for a function of this type: one for ⇒ may not use Δ."""
    return g.term(exponential(scope) if arrow.mode == EXPONENTIAL else scope, arrow.domain, size)


def _arms(g: Generator, scope: Scope, scrutinee: Term, c: Constructor, ty: Type, size: int) -> Term:
    (xs, matched), (y, other) = g.pattern(scope, c.fields), g.bind(scope, c.result)
    m, n = g.split(size)
    match, default = g.branches(scope, lambda: g.term(matched, ty, m), lambda: g.term(other, ty, n))
    return Case(scrutinee, c.name, xs, match, y, default)
