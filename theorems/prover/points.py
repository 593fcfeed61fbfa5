"""A valuation that follows the prover's case analysis, and gives its forms a value there."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np
from flint import acb

from oracles.prover import model
from oracles.prover.values import Sorts
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import Node
from semantics.core.types import Q
from semantics.cs import syntax as cs
from semantics.exact.extended import extended
from semantics.exact.numbers import Exact
from semantics.limits.data import natural
from semantics.prover.trusted.validity import orders, sequences
from semantics.prover.trusted.validity.forms import (
    INFINITE_ATOM,
    ONE,
    Atom,
    Factor,
    Monomial,
    Summand,
    inputs_of,
)
from semantics.prover.trusted.validity.linearisation import Linearisation
from semantics.prover.trusted.validity.reach import reach
from semantics.prover.trusted.validity.regions import Region, Undetermined
from semantics.prover.trusted.validity.semidefinite import Polynomial
from semantics.prover.trusted.validity.theory import INTERNAL, Theory
from semantics.refinement.logic.syntax import Arithmetic, Count

_SPLITS = 50


class Uncovered(Exception):
    """A region was split into parts of which none contains the valuation."""


def ball(x: Exact | float) -> Any:
    return x if isinstance(x, float) else x.ball(model.BITS)


class Point:
    """Its values are balls, or ±∞, and are to be asked for `model.precisely`."""

    def __init__(self, theory: Theory, sorts: Sorts, t: Node, rho: model.Valuation) -> None:
        self._theory, self._rho = theory, dict(rho)
        self._shaped = self.region = Region(sorts, reach(t, {}))
        self._differences: dict[Atom, int] = {}
        self.opaque: list[cs.Term] = []

    def answer[T](self, question: Callable[[Linearisation], T]) -> T:
        """In the first region around the point in which the question has one."""
        for _ in range(_SPLITS):
            linear = Linearisation(self._theory, self.region)
            self.opaque = linear.opaque
            try:
                return question(linear)
            except Undetermined as variable:
                self._split(variable.args[0])
            except orders.Unordered as sizes:
                self._order(sizes)
        raise OutOfBudget("there are too many cases")

    def _split(self, x: str) -> None:
        v, parts = self._rho[x], self._shaped.split(self._theory, x)
        if self._shaped.sorts[x] == Q:
            parts = [r for r in parts if r.widths[x] == min(v.width, r.reach[x])]
        elif parts := [r for r in parts if r.shapes[x].c == v.c]:
            fields = [min(y.fv) for y in parts[0].shapes[x].args]
            self._rho |= dict(zip(fields, v.args, strict=True))
        if not parts:
            raise Uncovered
        self._shaped = self.region = parts[0]

    def _order(self, by: orders.Unordered) -> None:
        gap = self._size(by.a) - (by.b if isinstance(by.b, int) else self._size(by.b))
        self._differences[orders.difference(self.region.sizes)] = max(gap, -gap - 1)
        for region in self.region.ordered(self._theory, by):
            sizes = [(n, form.items()) for n, form in region.sizes.items()]
            if all(self._size(n) == sum([k * self._size(m) for m, k in form]) for n, form in sizes):
                self.region = region
                return
        raise Uncovered

    def _size(self, n: Atom | None) -> int:
        if n is None or n in self._differences:
            return 1 if n is None else self._differences[n]
        return round(float(model.number(Count(n.counts, cs.Var(n.name)), self._rho)))

    def _atom(self, n: Atom) -> Any:
        if n.counts:
            return self._size(n) if n.base is None else ball(n.base) ** self._size(n.size)
        if n.name.startswith(f"{INTERNAL}?"):
            return model.number(self.opaque[int(n.name[2:])], self._rho)
        return math.inf if n == INFINITE_ATOM else model.number(cs.Var(n.name), self._rho)

    def number(self, t: cs.Term) -> Any:
        """Of a term over the region's variables, whose constants are exact."""
        if isinstance(t, cs.Real):
            return ball(extended(t.r)).real
        if isinstance(t, Arithmetic):
            return model.calculate(t.operator, *map(self.number, t.operands))
        differences = {n.name: natural(k) for n, k in self._differences.items()}
        return model.number(t, {**self._rho, **differences})

    def summand(self, s: Summand) -> Any:
        return self._times(self._trace(s), s.monomial)

    def _times(self, x: Any, m: Iterable[Atom]) -> Any:
        atoms = list(map(self._atom, m))
        x = math.prod([a for a in atoms if not isinstance(a, float)], start=x)
        if any(isinstance(a, float) for a in atoms) and not model.settled(abs(x)).is_zero():
            return math.inf if x.real > 0 else -math.inf
        return x

    def _trace(self, s: Summand) -> Any:
        """The value of a summand without its monomial."""
        if s.linear or not (s.divisors or s.factors[1:]):
            widths = inputs_of([s], self.region.widths)
            return self._expected(s.operator(widths), widths)
        unit = attrs.evolve(s, coefficient=Exact.of(1), divisors=())
        norms = [Factor(ONE, (register,)) for register in s.divisors]
        above, below = [
            math.prod([self._trace(attrs.evolve(unit, factors=(f,))) for f in fs], start=acb(1))
            for fs in (s.factors, norms)
        ]
        if below.contains(0):
            raise OutOfBudget("an outcome that is divided by has probability 0")
        return ball(s.coefficient) * above / below

    def _expected(self, a: Exact, widths: Mapping[str, int]) -> Any:
        states = [model.amplitudes(self._rho[x]).reshape(2**w, -1) for x, w in widths.items()]
        psi = functools.reduce(np.kron, states, np.array([[acb(1)]]))
        return (np.conjugate(psi) * (ball(a) @ psi)).sum()

    def polynomial(self, p: Polynomial, widths: Mapping[str, int]) -> Any:
        """Σ m·tr(Aₘρ), where each m is finite."""
        return sum([self._times(self._expected(a, widths), m) for m, a in p.items()], acb(0))

    def series(self, p: Polynomial, widths: Mapping[str, int]) -> Any:
        """The same as Σ cₖ·hₖ(n), from its `coordinates`, where no m oscillates."""
        traces, total = {m: self._expected(a, widths) for m, a in p.items()}, acb(0)
        sizes = {n.size for m in p for n in m if n.counts}
        bases = {n: _complete(_roots(p, n), self._size(n)) for n in sizes}
        for key, coordinate in sequences.coordinates(p).items():
            c = sum([traces[m] * ball(weight) for m, weight in coordinate.items()])
            h = math.prod([bases[n][key.count(n)] for n in sizes])
            total += self._times(c * h, [n for n in key if not n.counts])
        return total


def _roots(monomials: Iterable[Monomial], n: Atom) -> list[Any]:
    """The bases of the powers of n in order, each once more than its degree."""
    degrees: dict[Exact, int] = {}
    for m in monomials:
        (r,) = [x.base for x in m if x.size == n and x.base is not None] or [Exact.of(1)]
        degrees[r] = max(degrees.get(r, 0), m.count(n))
    return [ball(r) for r in sorted(degrees, key=float) for _ in range(degrees[r] + 1)]


def _complete(roots: list[Any], n: int) -> list[Any]:
    """Each hₖ(n), the sum of all products of n − k of r₀, …, rₖ."""
    h = [1] + [0] * (len(roots) - 1)
    for _ in range(n):
        h = [r * own + before for r, own, before in zip(roots, h, [0, *h], strict=False)]
    return h
