"""Whole programs: closed ones, and open ones with a substitution and a continuation."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import attrs

from generators.choices import Choose
from generators.cs import terms as cs_terms
from generators.cs.terms import CSGenerator
from generators.edit import shadowed
from generators.enumerate import accepted
from generators.options import Options
from generators.source import derived, edits, effects, recursion, rules
from generators.source.generator import Generator
from generators.source.productions import PRODUCTIONS
from generators.source.scopes import Scope
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, OUT, Basic, Q, Type
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.program import Given, Program
from semantics.quantum.states import NARROW
from semantics.source.syntax import App, Arrow, Con, Letrec, Term, Var
from semantics.transformer import Transformer

GENERATORS = (rules, recursion, effects, derived, cs_terms)
"""The modules that hold the productions of the paper's calculus."""

Programs = Callable[[Choose, Calculus, Options], Program]

_SMALL = 12
_TRIES = 8
_FIRST_ORDER = ("tick", "unitary", "meas", "constructor", "call", "inspect", "branch")


def closed_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """∅; ∅ ⊢ t : B"""
    return _program(Generator(choose, calculus, options), options, ())


def open_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Γ; Δ ⊢ t : B, with closed values for its variables."""
    g = Generator(choose, calculus, options)
    return _program(g, options, _context(g))


def continued_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """An open program, a cost structure, and a continuation Γ•, Δ• ⊢ T : B ⇒ K."""
    g = Generator(choose, calculus, options)
    return _continued(g, options, _program(g, options, _context(g)))


def small_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One with few kinds of things in it, and a few edits.

    Large programs meet most combinations of constructs seldom, or in code that never runs.
    """
    options = swarm(choose, calculus, options)
    g = Generator(choose, calculus, options)
    program = _program(g, options, _context(g))
    for _ in range(choose.integer(0, 2)):
        program = next(
            _edits(g, program, (edits.generic, edits.expansion, edits.effect, edits.fork))
        )
    program = _lowered(choose, _shadowed(choose, program) if choose.chance(0.4) else program)
    if choose.chance(0.6):
        return attrs.evolve(program, structure=options.structure or OBSERVANT)
    return _continued(g, options, program)


def transparent_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One that only hands on its inputs, on two paths where they are nearly equal."""
    g = Generator(choose, calculus, options)
    program = next(_edits(g, _returning(g), [edits.fork]))
    return _lowered(choose, attrs.evolve(program, structure=options.structure or OBSERVANT))


def borderline_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    return next(borderline_programs(choose, calculus, options))


def borderline_programs(choose: Choose, calculus: Calculus, options: Options) -> Iterator[Program]:
    """Edits that the checker accepts and may have had to refuse, and last the program itself,
    which has a qubit in Δ."""
    options = swarm(choose, calculus, options)
    g = Generator(choose, calculus, options)
    holders = [ty for ty in g.grammar.data if ty.quantum]
    qubit = choose.pick(holders) if choose.chance(0.35) else Q
    x = Given("x", qubit, value(g, qubit, 3))
    kinds: Sequence[edits.Edit] = (edits.generic, edits.replacement, *[edits.second_use] * 3)
    match choose.integer(0, 3):
        case 0:
            program = _program(g, options, [*_context(g)[:1], qubit])
        case 1:
            program = _returning(g) if choose.chance(0.4) else _program(g, options, ())
            program = attrs.evolve(program, given=(*program.given, x))
            kinds = [edits.in_operands]
        case _:  # all of this term holds the qubit, so nearly any second use of a part is wrong
            terms = (edits.handed_on(g, Var("x"), qubit) for _ in range(_TRIES))
            programs = (Program(t, Q, (x,), data=g.grammar.declared) for t in terms)
            bare = Program(Var("x"), qubit, (x,), data=g.grammar.declared)
            program = next((p for p in programs if accepted(calculus, p)), bare)
    program = _shadowed(choose, program) if choose.chance(0.3) else program
    return _edits(g, _lowered(choose, program), kinds)


def unedited_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One that no type checker had a say in, unless it has a plugin's construct."""
    options = swarm(choose, calculus, options) if choose.chance(0.8) else options
    return _lowered(choose, continued_program(choose, calculus, options))


def shadowing_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One whose binders have the names of its free variables, and of its continuation's."""
    options = swarm(choose, calculus, options)
    g = Generator(choose, calculus, options)
    program = _program(g, options, [g.type(2), g.arrow(g.type(), g.type()), g.type(2)])
    return _continued(g, options, _shadowed(choose, program))


def circuit(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """One that mostly applies gates, tensors and measures. Now and then its states are wide."""
    qubits = choose.pick((None, 2, 3, 4, NARROW + 1, NARROW + 1))
    size = min(options.size, choose.integer(6, 20))
    widening = "unitary" if qubits == NARROW + 1 else "tensor"
    focus = ("unitary", "unitary", "meas", "branch", widening)
    options = attrs.evolve(options, size=size, only=Q, focus=focus, qubits=qubits)
    ty = options.type or choose.pick((Q, OUT))
    program = closed_program(choose, calculus, attrs.evolve(options, type=ty))
    return _lowered(choose, attrs.evolve(program, structure=options.structure or OBSERVANT))


def first_order_loop(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """(letrec w x = t) y, where t tests x, and calls w and no other function."""
    ty = choose.pick((Q, NAT))
    off = {name: 0.0 for name in calculus[PRODUCTIONS] if name not in _FIRST_ORDER}
    options = attrs.evolve(options, only=ty, qubits=1, focus=(), weights={**options.weights, **off})
    g = Generator(choose, calculus, options, data=())
    test = rules.branch if ty == Q else rules.inspect
    for _ in range(_TRIES):
        scope = g.assume(g.assume((), "w", g.arrow(ty, ty), True), "x", ty, ty.duplicable())
        body = test.body.build(g, scope, ty, choose.integer(7, 12)) or Var("x")
        if "w" in body.fv:
            break
    y = Given("y", ty, value(g, ty, 4), ty.duplicable())
    return Program(App(Letrec("w", "x", body), Var("y")), ty, (y,))


def mixed(*kinds: tuple[float, Programs]) -> Programs:
    """Each generator as often as its weight says."""
    return lambda choose, calculus, options: choose.weighted(kinds)(choose, calculus, options)


any_program = mixed(
    (1, continued_program), (4, small_program), (2, transparent_program), (1, circuit)
)


def scaled(generate: Programs, factor: float, **weights: float) -> Programs:
    """`generate` at a fraction of the size asked for, with some productions made likelier."""

    def smaller(choose: Choose, calculus: Calculus, options: Options) -> Program:
        size = max(1, round(options.size * factor))
        factors = {**options.weights}
        factors |= {name: weight * factors.get(name, 1) for name, weight in weights.items()}
        return generate(choose, calculus, attrs.evolve(options, size=size, weights=factors))

    return smaller


def value(g: Generator, ty: Type, size: int) -> Term:
    """A closed value, if the type has one."""
    if isinstance(ty, Basic):
        return rules.datum(g, ty, size)
    if not isinstance(ty, Arrow):
        return g.leaf((), ty)
    introduce = recursion.letrec if g.choose.chance(0.3) else rules.abstraction
    return introduce.body.build(g, (), ty, size) or g.leaf((), ty)


def swarm(choose: Choose, calculus: Calculus, options: Options) -> Options:
    """Swarm testing: each case favours a production or two, and may keep to one type, name
    and width."""
    grammar = Generator(choose, calculus, options).grammar
    usable = [name for name, p in grammar.productions.items() if p.weight]
    added = [name for name in usable if name in grammar.added]
    focus = [choose.pick(added if added and choose.chance(0.7) else usable) for _ in range(2)]
    data = choose.weighted([(1 + len(c.fields), c.result) for c in grammar.constructors])
    room = max(3, 2 * grammar.productions[focus[0]].needs - 4)
    return attrs.evolve(
        options,
        size=min(options.size, room + int(_SMALL * choose.unit() ** 2)),
        focus=tuple(focus),
        only=options.only or choose.pick((None, Q, Q, NAT, data, data)),
        names=choose.pick((options.names, options.names[:2])),
        qubits=options.qubits or choose.pick((None, None, 2, 3)),
    )


def _context(g: Generator) -> list[Type]:
    return [g.type(2) for _ in range(g.choose.pick((0, 0, 1, 1, 2, 3)))]


def _program(g: Generator, options: Options, context: Sequence[Type]) -> Program:
    """With a plugin's construct in it, if there are any and a few tries find room for one."""
    for _ in range(_TRIES):
        size = max(1, round(options.size * g.choose.real(0.55, 1.07)))
        scope: Scope = ()
        given = {}
        for ty in context:
            if (v := value(g, ty, size // 6 + 2)).is_value:
                exponential = ty.duplicable() and not g.choose.chance(0.2)
                x, scope = g.bind(scope, ty, exponential)
                given[x] = Given(x, ty, v, exponential)
        ty = options.type or g.basic_type()
        term = g.term(scope, ty, size)
        if g.grammar.extends(term):
            break
    return Program(term, ty, tuple(given.values()), data=g.grammar.declared)


def _returning(g: Generator) -> Program:
    """x or c(x⃗): all of σ shows in its result."""
    c = g.choose.weighted([(len(c.fields), c) for c in g.grammar.constructors])
    whole = g.choose.chance(0.5)
    types = [g.choose.pick((Q, c.result, c.result))] if whole else c.fields
    given = [Given(f"x{i}", b, value(g, b, 4), b.duplicable()) for i, b in enumerate(types)]
    xs = tuple([Var(x.name) for x in given])
    term, ty = (xs[0], types[0]) if whole else (Con(c.name, xs), c.result)
    return Program(term, ty, tuple(given), data=g.grammar.declared)


def _continued(g: Generator, options: Options, program: Program) -> Program:
    choose, calculus = g.choose, g.calculus
    # Forgetful addition hides every bug about cost, so it is drawn less often.
    structures = [(1 if k.forgetful else 3, name) for name, k in calculus[STRUCTURES].items()]
    structure = options.structure or choose.weighted(structures)
    continuation = None
    if choose.chance(0.6):
        ty = cs.Arrow(Transformer(calculus).type(program.type), cs.K)
        size = choose.integer(2, max(6, min(14, options.size // 3)))
        kost = calculus[STRUCTURES][structure]
        continuation = CSGenerator(g, kost).term(program.theta(calculus), ty, size)
    return attrs.evolve(program, structure=structure, continuation=continuation)


def _edits(g: Generator, program: Program, kinds: Sequence[edits.Edit]) -> Iterator[Program]:
    """Those of a few edits that the type checker accepts, and then the program as it is."""
    try:
        editor = edits.Editor(g, program)
    except Exception:  # the checker under test fails on the program, which its check will find
        return iter([program])
    results = editor.results(g.choose.pick(kinds), _TRIES)
    return itertools.chain((p for p in results if accepted(g.calculus, p)), [program])


def _lowered(choose: Choose, program: Program) -> Program:
    """Some small cases take the paths that are meant for large ones."""
    return attrs.evolve(program, threshold=choose.pick((None, None, None, None, 0, 1, 2)))


def _shadowed(choose: Choose, program: Program) -> Program:
    """Binders in the term take the names of σ's variables, and those in σ(x) the name x."""
    names = [x.name for x in program.given] or ["x"]
    names = choose.pick((names, [choose.pick(names)]))
    given = [attrs.evolve(x, value=shadowed(choose, x.value, [x.name])) for x in program.given]
    return attrs.evolve(program, term=shadowed(choose, program.term, names), given=tuple(given))
