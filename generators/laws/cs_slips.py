"""Near misses of the cost-structure language: continuations, well-typed but for one slip."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import attrs

from generators.choices import Choose
from generators.continuations import CSGenerator
from generators.laws.programs import continued, first_accepted, scaled
from generators.options import Options
from generators.programs import open_program
from generators.shrinking.terms import positions
from generators.source.generator import Generator
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, Q, Signature, Type
from semantics.cs import typing
from semantics.cs.syntax import (
    Add,
    App,
    Arrow,
    Bary,
    Case,
    Collapse,
    Con,
    K,
    Ket,
    Lam,
    Letrec,
    Observe,
    R,
    Real,
    Tensor,
    Term,
    Unitary,
    Var,
)
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.extended import INFINITY
from semantics.program import Program
from semantics.quantum.gates import FIXED
from semantics.quantum.states import State
from semantics.source.syntax import numeral
from semantics.transformer import Transformer

_TRIES = 8
_MALFORMED_TRIES = 2
_TYPES: tuple[Type, ...] = (Q, Q, NAT, BOOL, K, Arrow(Q, K))
_ZERO, _ONE, _COIN = Con("0"), Real(1.0), Ket(State.named("+"))


well_typed = continued(scaled(open_program, 0.1), size=16)
"""Small programs whose weight is in their continuations."""


def near_miss(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """A near miss that the checker accepts; or, if it refuses all, the program without a slip."""
    if not options.structure and choose.chance(0.3):  # only then can a constant be too large
        table = calculus[STRUCTURES]
        bounded = [name for name in table if table[name].largest_constant < INFINITY]
        options = attrs.evolve(options, structure=choose.pick(bounded or [None]))
    program = well_typed(choose, calculus, options)
    g = Generator(choose, calculus, options)
    misses = itertools.chain(malformed(g, _MALFORMED_TRIES), near_misses(g, program, _TRIES))
    return first_accepted(calculus, misses, _check_continuation) or program


def _check_continuation(program: Program, calculus: Calculus) -> typing.Checker:
    """No slip touches the rest of the program, so checking that again would be wasted."""
    assert program.continuation is not None
    largest = calculus[STRUCTURES][program.structure].largest_constant
    tc = typing.Checker(calculus, Signature(calculus, program.data), largest)
    ty = Arrow(Transformer(calculus).type(program.type), K)
    tc.check(program.theta(calculus), program.continuation, ty)
    tc.finish()
    return tc


def malformed(g: Generator, tries: int) -> Iterator[Program]:
    """Single constructs that only the grammar, or the extent of a scope, rules out."""
    for slip in (_computed_operand, _out_of_scope) * tries:
        yield Program(numeral(0), NAT, continuation=Lam("Z", slip(g)))


def near_misses(g: Generator, program: Program, tries: int) -> Iterator[Program]:
    calculus, k = g.calculus, program.continuation
    assert k is not None
    kost = calculus[STRUCTURES][program.structure]
    terms = CSGenerator(g, kost)
    try:
        tc = _check_continuation(program, calculus)
    except Exception:  # the checker fails without a slip, which checking the case will report
        return
    places = defaultdict(list)
    for place in list(positions(k))[1:]:
        places[tc.resolve(tc.types.get(id(place[0]), K), NAT)].append(place)
    for _ in range(tries):
        # A type first and then a place, or the few reals of a term would seldom get a turn.
        ty = g.choose.weighted([(3 if s in (Q, R, K) else 1, s) for s in places])
        t, plug = g.choose.pick(places[ty])
        yield attrs.evolve(program, continuation=plug(_slip(terms, t, ty, kost.largest_constant)))


def _slip(g: CSGenerator, t: Term, ty: Type, largest_constant: float) -> Term:
    """Something to put in the place of `t`, which has type `ty`."""
    if ty == K and g.choose.chance(0.3):  # a term may have no R of its own
        return Add(_slip(g, Real(1.0), R, largest_constant), t)
    if ty == R and g.choose.chance(0.35):  # recursion at a type that is not functional
        if g.choose.chance(0.4):
            return App(App(Letrec("F", "U", Lam("W", t)), _ZERO), _ZERO)
        return App(Letrec("F", "U", t), _ZERO)
    if ty == R and g.choose.chance(0.7):  # the one place outside K that takes more than values
        return g.term({}, K, 3)
    if ty == K and largest_constant < INFINITY and g.choose.chance(0.3):
        return Real(largest_constant + 1)
    other = g.choose.pick([s for s in _TYPES if s != ty])
    return g.term({}, other, g.choose.integer(1, 2))


def _computed_operand(g: Generator) -> Term:
    """A term that computes a value stands where only a value may."""

    def computed(v: Term) -> Term:
        by_case = g.choose.chance(0.3)
        return Case(_ZERO, "0", (), v, "U", v) if by_case else App(Lam("U", Var("U")), v)

    if g.choose.chance(0.3):
        return App(Lam("U", _ONE), computed(g.choose.pick((_COIN, _ZERO, _ONE, Lam("U", _ONE)))))
    state, number = computed(_COIN), computed(_ZERO)
    tensor = g.choose.pick((Tensor(state, _COIN), Tensor(_COIN, state)))
    values = [state, Con("s", (number,)), Unitary(FIXED["H"], state), Collapse(0, state), tensor]
    others = [Bary(_ONE, state, _ONE), Case(number, "0", (), _ONE, "U", _ONE)]
    return g.choose.pick([*map(Observe, values), *others])


def _out_of_scope(g: Generator) -> Term:
    """X is a state, and is used as a number next to the scope of a binder that makes it one.

    With no outer X, the case could not be read back from a file.
    """
    stray = Con("s", (Var("X"),))
    use, (x, y) = Observe(stray), g.choose.pick((("X", "Y"), ("Y", "X")))
    misses = [
        Case(_ZERO, "s", ("X",), _ONE, "Y", use),
        Case(Con("s", (_ZERO,)), "s", ("Y",), use, "X", _ONE),
        Case(stray, "s", (x,), _ONE, y, _ONE),
        Bary(Case(_ZERO, "s", (x,), _ONE, y, _ONE), _COIN, use),
        App(g.choose.pick((Lam("X", _ONE), Letrec("F", "X", _ONE))), stray),
    ]
    return App(Lam("X", g.choose.pick(misses)), _COIN)
