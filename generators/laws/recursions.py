"""Recursive CS functions of up to four parameters. The transformer only writes ones of two."""

import itertools
from functools import partial, reduce

from generators import quantum
from generators.choices import Choose
from generators.continuations import CSGenerator
from generators.options import Options
from generators.source.generator import Generator
from generators.twins import small_twins
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Q, Type
from semantics.cs.syntax import (
    Add,
    App,
    Arrow,
    Bary,
    K,
    Ket,
    Lam,
    Letrec,
    Observe,
    R,
    Real,
    Term,
    Var,
    apply,
)
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.program import Program
from semantics.source.syntax import numeral
from semantics.transformer import Transformer

_TYPES: tuple[Type, ...] = (R, Q, NAT, K, Arrow(Q, K))


def recursive_continuation(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """λZ. (letrec F X⃗ = T) V⃗, where T depends on each of X⃗, and makes two similar calls of F."""
    source, count = Generator(choose, calculus, options), choose.pick((3, 3, 4, 2, 3))
    common, (one, other) = _similar(source)
    structure = options.structure or OBSERVANT
    g = CSGenerator(source, calculus[STRUCTURES][structure])
    # Two parameters have one type, so that the calls can differ in their order alone.
    i, j = choose.pick(list(itertools.permutations(range(count), 2)))
    names = "abcd"[:count]
    theta = {x: common if at in (i, j) else choose.pick(_TYPES) for at, x in enumerate(names)}
    changes = [{j: one}, {j: other}]
    if choose.chance(0.4):
        changes = [{i: other, j: one}, {i: one, j: other}]
    calls = [[new.get(at, Var(x)) for at, x in enumerate(names)] for new in changes]
    body = _either(g, *[apply(Var("f"), *operands) for operands in calls])
    uses = [_use(g, Var(x), ty) for x, ty in theta.items()]
    # The uses lie deep among branches, where those too become unknowns.
    body = _either(g, _either(g, reduce(partial(_either, g), uses), Real(0.0)), body)
    for x in reversed(names[1:]):
        body = Lam(x, body)
    call = apply(Letrec("f", names[0], body), *[g.value({}, ty, 1) for ty in theta.values()])
    return Program(numeral(0), NAT, (), Lam("z", call), structure, source.grammar.declared)


def _similar(g: Generator) -> tuple[Type, list[Term]]:
    if g.choose.chance(0.3):
        return R, [Real(1.0), Real(g.choose.pick((2.5, 1.000001)))]
    ty, values = small_twins(g)
    qet = Transformer(g.calculus)
    return qet.type(ty), [qet.value(v) for v in values[:2]]


def _use(g: CSGenerator, x: Term, ty: Type) -> Term:
    if isinstance(ty, Arrow):
        return App(x, g.value({}, ty.domain, 1))
    return x if ty == K else Add(x, g.value({}, K, 1)) if ty == R else Observe(x)


def _either(g: CSGenerator, left: Term, right: Term) -> Term:
    return Bary(left, Ket(quantum.complex_state(g.choose, 1)), right)
