"""Programs with inputs of basic types, for inference to quantify over."""

import functools

import attrs

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.programs import value
from generators.source.algorithms import algorithm
from generators.source.generator import Generator
from generators.source.scopes import Scope
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Q
from semantics.program import Given, Program
from semantics.quantum.gates import FIXED
from semantics.source.syntax import (
    App,
    Case,
    Con,
    Ket,
    Letrec,
    Meas,
    Term,
    Tick,
    Unitary,
    Var,
    numeral,
)

_LARGEST = 16


def program_with_inputs(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Its structure says what to infer: `cost`, or the `probability` of termination."""
    g = Generator(choose, calculus, options)
    family = choose.weighted([(2, _any), (1, _retry), (2, _walk), (1, _literary)])
    program = family(g, min(options.size, _LARGEST))
    return attrs.evolve(program, structure="probability" if choose.chance(0.4) else "cost")


def small_loop(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One loop, in which an input may end at once, end later, or never end, at a cost or not."""
    return choose.pick((_stuck, _bounce, _countdown))(choose)


def _stuck(choose: Choose) -> Program:
    """After the outcome 1 the state stays as it is, and only the way out may cost."""
    return _until_zero(choose, choose.pick(("S", "Z", "T")), paid=choose.chance(0.1))


def _bounce(choose: Choose) -> Program:
    """After the outcome 1 the state is moved, so that it leaves in a later round."""
    return _until_zero(choose, choose.pick(("X", "Y", "H")), paid=True)


def _until_zero(choose: Choose, gate: str, paid: bool) -> Program:
    x = Var("x")
    again = App(Var("w"), Unitary(FIXED[gate], x))
    stop = _paid(choose, numeral(0))
    body = Case(Meas(x), "inj1", ("x",), Tick(again) if paid else again, "_", stop)
    start = Given("start", Q, Ket(quantum.complex_state(choose, 1)))
    return Program(App(Letrec("w", "x", body), Var("start")), NAT, (start,))


def _countdown(choose: Choose) -> Program:
    """Down by two. One parity pays to leave, and the other leaves or stays for ever, for free."""
    n, paying = Var("n"), choose.integer(0, 1)
    body: Term = App(Var("w"), n)
    for place in (1, 0):
        free = App(Var("w"), numeral(place)) if choose.chance(0.85) else numeral(0)
        body = Case(n, "s", ("n",), body, "_", Tick(numeral(0)) if place == paying else free)
    start = Given("start", NAT, numeral(choose.integer(0, 5)), exponential=True)
    return Program(App(Letrec("w", "n", body), Var("start")), NAT, (start,))


def _any(g: Generator, size: int) -> Program:
    scope: Scope = ()
    given = {}
    for ty in [Q, *[g.basic_type() for _ in range(g.choose.integer(0, 1))]]:
        x, scope = g.bind(scope, ty, ty.duplicable())
        given[x] = Given(x, ty, value(g, ty, 4), ty.duplicable())
    ty = g.basic_type()
    return Program(g.term(scope, ty, size), ty, tuple(given.values()), data=g.grammar.declared)


def _literary(g: Generator, size: int) -> Program:
    return algorithm(g.choose)


def _paid(choose: Choose, t: Term) -> Term:
    return Tick(t) if choose.chance(0.4) else t


def _retry(g: Generator, size: int) -> Program:
    """Measure, and on one outcome apply a gate and go round again."""
    choose, x = g.choose, Var("x")
    again = App(Var("w"), Unitary(FIXED[choose.pick(("H", "X", "S", "SWAP", "CNOT"))], x))
    stop = Case(Var("o"), "inj0", ("x",), _paid(choose, x), "_", g.leaf((), Q))
    body = Case(_paid(choose, Meas(x)), "inj1", ("x",), _paid(choose, again), "o", stop)
    start = Given("start", Q, Ket(quantum.state(choose)))
    return Program(App(Letrec("w", "x", body), Var("start")), Q, (start,))


def _walk(g: Generator, size: int) -> Program:
    """A walk on the naturals. Each of its first few places ends it, or holds it for ever."""
    choose, stride = g.choose, g.choose.pick((1, 2, 2))
    paid = functools.partial(_paid, choose)

    def move() -> Term:
        target: Term = Var("n")
        for _ in range(choose.pick((0, 0, 0, 0, 0, 1, stride, stride + 1))):
            target = Con("s", (target,))
        call = App(Var("w"), target)
        return paid(Con("s", (call,)) if choose.chance(0.05) else call)

    body = move()
    if choose.chance(0.4):
        body = Case(Meas(Ket(quantum.state(choose))), "inj0", ("_",), body, "_", move())
    for place in reversed(range(stride)):
        end = App(Var("w"), numeral(place)) if choose.chance(0.4) else paid(numeral(0))
        body = Case(Var("n"), "s", ("n",), body, "_", end)
    start = Given("start", NAT, numeral(choose.integer(0, 5)), exponential=True)
    return Program(paid(App(Letrec("w", "n", body), Var("start"))), NAT, (start,))
