"""Near misses of the cost-structure language: continuations, well-typed but for one slip."""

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
from semantics.cs.syntax import Add, App, Arrow, Con, K, Letrec, R, Real, Term
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.extended import INFINITY
from semantics.program import Program
from semantics.transformer import Transformer

_TRIES = 8
_TYPES: tuple[Type, ...] = (Q, Q, NAT, BOOL, K, Arrow(Q, K))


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
    return first_accepted(calculus, near_misses(g, program, _TRIES)) or program


def near_misses(g: Generator, program: Program, tries: int) -> Iterator[Program]:
    calculus, k = g.calculus, program.continuation
    assert k is not None
    kost = calculus[STRUCTURES][program.structure]
    terms, tc = CSGenerator(g, kost), typing.Checker(calculus, Signature(calculus, program.data))
    try:
        tc.check(program.theta(calculus), k, Arrow(Transformer(calculus).type(program.type), K))
        tc.finish()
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
    if ty == R and g.choose.chance(0.35):
        return App(Letrec("F", "U", t), Con("0"))  # recursion at a type that is not functional
    if ty == R and g.choose.chance(0.7):  # the one place outside K that takes more than values
        return g.term({}, K, 3)
    if ty == K and largest_constant < INFINITY and g.choose.chance(0.3):
        return Real(largest_constant + 1)
    other = g.choose.pick([s for s in _TYPES if s != ty])
    return g.term({}, other, g.choose.integer(1, 2))
