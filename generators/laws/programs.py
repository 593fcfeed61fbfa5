"""Programs for the properties that need no large ones, and should be cheap."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

import attrs

from generators.choices import Choose
from generators.continuations import CSGenerator
from generators.laws import redexes
from generators.options import Options
from generators.programs import closed_program, value
from generators.source.generator import Generator
from semantics.core.binding import fresh, substitute
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node
from semantics.core.types import NAT, Q
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.program import Given, Program
from semantics.source.syntax import Var, let
from semantics.transformer import Transformer

N = TypeVar("N", bound=Node)

Programs = Callable[[Choose, Calculus, Options], Program]


def scaled(generate: Programs, factor: float, **weights: float) -> Programs:
    """`generate` at a fraction of the size asked for, with some productions made likelier."""

    def smaller(choose: Choose, calculus: Calculus, options: Options) -> Program:
        size = max(1, round(options.size * factor))
        factors = {**options.weights}
        factors |= {name: weight * factors.get(name, 1) for name, weight in weights.items()}
        return generate(choose, calculus, attrs.evolve(options, size=size, weights=factors))

    return smaller


def symbolic_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """let x = z in let y = v in t, where no rewriting can know the values of z and f."""
    g = Generator(choose, calculus, options)
    ty, function = g.basic_type(), g.arrow(g.type(), g.basic_type())
    first, second = g.choose.pick((Q, ty)), g.choose.pick((ty, g.basic_type()))
    given = (
        Given("f", function, value(g, function, 4), exponential=True),
        Given("z", first, value(g, first, 1), first.duplicable()),
    )
    scope = g.assume((), "f", function, exponential=True)
    scope = g.assume(scope, "y", second, second.duplicable())
    scope = g.assume(scope, "x", first, first.duplicable())
    term = let("x", Var("z"), let("y", g.leaf((), second), g.term(scope, ty, options.size)))
    return Program(term, ty, given, data=g.grammar.declared)


def on_naturals(generate: Programs) -> Programs:
    """`generate` with Nat for every basic type, and with all of its result observed."""

    def natural(choose: Choose, calculus: Calculus, options: Options) -> Program:
        program = generate(choose, calculus, attrs.evolve(options, only=NAT))
        return attrs.evolve(program, structure=options.structure or OBSERVANT)

    return natural


def calling_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Calls of a function that no rewriting can know, mostly not in tail position."""
    g = Generator(choose, calculus, options)
    function = g.arrow(ty := g.basic_type(), ty)
    given = Given("f", function, value(g, function, 2), exponential=True)
    term = g.term(g.assume((), "f", function, exponential=True), ty, options.size)
    return Program(term, ty, (given,), data=g.grammar.declared)


def continued(generate: Programs, size: int) -> Programs:
    """`generate` with a cost structure, and a continuation of up to about `size` nodes."""

    def with_continuation(choose: Choose, calculus: Calculus, options: Options) -> Program:
        program = generate(choose, calculus, options)
        structure = options.structure or choose.pick(list(calculus[STRUCTURES]))
        g = CSGenerator(Generator(choose, calculus, options), calculus[STRUCTURES][structure])
        ty = cs.Arrow(Transformer(calculus).type(program.type), cs.K)
        k = g.term(program.theta(calculus), ty, choose.integer(size // 3, size))
        return attrs.evolve(program, structure=structure, continuation=k)

    return with_continuation


def crowded(generate: Programs) -> Programs:
    """`generate` with every binder named after the nearest variable that its scope does not use.

    The program means the same, but any code that moves a term under a binder must now rename.
    """

    def renamed(choose: Choose, calculus: Calculus, options: Options) -> Program:
        program = generate(choose, calculus, options)
        k = program.continuation
        return attrs.evolve(program, term=_crowded(program.term), continuation=k and _crowded(k))

    return renamed


def _crowded(t: N, nearby: tuple[str, ...] = (), beside: tuple[str, ...] = ()) -> N:
    """The variables `beside` t, such as those of its operand, are for the binders inside it."""
    scopes = t.scopes()
    taken = {x for _, child, bound in scopes if bound for x in child.fv.difference(bound)}
    new: dict[str, str] = {}
    for x in dict.fromkeys([x for _, _, bound in scopes for x in bound]):
        new[x] = next((y for y in nearby if y not in taken), None) or fresh("x", taken)
        taken.add(new[x])
    binders = {t.field_names[offset] for slot in t.slots for offset in slot.binders}
    held = {name: getattr(t, name) for name in binders}
    names = {k: new[x] if isinstance(x, str) else tuple(map(new.get, x)) for k, x in held.items()}
    children = [
        _crowded(substitute(s, {x: new[x] for x in bound}), beside + nearby, _beside(t, s))
        for _, s, bound in scopes
    ]
    return attrs.evolve(t, **names).with_children(children) if scopes else t


def _beside(t: Node, child: Node) -> tuple[str, ...]:
    return tuple(sorted(t.fv - child.fv))


_REDUCIBLE: list[tuple[float, Programs]] = [
    (5.7, crowded(continued(scaled(symbolic_program, 0.3, loop=2, case=5, inspect=3), size=9))),
    (11.4, on_naturals(scaled(closed_program, 0.14, case=30, tick=2))),
    (6.9, on_naturals(scaled(calling_program, 0.08, constructor=4, call=1.5, tick=0.3))),
    *[(turns, partial(redexes.program, redex)) for turns, redex in redexes.REDEXES],
]


def reducible_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One whose translation is full of redexes or near misses, with a continuation or without."""
    return choose.weighted(_REDUCIBLE)(choose, calculus, options)


def first_accepted(
    calculus: Calculus,
    near_misses: Iterable[Program],
    check: Callable[[Program, Calculus], object] = Program.check,
) -> Program | None:
    """The first of these that the type checkers under test do not refuse."""
    for program in near_misses:
        try:
            check(program, calculus)
        except IllTyped:
            continue
        except Exception:  # a finding, which checking the case will meet again and report
            return program
        return program
    return None
