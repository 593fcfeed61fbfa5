"""Programs with inputs of basic types, for inference to quantify over."""

import attrs

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.programs import value
from generators.source.generator import Generator
from generators.source.scopes import Scope
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Q
from semantics.program import Given, Program
from semantics.source.syntax import App, Case, Con, Ket, Letrec, Meas, Term, Tick, Var, numeral

_LARGEST = 30


def program_with_inputs(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Its structure says what to infer: `cost`, or the `probability` of termination."""
    g = Generator(choose, calculus, options)
    program = _walk(choose) if choose.chance(0.3) else _any(g, min(options.size, _LARGEST))
    return attrs.evolve(program, structure="probability" if choose.chance(0.3) else "cost")


def _any(g: Generator, size: int) -> Program:
    scope: Scope = ()
    given = {}
    for ty in [Q, *[g.basic_type() for _ in range(g.choose.integer(0, 1))]]:
        x, scope = g.bind(scope, ty, ty.duplicable())
        given[x] = Given(x, ty, value(g, ty, 4), ty.duplicable())
    ty = g.basic_type()
    return Program(g.term(scope, ty, size), ty, tuple(given.values()), data=g.grammar.declared)


def _walk(choose: Choose) -> Program:
    """A walk on the naturals. Each of its first few places ends it, or holds it for ever."""
    stride = choose.integer(1, 3)

    def paid(t: Term) -> Term:
        return Tick(t) if choose.chance(0.4) else t

    def move() -> Term:
        target: Term = Var("n")
        for _ in range(choose.pick((0, 0, 0, 1, stride, stride + 1))):
            target = Con("s", (target,))
        call = App(Var("w"), target)
        return paid(Con("s", (call,)) if choose.chance(0.15) else call)

    body = move()
    if choose.chance(0.6):
        body = Case(Meas(Ket(quantum.state(choose))), "inj0", ("_",), body, "_", move())
    for place in reversed(range(stride)):
        end = App(Var("w"), numeral(place)) if choose.chance(0.3) else paid(numeral(0))
        body = Case(Var("n"), "s", ("n",), body, "_", end)
    start = Given("start", NAT, numeral(choose.integer(0, 5)), exponential=True)
    return Program(paid(App(Letrec("w", "n", body), Var("start"))), NAT, (start,))
