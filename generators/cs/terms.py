"""Random well-typed CS terms. Each form, a plugin's too, is drawn by its rule in figure 6."""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from generators.cs.premises import Hole, Premise, Reader, fields, within
from generators.source.generator import Generator
from semantics.core.binding import fresh
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import IllTyped
from semantics.core.types import NAT, Basic, Constructor, Q, Type
from semantics.cs import syntax as cs
from semantics.cs import typing
from semantics.cs.syntax import Arrow, K, R, Term, Var
from semantics.cs.typing import CS_TYPING, Theta, type_of
from semantics.limits.cost_structures import CostStructure
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.refinement.logic import syntax as logic

Build = Callable[["CSGenerator", Theta, Any, int], Term | None]
"""Gives a term of the type, of about the size; or None if this draw came to nothing."""

CS_PRODUCTIONS: Family[Callable[[CSGenerator, Theta, int], Term | None]] = Family(
    "generator-cs", traced=False
)
"""Hints, which make some terms likelier. Each is of type K, and of about the given size."""

CONSTANTS = (0.0, 1.0, 0.5, 2.0, 0.25, 3.5)

_ATTEMPTS = 8
_AGAIN = (0.3, 0.3, 0.8)
"""How often a choice repeats one made earlier for the same case. Bugs need coincidences."""
_NOVEL = 0.2
"""How often a leaf is a literal although a variable would do."""
_ROOM_TO_LOOP = 7

_WEIGHTS: dict[Any, dict[Any, float]] = {
    K: {cs.Observe: 1},
    Q: {cs.Unitary: 4, cs.Collapse: 2, cs.Tensor: 2},
    Basic: {cs.Con: 4},
    Arrow: {cs.Lam: 12, cs.Letrec: 1},
}
"""The paper's forms by the types that they have, besides T · V, case and the productions."""
_OF_A_PLUGIN = 6


class CSGenerator:
    def __init__(
        self, g: Generator, kost: CostStructure[Any], rules: Calculus | None = None
    ) -> None:
        """The terms are well-typed by `rules`: by default the paper's, for the paper's forms."""
        self.source, self.choose, self.kost = g, g.choose, kost
        self.signature, self.rules = g.grammar.signature, rules or _by_the_paper(g.calculus)
        self._again = g.choose.pick(_AGAIN)
        self._drawn: dict[Hashable, list[Any]] = defaultdict(list)

    def term(self, theta: Theta, ty: Type, size: int) -> Term:
        """Θ ⊢ T : S"""
        return self.draw(Premise(theta, ty), size)

    def value(self, theta: Theta, ty: Type, size: int) -> Term:
        """Θ ⊢ V : S"""
        return self.draw(Premise(theta, ty, value=True), size)

    def draw(self, goal: Premise, size: int) -> Term:
        theta, ty, value = goal
        options = self.options(ty, value)
        for _ in range(_ATTEMPTS if size > (2 if ty == K else 1) else 0):
            build = self.again((ty, value), functools.partial(self.choose.weighted, options))
            try:
                if (t := build(self, theta, ty, size)) is not None:
                    return t
            except IllTyped:
                continue
        return self.leaf(goal)

    def options(self, ty: Type, value: bool) -> Sequence[tuple[float, Build]]:
        kind: Any = ty if ty in (K, Q) else type(ty)
        return _options(self.rules, kind, value)

    def leaf(self, goal: Premise) -> Term:
        """A variable if there is one, mostly; otherwise a small value."""
        theta, ty, value = goal
        if ty == K and not value and theta and not self.choose.chance(_NOVEL):
            return self.use(theta, self.innermost(list(theta)))
        if not self.choose.chance(_NOVEL) and (variable := self.variable(theta, ty)):
            return variable
        if isinstance(ty, Arrow):
            x, inner = self.bind(theta, ty.domain)
            return cs.Lam(x, self.term(inner, ty.codomain, 1))
        if ty in (K, R):
            return cs.Real(self.constant(ty))
        if ty == Q:
            return cs.Ket(self.state())
        if isinstance(ty, Basic) and ty in self.source.grammar.smallest:
            return self._constructed(theta, self.source.constructor(ty))
        for _ in range(_ATTEMPTS**2):  # a type of a plugin's own
            if v := self.choose.weighted(self.options(ty, value=True))(self, theta, ty, 1):
                return v
        raise IllTyped(f"no value of type {ty} was found", None)

    def _constructed(self, theta: Theta, c: Constructor) -> Term:
        """c(V⃗), whose operands are variables or as small as they can be."""
        smallest = self.source.grammar.smallest

        def operand(b: Basic) -> Term:
            if b not in smallest:
                return self.value(theta, b, 1)
            return self.variable(theta, b) or self._constructed(theta, smallest[b])

        return cs.Con(c.name, tuple(map(operand, c.fields)))

    def variable(self, theta: Theta, ty: Type) -> Var | None:
        names = [x for x, s in theta.items() if s == ty]
        return Var(self.innermost(names)) if names else None

    def use(self, theta: Theta, x: str) -> Term:
        """A small term of type K that depends on X, if its type allows."""
        if theta[x].basic():
            return cs.Observe(Var(x))
        if theta[x] == R:
            return cs.Add(Var(x), cs.Real(self.constant(K)))
        called = self.call({y: s for y, s in theta.items() if y != x}, K, 1, {x: theta[x]})
        return called or (Var(x) if theta[x] == K else cs.Real(self.constant(K)))

    # Whole forms

    def form(self, theta: Theta, ty: Type, size: int, form: type[Term]) -> Term | None:
        """A term of this class, with operands that are what its typing rule asks for."""
        t, largest = self._blank(theta, ty, form), self.kost.largest_constant
        if len(t.children()) > size and not is_a_plugins(form):
            return None
        try:
            reader = Reader(self.rules, self.signature, largest)
            goals = reader.premises(theta, t, ty, lambda: self.sort(theta))
        except IllTyped, AttributeError:
            if size <= 1 or not is_a_plugins(form):
                return None
            # A plugin's rule may look at its operands, so try some and let it choose.
            goals, size = [Premise(theta, self.sort(theta)) for _ in t.children()], 1
        t = t.with_children([*map(self.draw, goals, self._shares(goals, size - 1), strict=True)])
        if is_a_plugins(form):
            type_of(self.rules, self.signature, t, ty, theta, largest)
        return t

    def _blank(self, theta: Theta, ty: Type, form: Any) -> Term:
        """A node of this class with a hole for each operand."""
        c, count, names = "", self.choose.integer(0, 3), list[str]()
        if (str, False) in fields(form):  # a constructor, which says how many of the rest there are
            made = self.constructor(ty if issubclass(form, cs.Value) else self.type_in(theta))
            c, count = made.name, len(made.fields)

        def draw(held: Any) -> Any:
            if held is None:
                names.append(self.name(names))
                return names[-1]
            return c if held is str else Hole() if held is Hole else self._datum(held)

        drawn = [tuple(map(draw, [x] * count)) if many else draw(x) for x, many in fields(form)]
        return form(*drawn)  # type: ignore[no-any-return]

    def _datum(self, held: Any) -> Any:
        draws: dict[Any, Callable[[], Any]] = {
            State: self.state,
            Gate: self.gate,
            float: self.source.number,
            int: lambda: self.choose.integer(0, 1),
            bool: lambda: self.choose.pick((False, True)),
            Type: lambda: self.sort({}),
        }
        if held not in draws:
            raise IllTyped(f"no field of type {held} can be drawn", None)
        return draws[held]()

    def _shares(self, goals: Sequence[Premise], size: int) -> list[int]:
        """Most of the room goes to where the computing is done."""
        small = [goal.value and not isinstance(goal.type, Arrow) for goal in goals]
        weights = [self.choose.unit() + 1 - is_small for is_small in small]
        return [round(size * weight / (sum(weights) or 1)) for weight in weights]

    def call(self, theta: Theta, ty: Type, size: int, heads: Theta | None = None) -> Term | None:
        """F · V⃗, for a function in scope. The rule for T · V alone would seldom guess its type."""
        calls = [(f, ss) for f, s in (heads or theta).items() if (ss := parameters(s, ty))]
        if not calls:
            return None
        f, sorts = self.innermost(calls)
        return cs.apply(Var(f), *[self.value(theta, s, (size - 1) // len(sorts)) for s in sorts])

    def loop(self, theta: Theta, ty: Type, size: int) -> Term | None:
        """letrec F X Y⃗ = T, where T stops or calls F on less than X: its field, or its collapse.

        The rule for letrec alone gives functions that seldom both recurse and return.
        """
        first, *others = parameters(ty, K) or [K]
        if not first.basic():
            return None
        f, x, *ys = self.names(len(others) + 2)
        inner = within({y: s for y, s in theta.items() if y != f}, {x: first})
        inner = within(inner, dict(zip(ys, others, strict=True)))
        stop_size, step_size = self.source.split(size - 3)

        def step(theta: Theta, less: Term, size: int) -> Term:
            if size <= 1:
                return cs.apply(Var(f), less, *[self.value(theta, s, 2) for s in others])
            if self.choose.chance(0.5):
                return cs.Add(self.value(theta, R, 1), step(theta, less, size - 2))
            left, right = [step(theta, less, share) for share in self.source.split(size - 2)]
            return cs.Bary(left, self.value(theta, Q, 1), right)

        stop = self.term(inner, K, stop_size)
        if first == Q:
            less = cs.Unitary(self.gate(), cs.Collapse(1, Var(x)))
            body: Term = cs.Bary(stop, Var(x), step(inner, less, step_size))
        else:
            c = max([self.constructor(first), self.constructor(first)], key=lambda c: len(c.fields))
            y, *xs = self.names(len(c.fields) + 1, [f, *stop.fv])
            bound = dict(zip(xs, c.fields, strict=True))
            again = step(within(inner, bound), self.value(bound, first, 1), step_size)
            body = cs.Case(Var(x), c.name, tuple(xs), again, y, stop)
        return cs.Letrec(f, x, cs.lambdas(ys, body))

    def redex(self, theta: Theta, ty: Type, size: int) -> Term:
        """(λX⃗. T) · V⃗"""
        sorts = [self.sort(theta) for _ in range(self.choose.integer(1, 2))]
        bound = dict(zip(self.names(len(sorts)), sorts, strict=True))
        body = self.term(within(theta, bound), ty, size - 2 * len(sorts))
        return cs.apply(cs.lambdas([*bound], body), *[self.value(theta, s, 1) for s in sorts])

    def case(self, theta: Theta, ty: Type, size: int) -> Term:
        return self.form(theta, ty, max(size, 3), cs.Case) or self.term(theta, ty, size)

    # Names, types and data

    def again[T](self, kind: Hashable, draw: Callable[[], T]) -> T:
        """What `draw` gives, or what an earlier draw of this kind gave."""
        earlier = self._drawn[kind]
        found: T = (
            self.choose.pick(earlier) if earlier and self.choose.chance(self._again) else draw()
        )
        earlier.append(found)
        return found

    def innermost[T](self, options: Sequence[T]) -> T:
        """Any, and the later the likelier, so that a binder's variable tends to be used."""
        return options[-1 - int(self.choose.unit() ** 2 * len(options))]

    def name(self, taken: Sequence[str] = ()) -> str:
        return fresh(self.choose.pick(self.source.names), taken)

    def names(self, count: int, taken: Sequence[str] = ()) -> list[str]:
        found: list[str] = []
        for _ in range(count):
            found.append(self.name([*taken, *found]))
        return found

    def bind(self, theta: Theta, ty: Type) -> tuple[str, Theta]:
        x = self.name()
        return x, within(theta, {x: ty})

    def sort(self, theta: Theta) -> Type:
        """A type for which the rules leave the choice open."""
        if theta and self.choose.chance(self._again):
            return self.innermost(list(theta.values()))
        return self.again(Type, self._new_sort)

    def _new_sort(self) -> Type:
        ty = self.choose.pick((Q, NAT, K, Q, R, Basic, Arrow))
        if ty is Arrow:
            return Arrow(self.sort({}), self.choose.weighted([(4, K), (1, self.sort({}))]))
        return self.choose.pick(self.source.grammar.data) if ty is Basic else ty  # type: ignore[return-value]

    def type_in(self, theta: Theta) -> Basic:
        """The basic type of a variable, so that terms depend on it."""
        return self.innermost([s for s in theta.values() if isinstance(s, Basic)] or [Q])

    def constructor(self, ty: Type) -> Constructor:
        """One of this type, or of any if it has none."""
        if not isinstance(ty, Basic) or ty not in self.source.grammar.smallest:
            return self.again(
                Constructor, lambda: self.choose.pick(self.source.grammar.constructors)
            )
        return self.source.constructor(ty)

    def constant(self, ty: Type) -> float:
        largest = self.kost.largest_constant if ty == K else max(CONSTANTS)
        return self.choose.pick([r for r in CONSTANTS if r <= largest])

    def state(self) -> State:
        return self.again(State, self.source.state)

    def gate(self) -> Gate:
        return self.again(Gate, self.source.gate)


@CS_PRODUCTIONS.rule("barycentre")
def barycentre(g: CSGenerator, theta: Theta, size: int) -> Term | None:
    return g.form(theta, K, size, cs.Bary)


@CS_PRODUCTIONS.rule("add")
def add(g: CSGenerator, theta: Theta, size: int) -> Term | None:
    return g.form(theta, K, size, cs.Add)


@CS_PRODUCTIONS.rule("case")
def case(g: CSGenerator, theta: Theta, size: int) -> Term | None:
    return g.form(theta, K, size, cs.Case)


@CS_PRODUCTIONS.rule("call")
def call(g: CSGenerator, theta: Theta, size: int) -> Term | None:
    return g.call(theta, K, size)


@CS_PRODUCTIONS.rule("recursion")
def recursion(g: CSGenerator, theta: Theta, size: int) -> Term | None:
    """(letrec F X⃗ = T) · V⃗, with the more parameters the more room there is"""
    others = [g.sort(theta) for _ in range(g.choose.integer(0, min(3, size // 4)))]
    sorts = [g.choose.pick((Q, NAT, g.type_in(theta))), *others]
    f = g.loop(theta, arrows(sorts, K), size - 2) if size >= _ROOM_TO_LOOP else None
    return f and cs.apply(f, *[g.value(theta, s, 1) for s in sorts])


@functools.lru_cache(maxsize=64)
def _options(rules: Calculus, kind: Any, value: bool) -> list[tuple[float, Build]]:
    """The ways to draw a term, or a value, of a type of this kind."""
    weights = {cs.App: 1, cs.Case: 1, **_WEIGHTS.get(kind, {})}
    weights |= {form: _OF_A_PLUGIN for form in rules[CS_TYPING] if is_a_plugins(form)}
    found: list[tuple[float, Build]] = [
        (weight, by_rule(form))
        for form, weight in weights.items()
        if form in rules[CS_TYPING] and (issubclass(form, cs.Value) or not value)
    ]
    found.append((2 if kind is Arrow else 1, lambda g, theta, ty, size: g.variable(theta, ty)))
    if kind is Arrow:
        found.append((2, lambda g, theta, ty, size: g.loop(theta, ty, size)))
    if kind == K and not value:
        found.append((2, lambda g, theta, ty, size: g.redex(theta, ty, size)))
        found += [(3, _of_type_k(production)) for production in rules[CS_PRODUCTIONS].values()]
    elif not value:
        found.append((2, lambda g, theta, ty, size: g.call(theta, ty, size)))
    return found


def by_rule(form: type[Term]) -> Build:
    return lambda g, theta, ty, size: g.form(theta, ty, size, form)


def _of_type_k(production: Callable[[CSGenerator, Theta, int], Term | None]) -> Build:
    return lambda g, theta, ty, size: production(g, theta, size)


def is_a_plugins(form: type) -> bool:
    return form.__module__ not in (cs.__name__, logic.__name__) and issubclass(form, Term)


@functools.lru_cache(maxsize=8)
def _by_the_paper(calculus: Calculus) -> Calculus:
    return calculus.extended(typing)


def parameters(ty: Type, result: Type) -> list[Type]:
    """S⃗, if the type is S⃗ ⇒ result; otherwise none."""
    found = []
    while isinstance(ty, Arrow) and ty != result:
        found.append(ty.domain)
        ty = ty.codomain
    return found if ty == result else []


def arrows(sorts: Sequence[Type], result: Type) -> Type:
    """S⃗ ⇒ result"""
    return Arrow(sorts[0], arrows(sorts[1:], result)) if sorts else result
