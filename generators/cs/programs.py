"""Programs whose weight is in the continuation: the cases of the laws of the CS language."""

from collections.abc import Sequence
from typing import Any

import attrs

from generators.choices import Choose
from generators.cs.terms import Build, CSGenerator, by_rule, recursion
from generators.edit import edited, shadowed
from generators.options import Options
from generators.programs import first_order_loop, open_program, swarm
from generators.source.generator import Generator
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import NAT, Signature, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import CS_TYPING, type_of
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES, CostStructure
from semantics.paper import PAPER
from semantics.program import Program
from semantics.source.syntax import numeral
from semantics.transformer import Transformer

_ATTEMPTS = 8
_FEW_NAMES = "xyz"
_FORMS = [
    form for form in PAPER[CS_TYPING] if form.__module__ == cs.__name__ and form is not cs.Var
]


class _Doubter(CSGenerator):
    """It tries a few forms at every type, and for any operand. Only the rules under test say no."""

    def __init__(self, g: Generator, kost: CostStructure[Any]) -> None:
        super().__init__(g, kost, g.calculus)
        self._forms = [self.choose.pick(_FORMS) for _ in range(4)]

    def options(self, ty: Type, value: bool) -> Sequence[tuple[float, Build]]:
        forms = [
            form
            for form in self._forms
            if issubclass(form, cs.Value) or not value or self.choose.chance(0.2)
        ]
        return [*super().options(ty, value), *[(6, by_rule(form)) for form in forms]]

    def constant(self, ty: Type) -> float:
        return super().constant(cs.R if self.choose.chance(0.2) else ty)


def doubtful(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """With a continuation drawn by the typing rules under test, and perhaps edited."""
    structure = options.structure or choose.pick(list(calculus[STRUCTURES]))
    program, g = _setting(choose, calculus, attrs.evolve(options, structure=structure), _Doubter)
    theta = program.theta(calculus)
    size = _size(choose, options)
    if choose.chance(0.3):  # the theorem speaks of R too, which seldom gets room
        k: cs.Term = cs.Lam("_", cs.Add(g.term(theta, cs.R, size), cs.Real(0.0)))
    else:
        k = g.term(theta, _wanted(calculus, program), size)
    if choose.chance(0.5):
        changed = edited(choose, k, [g.term(theta, g.sort(theta), 3)])
        k = changed if changed.fv <= theta.keys() else k  # or no file could hold it
    return attrs.evolve(program, continuation=k)


def reducible(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """With a continuation that is random or is a translation, edited, with shadowing all over.

    The transformer alone meets few side conditions of the simplifier: its binders are fresh, and
    its calls all look alike.
    """
    size = _size(choose, options)
    if choose.chance(0.5):
        program, g = _setting(choose, calculus, options)
        k = g.term(program.theta(calculus), _wanted(calculus, program), size)
    else:
        swarmed = attrs.evolve(swarm(choose, calculus, options), size=2 * size)
        source = choose.pick((open_program, first_order_loop))(choose, calculus, swarmed)
        structure = options.structure or OBSERVANT
        program = attrs.evolve(source, term=numeral(0), type=NAT, structure=structure)
        k = cs.Lam("_", Transformer(calculus).term(source.term, cs.OBSERVE))
    k = shadowed(choose, k, [*program.theta(calculus), *_FEW_NAMES][:3])
    return _edited(choose, calculus, attrs.evolve(program, continuation=k))


def recursive(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """With a continuation that calls a letrec. The transformer writes none of three parameters."""
    program, g = _setting(choose, calculus, options)
    x, theta = g.bind(program.theta(calculus), Transformer(calculus).type(program.type))
    size = _size(choose, options) + options.size // 4
    k = cs.Lam(x, recursion.body(g, theta, size) or g.term(theta, cs.K, size))
    return _edited(choose, calculus, attrs.evolve(program, continuation=k))


def _setting(
    choose: Choose, calculus: Calculus, options: Options, kind: type[CSGenerator] = CSGenerator
) -> tuple[Program, CSGenerator]:
    """A value, perhaps with free variables, and a generator for its continuation."""
    options = attrs.evolve(options, names=_FEW_NAMES)
    program = open_program(choose, calculus, attrs.evolve(options, size=1))
    program = attrs.evolve(program, structure=options.structure or OBSERVANT)
    kost = calculus[STRUCTURES][program.structure]
    return program, kind(Generator(choose, calculus, options), kost)


def _size(choose: Choose, options: Options) -> int:
    return choose.integer(3, max(3, options.size // 3))


def _wanted(calculus: Calculus, program: Program) -> Type:
    return cs.Arrow(Transformer(calculus).type(program.type), cs.K)


def check_continuation(calculus: Calculus, program: Program) -> None:
    """Γ•, Δ• ⊢ K : B ⇒ K. Raises `IllTyped`."""
    k, largest = program.continuation, calculus[STRUCTURES][program.structure].largest_constant
    signature, theta = Signature(calculus, program.data), program.theta(calculus)
    type_of(calculus, signature, k or cs.OBSERVE, _wanted(calculus, program), theta, largest)


def _edited(choose: Choose, calculus: Calculus, program: Program) -> Program:
    """After the first edit of its continuation that is well-typed, if one of a few is."""
    assert program.continuation is not None
    for _ in range(choose.integer(0, _ATTEMPTS)):
        changed = attrs.evolve(program, continuation=edited(choose, program.continuation))
        try:
            check_continuation(calculus, changed)
        except IllTyped:
            continue
        return changed
    return program
