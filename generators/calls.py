"""Small programs whose recursive calls are easy to mistake for one another."""

from collections.abc import Callable

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.source.generator import Generator
from generators.twins import twins
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Basic
from semantics.limits.cost_structures import OBSERVANT
from semantics.program import Given, Program
from semantics.source.syntax import (
    App,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Term,
    Tick,
    Var,
    let,
    numeral,
)

_NESTED, _FUNCTIONS = 0.133, 0.111


def confusable_calls(choose: Choose, calculus: Calculus, options: Options) -> Program:
    g, kind = Generator(choose, calculus, options), choose.unit()
    if kind < _NESTED:
        term, ty = _nested(choose, "", "", depth=1), NAT
    elif kind < (rest := _NESTED + _FUNCTIONS):
        term, ty = _on_functions(choose), NAT
    else:
        term, ty = _on_twins(g, (kind - rest) / (1 - rest))
    hidden = term.xs if isinstance(term, Case) and choose.chance(0.5) else ()
    given = tuple([Given(x, NAT, numeral(0), exponential=True) for x in hidden])
    return Program(term, ty, given, None, options.structure or OBSERVANT, g.grammar.declared)


def _on_twins(g: Generator, kind: float) -> tuple[Term, Basic]:
    """let x = (one of the twins, at random) in x, with x held by a call or a branch on the way."""
    choose = g.choose
    unpacking, (ty, values) = choose.chance(0.7), twins(g, kind)
    drawn, first = values[-1], values[0]
    for other in values[-2::-1]:
        drawn = _tossed(choose, other, drawn)
    if unpacking and isinstance(first, Con) and len(first.args) > 1:
        xs = tuple([f"x{i}" for i in range(len(first.args))])
        held = _held(choose, Con(first.c, tuple(map(Var, xs))), ty)
        return Case(drawn, first.c, xs, held, "x", Var("x")), ty
    return let("x", drawn, _held(choose, Var("x"), ty)), ty


def _on_functions(choose: Choose) -> Term:
    """The same with two functions for twins. They differ in their code, in the number that they
    capture, or in the function that they capture."""

    def returning(t: Term) -> Term:
        return Letrec("g", "u", t) if choose.chance(0.4) else Lam("u", t)

    called, (one, other) = App(Var("x"), numeral(0)), map(numeral, (0, 1))
    if choose.chance(0.5):
        drawn = let("x", _tossed(choose, one, other), returning(Var("x")))
    else:
        drawn = _tossed(choose, returning(one), returning(other))
        drawn = let("x", drawn, returning(called)) if choose.chance(0.3) else drawn
    return let("x", drawn, _held(choose, called, NAT))


def _held(choose: Choose, v: Term, ty: Basic) -> Term:
    """A term that returns v. Confusing the twins at any one stage shows, so there are two."""
    first = choose.pick(_HOLDERS if ty.duplicable() else _HOLDERS[:-1])
    t = first(_as_argument(v)) if choose.chance(0.7) else first(v)
    return _tossed(choose, _tossed(choose, t, v), v) if choose.chance(0.2) else t


def _as_argument(t: Term) -> Term:
    return App(Letrec("f", "y", Var("y")), t)


_HOLDERS: list[Callable[[Term], Term]] = [
    lambda t: let("u", _as_argument(numeral(0)), t),  # in the continuation of a call
    lambda t: App(Letrec("f", "h", App(Var("h"), numeral(0))), Lam("u", t)),  # in a closure
    lambda t: App(Letrec("f", "u", t), numeral(0)),  # in the function, which may hold no qubit
]


def _tossed(choose: Choose, heads: Term, tails: Term) -> Term:
    return Case(Meas(Ket(quantum.nearly_round_state(choose))), "inj0", ("u",), heads, "u", tails)


def _nested(choose: Choose, functions: str, numbers: str, depth: int) -> Term:
    """A countdown with another inside it, which mostly has the same names."""
    f, m = choose.pick("fffffffg"), choose.pick("mmmmmmmn")
    n = choose.pick("kkkkkn") if numbers else "n"
    operand = Var(numbers[-1]) if numbers and choose.chance(0.15) else numeral(1 + depth)
    step: Term = App(Var(f), Var(m))
    # Substitution passes over a closed letrec, so an inner one mostly uses the outer parameter.
    base: Term = Var(numbers[0] if numbers and choose.chance(0.9) else n)
    if not depth:
        outer = functions.replace(f, "")
        base = App(Var(choose.pick(outer)), numeral(0)) if outer and choose.chance(0.3) else base
    elif choose.chance(0.4):
        step = let("u", _nested(choose, functions + f, numbers + n + m, depth - 1), step)
    else:
        base = _nested(choose, functions + f, numbers + n + m, depth - 1)
    body = Case(Var(n), "s", (m,), _marked(choose, step), m, _marked(choose, base))
    return App(Letrec(f, n, body), operand)


def _marked(choose: Choose, t: Term) -> Term:
    """So that the cost or the result tells which code ran."""
    return choose.weighted([(6, Tick(t)), (3, t), (1, Con("s", (t,)))])
