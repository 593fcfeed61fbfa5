"""CS terms as a person would write them: equations of the denotation, read from left to right.

Operands are values, so β is always sound. It is used only where it copies no code, and no rule
unfolds a letrec; so simplifying ends, and its result is no larger than a multiple of its input.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from semantics.core.binding import alpha_equal, fresh, substitute
from semantics.core.budget import deep
from semantics.core.calculus import Calculus, Family
from semantics.cs.syntax import (
    Add,
    App,
    Bary,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Real,
    Term,
    Value,
    Var,
    apply,
    lambdas,
)

SIMPLIFIER: Family[Callable[[Any], Term | None]] = Family("simplifier")
"""Keyed by a form and a name. A rule gives None where it does not apply."""


@SIMPLIFIER.rule(App, "beta")
def beta(t: App) -> Term | None:
    """(λX.T) · V = T[V/X], if V is tiny or X occurs at most once"""
    if isinstance(t.fn, Lam) and _cheap(t.fn.x, t.arg, t.fn.body):
        return substitute(t.fn.body, {t.fn.x: t.arg})
    return None


@SIMPLIFIER.rule(App, "let")
def let(t: App) -> Term | None:
    """(let X = V in T) · W = let X = V in T · W"""
    match t.fn:
        case App(Lam(x, body), v):
            y = fresh(x, t.arg.fv | (body.fv - {x}))
            return App(Lam(y, App(substitute(body, {x: y}), t.arg)), v)
    return None


@SIMPLIFIER.rule(App, "branches")
def branches(t: App) -> Term | None:
    """(λK.T) · V = T[V/K] for V = λX. case X of …, if K's calls are known to take different arms"""
    match t:
        case App(Lam(k, body), Lam(x, Case(Var(scrutinee)) as case)) if scrutinee == x:
            taken: set[bool] = set()

            def takes_new_arm(args: list[Term]) -> list[Term] | None:
                if not args or not isinstance(args[0], Con) or (args[0].c == case.c) in taken:
                    return None
                taken.add(args[0].c == case.c)
                return args

            if _occurrences(x, case) == 1 and _with_calls(k, body, takes_new_arm):
                return substitute(body, {k: t.arg})
    return None


@SIMPLIFIER.rule(App, "uncurry")
def uncurry(t: App) -> Term | None:
    """(letrec F X⃗ K = K · λY.T) · V⃗ · (λG. G · W⃗) = (letrec F X⃗ Y = T) · V⃗ · W⃗,
    if every call of F in T has that shape too"""
    f, args = _spine(t)
    if not isinstance(f, Letrec):
        return None
    (*xs, k), body = _parameters(f)

    def flattened(args: list[Term]) -> list[Term] | None:
        if len(args) != len(xs) + 1 or not isinstance(last := args[-1], Lam):
            return None
        g, ws = _spine(last.body)
        at_once = ws and g == Var(last.x) and all(last.x not in w.fv for w in ws)
        return [*args[:-1], *ws] if at_once else None

    match body:
        case App(Var(name), Lam() as inner) if xs and name == k and k not in inner.fv:
            operands = flattened(args)
            function = operands and _with_calls(f.f, lambdas(xs[1:], inner), flattened)
            if operands and function and f.f != f.x:
                return apply(Letrec(f.f, f.x, function), *operands)
    return None


@SIMPLIFIER.rule(App, "specialise")
def specialise(t: App) -> Term | None:
    """(letrec F X⃗ K = T) · V⃗ · W = (letrec F X⃗ = T[W/K]) · V⃗, if F only ever passes K on"""
    f, args = _spine(t)
    if not isinstance(f, Letrec):
        return None
    (*xs, k), body = _parameters(f)

    def shortened(args: list[Term]) -> list[Term] | None:
        return args[:-1] if len(args) == len(xs) + 1 and args[-1] == Var(k) else None

    if not xs or len(args) != len(xs) + 1 or k in xs or f.f in (k, *xs):
        return None
    rest = _with_calls(f.f, body, shortened, visible=k)
    if rest is None or not (
        k not in rest.fv or (isinstance(t.arg, Lam) and _cheap(k, t.arg, rest))
    ):
        return None
    return apply(substitute(Letrec(f.f, f.x, lambdas(xs[1:], rest)), {k: t.arg}), *args[:-1])


@SIMPLIFIER.rule(Lam, "eta")
def eta(t: Lam) -> Term | None:
    """λX⃗. V · X⃗ = V"""
    xs, body = _parameters(t)
    v, args = _spine(body)
    passed_on = args == [Var(x) for x in xs] and len(set(xs)) == len(xs)
    return v if passed_on and isinstance(v, Value) and v.fv.isdisjoint(xs) else None


@SIMPLIFIER.rule(Letrec, "not-recursive")
def not_recursive(t: Letrec) -> Term | None:
    """letrec F X = T  is  λX.T  if T does not call F"""
    return Lam(t.x, t.body) if t.f == t.x or t.f not in t.body.fv else None


@SIMPLIFIER.rule(Case, "known")
def known(t: Case) -> Term | None:
    """A case on c(V⃗) is the arm that it takes, with that arm's variables bound by lets"""
    if not isinstance(t.scrutinee, Con):
        return None
    if t.scrutinee.c != t.c:
        return App(Lam(t.y, t.default), t.scrutinee)
    return apply(lambdas(t.xs, t.match), *t.scrutinee.args)


@SIMPLIFIER.rule(Add, "costs")
def costs(t: Add) -> Term | None:
    """0 +̂ T = T  and  r +̂ (s +̂ T) = (r + s) +̂ T"""
    match t:
        case Add(Real(0.0), rest):
            return rest
        case Add(Real(r), Add(Real(s), rest)):
            return Add(Real(r + s), rest)
    return None


@SIMPLIFIER.rule(Bary, "idempotent")
def idempotent(t: Bary) -> Term | None:
    """T +ₚ T = T"""
    return t.left if t.left.fv == t.right.fv and alpha_equal(t.left, t.right) else None


class Simplifier:
    """Terms simplified by one of these keep the parts that they share."""

    def __init__(self, calculus: Calculus) -> None:
        self._rules = calculus[SIMPLIFIER]
        self._keys: dict[type, list[object]] = defaultdict(list)
        for key in self._rules:
            self._keys[key[0]].append(key)
        self._done: dict[int, tuple[Term, Term]] = {}

    def simplify(self, original: Term) -> Term:
        # The root goes first: from the leaves up, a chain of n gates would take n² steps.
        t, settled = original, False
        while id(t) not in self._done:
            if (rewritten := self._rewritten(t)) is not None:
                t, settled = rewritten, False
                continue
            old = t.children()
            new = old if settled else [self.simplify(child) for child in old]
            if all([a is b for a, b in zip(old, new, strict=True)]):  # noqa: C419
                self._done[id(t)] = t, t
            else:
                t, settled = t.with_children(new), True
        self._done[id(original)] = self._done[id(t)][0], original
        return self._done[id(t)][0]

    def _rewritten(self, t: Term) -> Term | None:
        for key in self._keys[type(t)]:
            if (result := self._rules[key](t)) is not None:
                return result
        return None


@deep
def simplify(calculus: Calculus, term: Term) -> Term:
    """A term with the same denotation in every cost structure, to which no rule applies."""
    return Simplifier(calculus).simplify(term)


def _cheap(x: str, v: Term, t: Term) -> bool:
    """Whether T[V/X] copies nothing worth naming."""
    match v:
        case Var() | Real() | Con(_, ()) | Lam(_, Real()):
            return True
        case Ket(state) if state.width == 1:
            return True
    return _occurrences(x, t) <= 1


def _occurrences(x: str, t: Term) -> int:
    """How often x is free in T: 0, 1, or 2 for more."""
    count, pending = 0, [t] if x in t.fv else []
    while pending and count + len(pending) < 2:
        t = pending.pop()
        count += isinstance(t, Var)
        pending += [child for _, child, bound in t.scopes() if x in child.fv and x not in bound]
    return min(2, count + len(pending))


def _with_calls(
    f: str, t: Term, change: Callable[[list[Term]], list[Term] | None], visible: str | None = None
) -> Term | None:
    """T with each F · V⃗ changed. None if `change` refuses one, or one cannot see `visible`."""
    if f not in t.fv:
        return t
    head, args = _spine(t)
    if head == Var(f):
        changed = change(args)
        if changed is None:
            return None
        operands = [_with_calls(f, arg, change, visible) for arg in changed]
        return None if None in operands else apply(head, *filter(None, operands))
    children = []
    for _, child, bound in t.scopes():
        if f in child.fv and f not in bound:
            child = None if visible in bound else _with_calls(f, child, change, visible)
            if child is None:
                return None
        children.append(child)
    return t.with_children(children)


def _spine(t: Term) -> tuple[Term, list[Term]]:
    args = []
    while isinstance(t, App):
        args.append(t.arg)
        t = t.fn
    return t, args[::-1]


def _parameters(t: Lam | Letrec) -> tuple[list[str], Term]:
    xs, body = [t.x], t.body
    while isinstance(body, Lam):
        xs.append(body.x)
        body = body.body
    return xs, body
