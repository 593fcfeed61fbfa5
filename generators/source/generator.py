"""Builds terms that are well-typed by construction, threading the affine context."""

import functools
import math
from bisect import bisect
from collections.abc import Callable, Sequence

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.source.productions import ROOMY, Build, grammar
from generators.source.scopes import Binding, Scope, extend, use
from semantics.core.binding import fresh
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, OUT, Basic, Constructor, DataType, Q, Type
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.source.syntax import AFFINE, EXPONENTIAL, OMEGA, App, Arrow, Con, Ket, Lam, Term, Var

_COMMON_TYPES = (Q, Q, Q, NAT, NAT, BOOL, OUT)
_ATTEMPTS = 6
_MOST_GOALS = 300

_arrow = functools.lru_cache(maxsize=1024)(Arrow)  # so that equal ones are mostly one object


class Generator:
    def __init__(
        self,
        choose: Choose,
        calculus: Calculus,
        options: Options,
        data: tuple[DataType, ...] | None = None,
    ) -> None:
        """`data` stands in for the types that generated programs declare."""
        self.choose, self.calculus, self.names = choose, calculus, options.names
        self.grammar = grammar(calculus, tuple(options.weights.items()), data)
        self._goal, self._unit, self._only = self.grammar.goal, choose.unit, options.only
        self._focus = [self.grammar.productions[name] for name in options.focus]
        self._qubits = options.qubits
        if self._goal.cache_info().currsize > _MOST_GOALS:
            self._goal.cache_clear()

    def term(self, scope: Scope, ty: Type, size: int) -> Term:
        """A term of type `ty` and about `size` nodes, which spends the affine variables it uses."""
        if size > 1:
            goal, room = self._goal(ty), size if size < ROOMY else ROOMY
            if self._focus and self._unit() < 0.5:
                p = self.choose.pick(self._focus)
                fits = min(p.needs, ROOMY) <= size and p.makes(ty)
                if fits and (term := p.build(self, scope, goal.type, size)) is not None:
                    return term
            cumulative, builders = goal.menu.tables.get(room) or goal.menu.table(room)
            for _ in range(_ATTEMPTS if builders else 0):
                build = builders[bisect(cumulative, self._unit() * cumulative[-1])]
                if (term := build(self, scope, goal.type, size)) is not None:
                    return term
        return self.leaf(scope, ty)

    def leaf(self, scope: Scope, ty: Type) -> Term:
        """A variable if there is one, mostly; otherwise a small value."""
        goal = self._goal(ty)
        ty = goal.type
        usable = [b for b in scope if b.type is ty and not b.spent]
        if usable and (point := self._unit()) < 0.9:
            return Var(use(usable[-1 - int((point / 0.9) ** 2 * len(usable))]))
        if isinstance(ty, Arrow):
            x, inner = self.bind(scope, ty.domain, ty.mode == EXPONENTIAL)
            return Lam(x, self.leaf(inner, ty.codomain))
        if ty == Q:
            return Ket(self.state())
        if isinstance(ty, Basic) and ty in self.grammar.smallest:
            c = self.constructor(ty) if self._unit() > 0.55 else self.grammar.smallest[ty]
            return Con(c.name, tuple([self.leaf(scope, b) for b in c.fields]))
        derived = sorted(self.grammar.added.values(), key=lambda _: self._unit())
        for p in (*derived, *goal.menu.productions):
            if p.of and p.makes(ty) and (term := p.build(self, scope, ty, 0)) is not None:
                return term
        return App(OMEGA, Con("0"))  # no value has this type

    def forms(self, ty: Type, own: bool) -> list[Build]:
        """The productions of single constructs: the `own` ones of `ty`, or those for any type."""
        small = [p for p in self._goal(ty).menu.productions if p.weight and p.needs <= 4]
        return [p.build for p in small if (p.of is not None) == own]

    def branches(self, scope: Scope, *builds: Callable[[], Term]) -> list[Term]:
        """Terms of which only one will run, so that each may spend the same variables."""
        unspent = [b for b in scope if not b.exponential and not b.spent]
        terms, spent = [], []
        for build in builds:
            terms.append(build())
            for b in unspent:
                if b.spent:
                    b.spent = False
                    spent.append(b)
        for b in spent:
            b.spent = True
        return terms

    def name(self, scope: Scope) -> str:
        """A name to bind, which may shadow any that is not reserved."""
        name = self.names[int(self._unit() * len(self.names))]
        for b in scope:
            if b.name == name and b.type is None:
                return fresh(name, [b.name for b in scope])
        return name

    def bind(self, scope: Scope, ty: Type, exponential: bool | None = None) -> tuple[str, Scope]:
        """A new variable, in Γ or in Δ (by default in Γ if it can be), and the scope with it."""
        name, shared = self.name(scope), ty.duplicable() if exponential is None else exponential
        return name, extend(scope, Binding(name, self._goal(ty).type, shared))

    def assume(self, scope: Scope, name: str, ty: Type, exponential: bool) -> Scope:
        return extend(scope, Binding(name, self._goal(ty).type, exponential))

    def pattern(self, scope: Scope, types: Sequence[Type]) -> tuple[tuple[str, ...], Scope]:
        """Distinct new variables, each in Γ if it can be."""
        names: list[str] = []
        for ty in types:
            name = self.name(scope)
            names.append(fresh(name, [b.name for b in scope]) if name in names else name)
            scope = self.assume(scope, names[-1], ty, ty.duplicable())
        return tuple(names), scope

    def split(self, size: int, parts: int = 2) -> list[int]:
        """Share out `size` nodes."""
        if parts == 2:
            first = int(size * (0.15 + 0.7 * self._unit()) + 0.5)
            return [first, size - first]
        weights = [0.3 + self._unit() for _ in range(parts)]
        return [round(size * weight / sum(weights)) for weight in weights]

    def type(self, depth: int = 1) -> Type:
        """Any type, with functions nested at most `depth` deep."""
        if depth > 0 and self._unit() > 0.65:
            return self.choose.pick(self.grammar.type_formers)(self, depth - 1)
        return self.basic_type()

    def basic_type(self) -> Basic:
        if self._only:
            return self._only
        ty: Basic = self.choose.pick(self.grammar.data if self._unit() > 0.7 else _COMMON_TYPES)
        return ty

    def data_type(self) -> Basic:
        """One with constructors."""
        ty: Basic = self.choose.pick(self.grammar.data)
        return self._only if self._only and self._only != Q else ty

    def arrow(self, domain: Type, codomain: Type) -> Arrow:
        """Either arrow between the two, as far as the domain allows."""
        shared = domain.duplicable() and self._unit() < 0.8
        return _arrow(domain, EXPONENTIAL if shared else AFFINE, codomain)

    def constructor(self, ty: Basic) -> Constructor:
        return self.choose.pick(self.constructors(ty))

    def constructors(self, ty: Basic) -> Sequence[Constructor]:
        return self.grammar.signature.types[ty.name].constructors

    def state(self) -> State:
        return quantum.state(self.choose, self._qubits)

    def gate(self) -> Gate:
        return self.grammar.gates.draw(self.choose, self._qubits)

    def number(self) -> float:
        """A corner, or in general position up to 1, 10 or 100. Never negative."""
        if self.choose.chance(0.3):
            return self.choose.pick((0.0, 1.0, 0.5, 1e-9, 2.0, math.pi))
        return round(self.choose.pick((1, 1, 1, 10, 10, 100)) * self._unit(), 3)
