"""Whole programs: closed ones, and open ones with a substitution and a continuation."""

import attrs

from generators import continuations
from generators.choices import Choose
from generators.continuations import CSGenerator
from generators.options import Options
from generators.source import effects, recursion, rules
from generators.source.generator import Generator
from generators.source.scopes import Scope
from semantics.core.calculus import Calculus
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Given, Program
from semantics.source.syntax import Arrow, Term
from semantics.transformer import Transformer

GENERATORS = (rules, recursion, effects, continuations)
"""The modules that hold the productions of the paper's calculus."""


def closed_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """∅; ∅ ⊢ t : B"""
    return _program(Generator(choose, calculus, options), options, variables=0)


def open_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Γ; Δ ⊢ t : B, with closed values for its variables."""
    return _program(Generator(choose, calculus, options), options, _variables(choose))


def continued_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """An open program, a cost structure, and a continuation Γ•, Δ• ⊢ T : B ⇒ K."""
    g = Generator(choose, calculus, options)
    program = _program(g, options, _variables(choose))
    # Forgetful addition hides every bug about cost, so it gets fewer turns.
    structures = [(1 if k.forgetful else 3, name) for name, k in calculus[STRUCTURES].items()]
    structure = options.structure or choose.weighted(structures)
    continuation = None
    if choose.chance(0.6):
        ty = cs.Arrow(Transformer(calculus).type(program.type), cs.K)
        size = choose.integer(2, max(6, min(14, options.size // 3)))
        kost = calculus[STRUCTURES][structure]
        continuation = CSGenerator(g, kost).term(program.theta(calculus), ty, size)
    return attrs.evolve(program, structure=structure, continuation=continuation)


def value(g: Generator, ty: Type, size: int) -> Term:
    """A closed value."""
    if not isinstance(ty, Arrow):
        return g.leaf((), ty)
    introduce = recursion.letrec if g.choose.chance(0.1) else rules.abstraction
    return introduce.body.build(g, (), ty, size) or g.leaf((), ty)


def _variables(choose: Choose) -> int:
    return choose.pick((0, 0, 1, 1, 2, 3))


def _program(g: Generator, options: Options, variables: int) -> Program:
    size = max(1, round(options.size * g.choose.real(0.55, 1.07)))
    scope: Scope = ()
    given = {}
    for _ in range(variables):
        ty = g.type(2)
        exponential = ty.duplicable() and not g.choose.chance(0.2)
        x, scope = g.bind(scope, ty, exponential)
        given[x] = Given(x, ty, value(g, ty, size // 6), exponential)
    ty = options.type or g.basic_type()
    return Program(g.term(scope, ty, size), ty, tuple(given.values()), data=g.grammar.declared)
