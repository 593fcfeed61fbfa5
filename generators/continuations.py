"""Random well-typed CS terms, by reading the typing rules of figure 6 backwards."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from generators import quantum
from generators.source.generator import Generator
from semantics.core.binding import fresh
from semantics.core.calculus import Family
from semantics.core.types import Basic, Q, Type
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
from semantics.limits.cost_structures import CostStructure

Theta = Mapping[str, Type]

CS_PRODUCTIONS: Family[Callable[[CSGenerator, Theta, int], Term]] = Family(
    "generator-cs", traced=False
)
"""Each makes a term of type K, of about the given size."""

_CONSTANTS = (0.0, 1.0, 0.5, 0.25, 0.9, 2.0, 3.5, 100.0)


class CSGenerator:
    def __init__(self, g: Generator, kost: CostStructure[object]) -> None:
        self.source, self.choose = g, g.choose
        self._constants = [r for r in _CONSTANTS if r <= kost.largest_constant]
        self._productions = list(g.calculus[CS_PRODUCTIONS].values())

    def term(self, theta: Theta, ty: Type, size: int) -> Term:
        """Θ ⊢ T : S"""
        if ty is K and size > 2:
            return self.choose.pick(self._productions)(self, theta, size)
        if ty is K and self.choose.chance(0.5):
            return Observe(self.value(theta, self.type_in(theta), 1))
        if size > 3 and self.choose.chance(0.25 if isinstance(ty, Arrow) else 0.15):
            return self.choose.pick((self.redex, self.case))(theta, ty, size)
        return self.value(theta, ty, size)

    def value(self, theta: Theta, ty: Type, size: int) -> Term:
        """Θ ⊢ V : S"""
        if ty == Q and size > 1:
            return self._operation(theta, size)
        names = [x for x, s in theta.items() if s == ty]
        if names and self.choose.unit() < (0.3 if isinstance(ty, Arrow) else 0.9):
            return Var(names[-1] if self.choose.unit() < 0.6 else self.choose.pick(names))
        if isinstance(ty, Arrow):
            x, inner = self.bind(theta, ty.domain)
            return Lam(x, self.term(inner, ty.codomain, size - 1))
        if not isinstance(ty, Basic):
            return Real(self.choose.pick(self._constants if ty == K else _CONSTANTS))
        if ty == Q:
            return Ket(quantum.state(self.choose))
        c = self.source.constructor(ty) if size > 0 else self.source.grammar.smallest[ty]
        return Con(c.name, tuple([self.value(theta, b, size // 2) for b in c.fields]))

    def _operation(self, theta: Theta, size: int) -> Term:
        kind, operand = self.choose.unit(), self.value(theta, Q, size - 1)
        if kind < 0.7:
            return Unitary(self.source.gate(), operand)
        if kind < 0.9:
            return Collapse(self.choose.integer(0, 1), operand)
        return Tensor(self.value(theta, Q, 1), operand)

    def redex(self, theta: Theta, ty: Type, size: int) -> Term:
        """(λX. T) · V"""
        s = self.choose.pick((Q, R, K, Arrow(Q, K)))
        x, inner = self.bind(theta, s)
        return App(Lam(x, self.term(inner, ty, size - 3)), self.value(theta, s, size // 3))

    def case(self, theta: Theta, ty: Type, size: int) -> Term:
        b = self.type_in(theta)
        c = self.source.constructor(self.choose.pick(self.source.grammar.data) if b == Q else b)
        xs: list[str] = []
        for _ in c.fields:
            xs.append(fresh(self.choose.pick(self.source.names), xs))
        matched = {**theta, **dict(zip(xs, c.fields, strict=True))}
        (y, other), (m, n) = self.bind(theta, c.result), self.source.split(size - 2)
        match, default = self.term(matched, ty, m), self.term(other, ty, n)
        return Case(self.value(theta, c.result, 1), c.name, tuple(xs), match, y, default)

    def bind(self, theta: Theta, ty: Type) -> tuple[str, Theta]:
        x = self.choose.pick(self.source.names)
        return x, {**{y: s for y, s in theta.items() if y != x}, x: ty}

    def type_in(self, theta: Theta) -> Basic:
        """The basic type of a variable, the latest for preference, so that terms depend on it."""
        types = [s for s in theta.values() if isinstance(s, Basic)] or [Q]
        return types[-1] if self.choose.unit() < 0.7 else self.choose.pick(types)


@CS_PRODUCTIONS.rule("barycentre")
def barycentre(g: CSGenerator, theta: Theta, size: int) -> Term:
    left, right = g.source.split(size - 2)
    psi = g.value(theta, Q, g.choose.integer(1, 3))
    return Bary(g.term(theta, K, left), psi, g.term(theta, K, right))


@CS_PRODUCTIONS.rule("add")
def add(g: CSGenerator, theta: Theta, size: int) -> Term:
    return Add(g.term(theta, R, size // 3), g.term(theta, K, size - 2))


@CS_PRODUCTIONS.rule("case")
def case(g: CSGenerator, theta: Theta, size: int) -> Term:
    if g.type_in(theta) == Q:
        return barycentre.body(g, theta, size)
    return g.case(theta, K, size)


@CS_PRODUCTIONS.rule("call")
def call(g: CSGenerator, theta: Theta, size: int) -> Term:
    """F · V⃗, for a function in scope."""
    functions = [(f, s) for f, s in theta.items() if isinstance(s, Arrow)]
    if not functions:
        return g.redex(theta, K, size)
    f, s = g.choose.pick(functions)
    term: Term = Var(f)
    rest: Type = s
    while isinstance(rest, Arrow):
        room = size - 3 if isinstance(rest.domain, Arrow) else 2
        term, rest = App(term, g.value(theta, rest.domain, room)), rest.codomain
    return term


@CS_PRODUCTIONS.rule("recursion")
def recursion(g: CSGenerator, theta: Theta, size: int) -> Term:
    """(letrec F X = r +̂ (T +_{p₀(X)} F · U (M₁ X))) · V, or one whose body is anything."""
    if size < 8:
        return case.body(g, theta, size)
    f = g.choose.pick(g.source.names)
    x = fresh(g.choose.pick(g.source.names), [f])
    inner = {**{y: s for y, s in theta.items() if y != f}, x: Q}
    if g.choose.chance(0.3):
        body = g.term({**inner, f: Arrow(Q, K)}, K, size - 3)
    else:
        again = App(Var(f), Unitary(g.source.gate(), Collapse(1, Var(x))))
        body = Add(g.value(inner, R, 1), Bary(g.term(inner, K, size - 8), Var(x), again))
    return App(Letrec(f, x, body), g.value(theta, Q, 1))
