"""The smallest judgments, in order: each form over variables, with each of a few types.

They are the cases of the proof of soundness, one rule at a time.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping

from generators.choices import Choose
from generators.options import Options
from generators.refinement.claims import Trusting, synthesised
from generators.refinement.trees import as_read, as_tree, as_typing, declaring, real
from generators.refinement.types import Logic
from oracles.refinement.conjectures import Conjecture
from semantics.core.calculus import Calculus
from semantics.core.nodes import bottom_up, size
from semantics.core.types import NAT, Constructor, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.quantum.gates import FIXED
from semantics.quantum.states import State
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.interpretation import number
from semantics.refinement.logic.syntax import (
    TRUE,
    ZERO,
    Binding,
    Compare,
    Context,
    Dependent,
    Formula,
    Refined,
    RType,
    annotated,
    at_most,
    numeral,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

_Naming = tuple[list[RType], cs.Term, RType]
"""The type of F if Θ has one, T and S."""

_X, _Y, _Z, _V = map(cs.Var, "xyzv")
_ONE, _TWO = cs.Real(1.0), cs.Real(2.0)
_KETS = cs.Ket(State.of([0.6, 0.8j])), cs.Ket(State.of([(1 - 1e-8) ** 0.5, 1e-4]))
_WIDE = State.named("+1+1")
_MARGIN = 0.001

_FEW: dict[Type, list[Formula]] = {
    cs.K: [
        TRUE,
        Compare("<=", _Z, _ONE),
        logic.Or(Compare("=", _Z, ZERO), Compare("=", _Z, _TWO)),
        Compare("=", _Z, logic.INFINITE),
    ],
    Q: [TRUE, logic.Narrow(_Z, 1), *[Compare("=", _Z, ket) for ket in _KETS]],
    NAT: [TRUE, Compare("<=", _Z, _ONE), Compare("<=", _ONE, _Z)],
}
"""For an operand: any value, a bounded set, one with a gap, and single values."""

_ALSO_IN: dict[type, list[str]] = {cs.Add: ["expectation"], logic.Arithmetic: ["probability"]}
"""The forms whose rules depend on the cost structure."""

_LOW = at_most(_ONE)
_ON_NAT = cs.Arrow(NAT, cs.K)


def typings(calculus: Calculus) -> Iterator[Conjecture]:
    """Each term with the type that the rules give it, and with two that just exclude its values."""
    g = Logic(Choose.seeded(0), calculus, Options())
    subjects = list(_subjects(g.signature, g.source.grammar.constructors))
    for types, t, base in sorted(
        subjects, key=lambda s: size(s[1]) + sum(map(size, s[0].values()))
    ):
        theta = Context(tuple(itertools.starmap(Binding, types.items())))
        for structure in ("cost", *_ALSO_IN.get(type(t), ())):
            g = Logic(Choose.seeded(0), calculus, Options(structure=structure))
            own = synthesised(Trusting(calculus, g.signature, structure), theta, t, base)
            for s in filter(None, [own, *(_excluding(g, theta, t) if base == cs.K else ())]):
                case = Conjecture(Claim(Typing(theta, t, s), structure))
                yield declaring(case, g.source.grammar.declared)


def _subjects(
    signature: Signature, constructors: Iterable[Constructor]
) -> Iterator[tuple[Mapping[str, RType], cs.Term, Type]]:
    """Θ, T and its base type. A number is annotated, or the checker would type it by `self`."""
    for s in _few(Q):
        operations: list[cs.Term] = [cs.Unitary(FIXED[name], _X) for name in ("H", "S", "CNOT")]
        operations += [cs.Collapse(0, _X), cs.Collapse(1, _X)]
        operations += [cs.Tensor(_X, _KETS[0]), cs.Tensor(_KETS[0], _X)]
        yield from (({"x": s}, t, Q) for t in operations)
    for a, b in itertools.permutations((ZERO, _ONE)):
        yield from (({"x": s}, cs.Bary(a, _X, b), cs.K) for s in _few(Q))
        yield from (({}, cs.Bary(a, ket, b), cs.K) for ket in _KETS)
    for phi, other in itertools.product(_FEW[cs.K], _few(cs.K)):
        s, cost, y = Refined("z", cs.K, phi), Refined("z", cs.R, phi), annotated(_Y, other)
        yield {"x": cost, "y": other}, cs.Add(annotated(_X, cost), y), cs.K
        yield {"x": s, "y": other}, cs.Bary(annotated(_X, s), _KETS[0], y), cs.K
    for s, operator in itertools.product(_few(NAT), "+-"):
        yield {"x": s}, logic.Arithmetic(operator, (_X, _ONE)), cs.K
    for c, actual in itertools.product(constructors, repeat=2):
        if c.result == actual.result:
            s = Refined("z", c.result, Compare("=", _Z, _value(signature, actual)))
            xs = tuple([f"x{i}" for i in range(len(c.fields))])
            match = _measure(signature, cs.Var(xs[-1]), c.fields[-1]) if xs else _TWO
            yield {"x": s}, cs.Case(_X, c.name, xs, match, "y", _ONE), cs.K
    f = cs.Var("f")
    for sort in (NAT, _ON_NAT):
        for domain, s in itertools.product(_few(sort), repeat=2):
            yield {"f": Dependent("_", domain, _LOW), "x": s}, cs.App(f, _X), cs.K
    for domain, result in itertools.product(_few(NAT)[::2], _few(cs.K)[1:]):
        for body in (cs.App(f, _Y), cs.Case(_Y, "s", ("y",), cs.App(f, _Y), "y", _ONE)):
            loop = annotated(cs.Letrec("f", "y", body), Dependent("_", domain, result))
            yield {"x": domain}, cs.App(loop, _X), cs.K
    for bound, s in itertools.product(_few(NAT), repeat=2):
        below = annotated(ZERO, logic.Bounded("y", bound, Refined("z", cs.K, Compare("<", _Z, _Y))))
        yield {"x": s}, logic.Instantiated(below, _X), cs.K


def _few(sort: Type) -> list[RType]:
    if isinstance(sort, cs.Arrow):
        plain = [Dependent("_", unrefined(sort.domain), s) for s in _few(sort.codomain)[:2]]
        return [*plain, *[Dependent("_", s, _LOW) for s in _few(sort.domain)[1:]]]
    return [Refined("z", sort, phi) for phi in _FEW[sort]]


def _value(signature: Signature, c: Constructor) -> cs.Term:
    """c(V⃗), whose operands differ if they can."""

    def operand(i: int, sort: Type) -> cs.Term:
        if sort in (Q, NAT):
            return _KETS[i % 2] if sort == Q else numeral(i)
        least = min(signature.types[str(sort)].constructors, key=lambda c: len(c.fields))
        return _value(signature, least)

    return cs.Con(c.name, tuple(itertools.starmap(operand, enumerate(c.fields))))


def _measure(signature: Signature, x: cs.Term, sort: Type) -> cs.Term:
    if sort == Q:
        return logic.Probability(0, x)
    return logic.Count(signature.types[str(sort)].constructors[-1].name, x)


def _excluding(g: Logic, theta: Context, t: cs.Term) -> Iterator[RType]:
    """Upper and lower bounds that just fail on the samples."""
    d, values = g.inhabitants.d, []
    with contextlib.suppress(Exception):  # a fault that checking will meet again
        values = [number(d, d.denote(t, rho)) for rho, _ in g.inhabitants.valuations(theta)]
    if most := max(values, default=0):
        limit = logic.INFINITE if most == math.inf else real(round(most * (1 - _MARGIN), 12))
        yield Refined("z", cs.K, Compare("<", _Z, limit))
    if (least := min(values, default=math.inf)) < math.inf:
        yield Refined("z", cs.K, Compare("<=", real(round(least + _MARGIN, 12)), _Z))


def _atoms(x: cs.Term, sort: Type, *values: float) -> list[Formula]:
    if sort == Q:
        widths = [logic.Narrow(x, k) for k in (1, 2, 3)]
        return [*widths, Compare("<=", logic.Probability(0, x), cs.Real(0.5))]
    numbers = [*map(real, values)]
    found = [Compare(relation, x, r) for relation in ("<=", "<", "=") for r in numbers]
    return [*found, *[Compare(relation, r, x) for relation in ("<=", "<") for r in numbers]]


def subtypings(calculus: Calculus) -> Iterator[Conjecture]:
    """V : S ⊢ V : S′, for base types with one atom or none, and a few function and ∀ types.

    Three types of naturals are also taken in each order, for transitivity.
    """
    kinds: list[list[RType]] = [
        [Refined("z", b, phi) for phi in (TRUE, *_atoms(_Z, b, 1, math.inf))] for b in (Q, cs.K)
    ]
    kinds += [_few(_ON_NAT), _few(cs.Arrow(_ON_NAT, cs.K))]
    only = [Refined("z", NAT, Compare("=", _Z, numeral(n))) for n in (0, 1)]
    kinds += [[logic.Bounded("y", s, at_most(_Y)) for s in only]]
    goals: list[tuple[RType, cs.Term, RType]]
    goals = [(s, _V, t) for types in kinds for s, t in itertools.permutations(types, 2)]
    goals += [(s, annotated(_V, u), t) for s, u, t in itertools.permutations(_few(NAT))]
    cases = [
        Conjecture(Claim(Typing(Context((Binding("v", s),)), v, t)), (_WIDE,)) for s, v, t in goals
    ]
    yield from sorted(cases, key=Conjecture.size)


def invariants(calculus: Calculus) -> Iterator[Conjecture]:
    """X : Nat, V : {Z : K | φ} ⊢ 0 : K, for each φ of one form over atoms, and for its negation."""
    few, guards = _atoms(_Z, cs.K, 1), [Compare(relation, _Z, _Y) for relation in ("=", "<=")]
    formulae = _atoms(_Z, cs.K, -1, 0, 1, math.inf)
    formulae += [Compare("<=", _ONE, logic.Conditional(phi, _ONE, ZERO)) for phi in few]
    for guard, phi in itertools.product(guards, _atoms(_Y, cs.K, 1)):
        formulae += [logic.Exists("y", cs.K, logic.And(guard, phi))]
        formulae += [logic.Forall("y", cs.K, logic.Implies(guard, phi))]
    for a, b in itertools.permutations([TRUE, *few], 2):
        formulae += [form(a, b) for form in (logic.And, logic.Or, logic.Implies)]
        formulae += [logic.Cases(_X, "s", ("y",), a, "y", b)]
    for phi in sorted([*formulae, *map(logic.Not, formulae)], key=size):
        outer = [Binding(x, unrefined(NAT)) for x in phi.fv - {"z"}]
        theta = Context((*outer, Binding("v", Refined("z", cs.K, phi))))
        yield Conjecture(Claim(Typing(theta, ZERO, unrefined(cs.K))))


def namings(calculus: Calculus) -> Iterator[Conjecture]:
    """Each form that a rule renames or substitutes in."""
    return _named(_binding)


def substitutions(calculus: Calculus) -> Iterator[Conjecture]:
    """(λA. T) · s(Y), for each form of T that binds."""

    def redexes(a: str, b: str, x: str, y: str) -> Iterator[_Naming]:
        cost, two = logic.Count("s", cs.Var(x)), numeral(2)
        for t in (
            cs.App(cs.Lam(b, cost), two),
            cs.App(cs.Letrec("f", b, cost), two),
            cs.Case(two, "s", (b,), cost, b, ZERO),
            cs.Case(two, "0", (), ZERO, b, cost),
            logic.Count("s", logic.Iterate(two, b, numeral(1, cs.Var(x)), two)),
        ):
            yield [], cs.App(cs.Lam(a, t), numeral(1, cs.Var(y))), unrefined(cs.K)

    return _named(redexes)


def _named(judgments: Callable[..., Iterator[_Naming]]) -> Iterator[Conjecture]:
    """With each of two names, both in Θ, for the binders A and B and for the variables X and Y."""
    found: dict[Typing, None] = {}
    for names in itertools.product(("z", "z0"), repeat=4):
        for assumed, t, s in judgments(*names):
            naturals = [Binding(x, unrefined(NAT)) for x in ("z", "z0")]
            theta = Context((*naturals, *[Binding("f", own) for own in assumed]))
            found[as_typing(bottom_up(as_tree(theta, t, s), as_read))] = None
    yield from sorted([Conjecture(Claim(goal)) for goal in found], key=Conjecture.size)


def _binding(a: str, b: str, x: str, y: str) -> Iterator[_Naming]:
    f, z0, first, second = map(cs.Var, ("f", "z0", x, y))
    nat, cost = unrefined(NAT), logic.Count("s", first)
    one, other = Dependent(a, nat, at_most(first)), Dependent(b, nat, at_most(second))
    rest = Dependent(b, at_most(first, NAT), at_most(second))
    yield [one], f, other
    yield [Dependent(a, nat, rest)], cs.apply(f, _Z, z0), _LOW
    yield [logic.Bounded(a, nat, rest)], cs.App(logic.Instantiated(f, _Z), z0), _LOW
    yield [], cs.Lam(a, cost), other
    yield [], cs.Letrec("f", a, cs.App(f, first)), other
    yield [], cost, logic.Bounded(b, nat, at_most(second))
    yield [], cs.apply(cs.lambdas([a, b], cost), second, _Z), _LOW
    yield [], cs.Case(_Z, "s", (a,), cost, b, logic.Count("s", second)), _LOW
