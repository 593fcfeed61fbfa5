"""Near misses of the simplifier: the left side of a rule, with one side condition broken.

The transformer writes few of these, since its own binders are fresh and its calls all look alike.
Each is well-typed, and denotes something that depends on the broken condition.
"""

from collections.abc import Callable
from functools import partial

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.source.generator import Generator
from semantics.core.calculus import Calculus
from semantics.core.types import NAT
from semantics.cs.syntax import (
    Add,
    App,
    Bary,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Observe,
    Real,
    Term,
    Var,
    apply,
    lambdas,
)
from semantics.limits.cost_structures import OBSERVANT
from semantics.program import Given, Program
from semantics.source.syntax import numeral

Redex = Callable[[Generator], Term]

_GIVEN = (
    Given("x", NAT, numeral(0), exponential=True),
    Given("y", NAT, numeral(1), exponential=True),
)
"""Two numbers that differ, and that no rewriting can know."""

_X, _Y, _ZERO = Var("x"), Var("y"), Con("0")
_OBSERVE = Lam("r", Observe(Var("r")))


def program(redex: Redex, choose: Choose, calculus: Calculus, options: Options) -> Program:
    g = Generator(choose, calculus, options)
    k = Lam("z", redex(g))
    given = tuple([x for x in _GIVEN if x.name in k.fv])
    return Program(numeral(0), NAT, given, k, options.structure or OBSERVANT, g.grammar.declared)


def _eta(slip: str, g: Generator) -> Term:
    """λX⃗. V · X⃗"""
    count = g.choose.integer(1, 2) if slip == "changed" else 2
    xs = "aa" if slip == "repeated" else g.choose.pick(("ab", "xy", "yx"))[:count]
    passed: list[Term] = [Var(x) for x in xs]
    seen = [Var(x) for x in "cd"[:count]]
    if slip == "free":
        seen[g.choose.integer(0, count - 1)] = Var(g.choose.pick(xs))
    elif slip == "reordered":
        passed.reverse()
    elif slip == "changed":
        passed[g.choose.integer(0, count - 1)] = Con("s", (g.choose.pick(passed),))
    body = lambdas("cd"[1:count], _observed(g, *seen))
    v = Letrec("f", "c", body) if g.choose.chance(0.3) else Lam("c", body)
    return _kept("g", lambdas(xs, apply(v, *passed)), apply(Var("g"), *(_Y, _X)[:count]))


def _specialise(slip: str, g: Generator) -> Term:
    """(letrec F X K = … F · V · K …) · V · W"""
    k = Var("k")
    other = Lam("r", Add(Real(1.0), g.choose.pick((App(k, Var("r")), Observe(Var("r"))))))

    def step(m: Term) -> Term:
        call = App(Var("f"), m)
        if slip == "changed":
            return App(call, other)
        if slip == "once":
            first, second = g.choose.pick(((k, other), (other, k)))
            return _either(g, App(call, first), App(call, second))
        name = "k" if slip == "hidden" else "j"
        return _kept(name, Lam("r", Real(1.0)), App(call, Var(name)))

    return apply(Letrec("f", "n", Lam("k", _countdown(g, step, App(k, _X)))), _Y, _OBSERVE)


def _uncurry(slip: str, g: Generator) -> Term:
    """(letrec F X K = K · λA. … F · V · (λG. G · W) …) · V · (λG. G · W)"""
    c, j, k = Var("c"), Var("j"), Var("k")
    outer = Lam("c", App(c, _X))
    body: Term = App(k, _OBSERVE) if slip == "free in body" else Observe(Var("a"))
    if slip == "free in operand":  # only a function can mention G
        outer, body = Lam("c", App(c, Lam("r", App(c, _OBSERVE)))), App(Var("a"), _X)
    elif slip == "other callee":
        outer = Lam("c", App(j, _X))
    elif slip == "not at once":
        late = Lam("c", Add(Real(1.0), outer.body))
        if g.choose.chance(0.5):
            outer = late
        else:
            body = _countdown(g, lambda m: apply(Var("f"), m, late), body)
    body = App(j if slip == "other caller" else k, Lam("a", body))
    term = apply(Letrec("f", "n", Lam("k", body)), _Y, outer)
    return _kept("j", Lam("u", Observe(_Y)), term) if "j" in term.fv else term


def _not_recursive(g: Generator) -> Term:
    """letrec F X = T, where the one use of F is easy to overlook"""

    def step(m: Term) -> Term:
        f = Var("f")
        passed = App(Lam("g", App(Var("g"), m)), g.choose.pick((f, Lam("r", App(f, Var("r"))))))
        return g.choose.pick((App(f, m), passed))

    return App(Letrec("f", "n", _countdown(g, step, Observe(_X))), _Y)


def _let(g: Generator) -> Term:
    """(let X = V in T) · W, where W or T has a free variable that the let must not capture"""
    if g.choose.chance(0.5):  # nor may the name that it is given instead
        twice = Lam("a", _either(g, App(_X, Var("a")), App(_X, Var("x1"))))
        inner = apply(Lam("x", twice), _OBSERVE, _X)
        return Case(_Y, "s", ("x1",), inner, "u", Real(0.0))
    body = _observed(g, _X, Var("a"))
    return apply(lambdas("xa", body), g.choose.pick((_Y, Con("s", (_X,)))), _X)


def _known(g: Generator) -> Term:
    """case c(V⃗) of {c(X⃗) ↦ T | …}, where the X⃗ are free in one another's V⃗"""
    pairs = [c.name for c in g.grammar.constructors if c.fields == (NAT, NAT)]
    c, xs = (g.choose.pick(pairs), g.choose.pick(("xy", "yx"))) if pairs else ("s", "x")
    v = Con(c, tuple(map(Var, xs[::-1])))
    return Case(v, c, tuple(xs), _observed(g, _X, _Y), "u", Real(0.0))


def _idempotent(g: Generator) -> Term:
    """T +ₚ T′, where the two have the same shape and the same free variables"""
    if g.choose.chance(0.4):
        return _either(g, Add(Real(1.0), Observe(_X)), Add(Real(2.0), Observe(_X)))
    left = _either(g, Observe(_X), Observe(_Y))
    other = _either(g, left.left, left.right)
    right = g.choose.pick((other, Bary(left.right, left.state, left.left)))
    return _either(g, left, right)


def _hiding(binder: str, g: Generator) -> Term:
    """A binder that β or a known case removes hides x, which a term beside it goes on to read."""
    closure = g.choose.chance(0.3)
    scope = Lam("g", App(Var("g"), _X)) if closure else Observe(_X)
    hidden: Term = App(Lam("x", scope), _Y)
    if binder == "pattern":
        hidden = Case(Con("s", (_Y,)), "s", ("x",), scope, "u", scope)
    elif binder == "default":
        hidden = Case(Con("s", (_Y,)), "0", (), scope, "x", scope)
    if closure:
        return App(hidden, Lam("u", Observe(_X)))
    return _either(g, hidden, Observe(_X))


REDEXES: list[tuple[float, Redex]] = [
    *[(0.7, partial(_eta, slip)) for slip in ("free", "reordered", "repeated", "changed")],
    (1.1, partial(_specialise, "changed")),
    *[(0.7, partial(_specialise, slip)) for slip in ("once", "hidden", "other variable")],
    *[(0.7, partial(_uncurry, slip)) for slip in ("free in operand", "free in body")],
    *[(0.7, partial(_uncurry, slip)) for slip in ("not at once", "other callee", "other caller")],
    *[(0.4, redex) for redex in (_not_recursive, _known)],
    *[(0.7, redex) for redex in (_let, _idempotent)],
    *[(1.2, partial(_hiding, binder)) for binder in ("pattern", "default")],
    (0.5, partial(_hiding, "let")),
]
"""Each with about its turns in a round."""


def _countdown(g: Generator, step: Callable[[Term], Term], base: Term) -> Term:
    """A case on n, with the step towards 0 in either arm."""
    if g.choose.chance(0.5):
        return Case(Var("n"), "0", (), base, "m", step(_ZERO))
    return Case(Var("n"), "s", ("m",), step(Var("m")), "m", base)


def _kept(x: str, v: Term, body: Term) -> Term:
    """let X = V in T, with one more use of X, so that β waits until V and T have had their turn.

    Its λX is itself a near miss of η, with one parameter.
    """
    return App(Lam(x, App(Lam("u", body), Var(x))), v)


def _observed(g: Generator, first: Term, second: Term | None = None) -> Term:
    return _either(g, Observe(first), Observe(second)) if second else Observe(first)


def _either(g: Generator, left: Term, right: Term) -> Bary:
    return Bary(left, Ket(quantum.complex_state(g.choose, 1)), right)
