"""What the prover makes of each part of a formula, against the model, at one valuation.

A mistake here shows in any formula that reaches it, and not only in one that it makes provable.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import Node, subterms
from semantics.core.types import Q
from semantics.cs import syntax as cs
from semantics.cs.interpreter import Interpreter
from semantics.exact.matrices import kron
from semantics.exact.numbers import Exact
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.data import Data, dissect
from semantics.prover.trusted.chains import Constants
from semantics.prover.trusted.validity import orders
from semantics.prover.trusted.validity.forms import INFINITE_ATOM, Atom, Summand, inputs_of
from semantics.prover.trusted.validity.linearisation import Linearisation
from semantics.prover.trusted.validity.reach import reach
from semantics.prover.trusted.validity.regions import Region, Undetermined
from semantics.prover.trusted.validity.theory import INTERNAL, Theory, Unsupported
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.interpretation import number
from semantics.refinement.logic.literals import ket
from theorems.prover import rational
from theorems.prover.expressions import Sorts, term, writable

_SPLITS, _BITS = 50, 1500
_ROUNDING = Fraction(1, 10**59)


class _Uncovered(Exception):
    """A region was split into parts of which none contains the valuation."""


def readings(
    theory: Theory, sorts: Sorts, phi: logic.Formula, rho: rational.Valuation
) -> Iterator[tuple[Node, bool]]:
    """Parts of φ, each with whether its form or truth value in the region of ρ is what it means at
    ρ, or whether a refutation would work it out rightly at ρ."""
    constants, values = Constants(theory), {x: term(v) for x, v in rho.items()}
    for part in _parts(phi, sorts):
        if isinstance(part, logic.Formula):
            with contextlib.suppress(Unsupported, OutOfBudget):
                yield part, constants.holds(substitute(part, values)) == rational.holds(part, rho)
        with contextlib.suppress(Unsupported, OutOfBudget):
            try:
                yield part, _Point(theory, sorts, part, rho).agrees()
            except _Uncovered:
                yield part, False
    yield from [(t, False) for t in subterms(phi) if _miscomputed(theory, t, rho, values)]


def _miscomputed(theory: Theory, t: Any, rho: rational.Valuation, values: Any) -> bool:
    """Whether figure 10 in floating point, by which samples are judged, errs on an expression in
    which no rounding can grow."""
    if isinstance(t, logic.Conditional) and all(map(_unrounded, subterms(t.condition))):
        t = logic.Conditional(t.condition, cs.Real(1.0), logic.ZERO)
    elif not isinstance(t, logic.Probability | logic.Expectation | logic.Count):
        return False
    if not t.fv <= rho.keys():
        return False
    d = Interpreter(theory.calculus, theory.calculus[STRUCTURES][theory.structure])
    with contextlib.suppress(OutOfBudget):
        found = number(d, d.denote(t, {x: d.denote(values[x], {}) for x in t.fv}))
        return not math.isclose(found, rational.number(t, rho), abs_tol=1e-12)
    return False


def _unrounded(t: Node) -> bool:
    whole = isinstance(t, cs.Real) and t.r in range(10)
    return whole or isinstance(t, logic.Formula | cs.Var | cs.Con)


def truths(sorts: Sorts, phi: logic.Formula, rho: rational.Valuation) -> Iterator[logic.Formula]:
    """What holds at ρ of each variable, and of each atom, number and datum in φ."""
    for x, v in rho.items():
        if not isinstance(v, cs.Lam):
            yield logic.Compare("=", cs.Var(x), term(v))
    for t in dict.fromkeys([t for t in subterms(phi) if t.fv <= sorts.keys()]):
        with contextlib.suppress(OutOfBudget):
            if isinstance(t, logic.Compare | logic.Narrow):
                yield t if rational.holds(t, rho) else logic.Not(t)
            elif isinstance(t, cs.Term) and t.children():
                v = rational.denote(t, rho)
                if isinstance(v, Fraction) and not writable(v):
                    yield logic.Compare("<=", term(v - _ROUNDING), t)
                    yield logic.Compare("<=", t, term(v + _ROUNDING))
                elif isinstance(v, Fraction | float | Data) and not dissect(v)[1]:
                    yield logic.Compare("=", t, term(v))


def _parts(phi: logic.Formula, sorts: Sorts) -> Iterator[Node]:
    """Its formulae and the numbers that they compare, but for those with a bound variable."""
    for t in [t for t in subterms(phi) if isinstance(t, logic.Formula) and t.fv <= sorts.keys()]:
        yield t
        if isinstance(t, logic.Compare):
            yield from [side for side in t.children() if isinstance(side, logic.Expression)]


def _as_described(s: Summand, x: Any) -> bool:
    """Whether what a summand says of itself holds of its value."""
    if isinstance(x, float):
        return not s.finite and (x > 0 or not s.positive)
    plain = s.positive and not any(n.oscillates for n in s.monomial)
    return not plain or (not x.imag and x.sign() >= 0)


def _negligible(x: Exact) -> bool:
    return x.cancelled or float(x.ball(_BITS).abs_lower()) < rational.NEGLIGIBLE


class _Point:
    """A valuation, which follows the prover's case analysis into the region that contains it."""

    def __init__(self, theory: Theory, sorts: Sorts, t: Any, rho: rational.Valuation) -> None:
        self._theory, self._t, self._rho = theory, t, dict(rho)
        self._shaped = self._region = Region(sorts, reach(t, {}))
        self._differences: dict[Atom, int] = {}

    def agrees(self) -> bool:
        for _ in range(_SPLITS):
            linear = Linearisation(self._theory, self._region)
            try:
                if isinstance(self._t, logic.Formula):
                    return linear.decide(self._t) == rational.holds(self._t, self._rho)
                form = linear.form(self._t)
                values = [self._summand(linear, s) for s in form]
            except Undetermined as variable:
                self._split(variable.args[0])
            except orders.Unordered as sizes:
                self._order(sizes)
            else:
                meant = rational.number(self._t, self._rho)
                if not all(map(_as_described, form, values)):
                    return False
                if infinite := {x for x in values if isinstance(x, float)}:
                    return infinite == {meant}
                return meant != math.inf and _negligible(sum(values, -Exact.of(meant)))
        raise OutOfBudget("there are too many cases")

    def _split(self, x: str) -> None:
        v, parts = self._rho[x], self._shaped.split(self._theory, x)
        if self._shaped.sorts[x] == Q:
            parts = [r for r in parts if r.widths[x] == min(v.width, r.reach[x])]
        elif parts := [r for r in parts if r.shapes[x].c == v.c]:
            self._rho |= {
                min(y.fv): u for y, u in zip(parts[0].shapes[x].args, v.args, strict=True)
            }
        if not parts:
            raise _Uncovered
        self._shaped = self._region = parts[0]

    def _order(self, by: orders.Unordered) -> None:
        gap = self._size(by.a) - (by.b if isinstance(by.b, int) else self._size(by.b))
        self._differences[orders.difference(self._region.sizes)] = max(gap, -gap - 1)
        for region in self._region.ordered(self._theory, by):
            sizes = [(n, form.items()) for n, form in region.sizes.items()]
            if all(self._size(n) == sum([k * self._size(m) for m, k in form]) for n, form in sizes):
                self._region = region
                return
        raise _Uncovered

    def _size(self, n: Atom | None) -> int:
        if n is None or n in self._differences:
            return 1 if n is None else self._differences[n]
        return int(rational.number(logic.Count(n.counts, cs.Var(n.name)), self._rho))

    def _atom(self, linear: Linearisation, n: Atom) -> Any:
        if n.counts:
            return self._size(n) if n.base is None else n.base ** self._size(n.size)
        if n.name.startswith(f"{INTERNAL}?"):
            return rational.number(linear.opaque[int(n.name[2:])], self._rho)
        return math.inf if n == INFINITE_ATOM else self._rho[n.name]

    def _summand(self, linear: Linearisation, s: Summand) -> Any:
        """An exact number, or ±∞."""
        widths = inputs_of([s], self._region.widths)
        psi = kron([ket(self._rho[x]).reshape(2**width, -1) for x, width in widths.items()])
        finite = (psi.H @ s.operator(widths) @ psi).map(lambda c: c.trace())
        atoms = [self._atom(linear, n) for n in s.monomial]
        for x in [x for x in atoms if not isinstance(x, float)]:
            finite *= x
        return math.inf * finite.sign() if math.inf in atoms and finite else finite
