"""Loops over naturals, and non-tail recursion: solving for the coefficients of Σ m·tr(Aₘρ).

Equations are tried before inequalities, since only they can give the exact cost. Non-tail
recursion multiplies unknowns, and then Newton's method climbs to the least solution from 0.
"""

import functools
from collections.abc import Callable, Collection, Iterator, Sequence

import attrs
import numpy as np

from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.constraints import (
    Addend,
    Call,
    Cell,
    Constraint,
    Loop,
)
from semantics.prover.search.inference.numerics.hermitian import (
    Reals,
    approximate,
    is_zero,
    superoperator,
)
from semantics.prover.search.inference.numerics.programming import Block, minimise
from semantics.prover.search.inference.numerics.recognition import Field
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.search.inference.solving import geometric, operators
from semantics.prover.search.inference.solving.conditions import Condition
from semantics.prover.search.inference.solving.layout import Layout
from semantics.prover.search.inference.solving.values import (
    INFERENCE,
    Value,
    Values,
    alive,
    infinities,
)
from semantics.prover.search.inference.solving.vertices import Vertex
from semantics.refinement.logic.floating import kron

_UNKNOWNS = 1_700
_FEW = 700
_NEWTON_STEPS = 60
_FIRST_STEPS = 7

type Tight = Callable[[Constraint], bool]
"""Which constraints to solve as equations."""


class Templates:
    """`loop` has the constraints of the cells to solve for, and `claims` any further ones."""

    def __init__(
        self, rules: operators.Rules, loop: Loop, known: Values, claims: Sequence[Constraint] = ()
    ) -> None:
        self._rules, self._known, self._claims = rules, known, claims
        self._cells = list(loop)
        self._loop = {
            cell: [attrs.evolve(c, body=alive(c.body, known)) for c in loop[cell]] for cell in loop
        }
        self._constraints = [(cell, c) for cell in loop for c in self._loop[cell]]
        self._nonnegative = [
            Constraint.nonnegative(cell, i)
            for cell in loop
            for i in cell.node.definition.components
        ]
        self._addends = [s for _, c in self._constraints for s in c.body]
        degrees = [sum([h.cell in loop for h in s.holes]) for s in self._addends]
        self.recursive, self._nonlinear = any(degrees), max(degrees, default=0) > 1
        self._sized = any(cell.node.atoms for cell in loop)
        self._infinite = {cell: operators.trapped(rules, cell, loop[cell]) for cell in loop}
        self._spread_infinity()
        self._finite: dict[Constraint, Subspace] = {}
        self._field = Field(self._numbers())

    @functools.cached_property
    def ratios(self) -> list[Exact]:
        return geometric.ratios(self._loop, self._claims, self._known, self._field)

    def solve(self) -> dict[Cell, Value] | None:
        free = all(any(h.cell in self._loop for h in s.holes) for s in self._addends)
        if free and not self._claims:
            return {cell: Value.constant(cell) for cell in self._cells}
        found = None
        for layout in () if self._claims else self._layouts((1, 2, 3), (1, 2)):
            if layout.degree <= 1 or layout.size <= _FEW:
                found = self._solved(layout, lambda c: True) or found
            # A walk that may drift away solves its equations with 1, and better with a power.
            if found and (
                all(approximate(r) > 1 for r in self.ratios) or found[self._cells[0]].exact
            ):
                break
        return found or self._bounded(self._layouts((1, 2), (1, 2)))

    def failure(self) -> str:
        """What `solve` tried, and why that may not have been enough."""
        if Layout(self._cells, int(self._sized)).size > _UNKNOWNS:
            return "too many qubits and cases matter at once"
        if not self._sized:
            return "its equations have no finite solution of the kind tried, so it may cost ∞"
        tried = "polynomials in the sizes of its data"
        tried += ", piece by piece" * any(cell.node.orders for cell in self._cells)
        tried += "".join([f", with {approximate(r):.4g}ⁿ" for r in self.ratios])
        cause = "it may cost ∞, grow faster, or depend on more than sizes"
        return f"tried {tried}, up to degree 2, and none pays for one more round; {cause}"

    def _layouts(self, degrees: Sequence[int], with_ratios: Sequence[int]) -> Iterator[Layout]:
        yield from (Layout(self._cells, degree) for degree in (degrees if self._sized else (0,)))
        yield from (Layout(self._cells, k, self.ratios) for k in with_ratios if self.ratios)

    def _bounded(self, layouts: Iterator[Layout]) -> dict[Cell, Value] | None:
        for layout in layouts:
            for tight, stateless in self._ways():
                simpler = Layout(self._cells, layout.degree, layout.ratios, stateless)
                if found := self._solved(simpler, tight):
                    return found
        return None

    def _ways(self) -> list[tuple[Tight, Collection[Cell]]]:
        """To an upper bound. Cutting planes are slow, so first come those that leave few unknowns:
        equations wherever the naturals are large; and the worst state at each step of a natural."""
        ways: list[tuple[Tight, Collection[Cell]]] = []
        stepping = {cell for cell, c in self._constraints if c.boundary}
        inner = {c for cell, c in self._constraints if cell not in stepping}
        if any(cell.node.dimension > 1 for cell in self._cells):
            if stepping and not self._claims and Layout(self._cells, 1).size <= _FEW:
                ways.append((lambda c: not c.boundary, ()))
            if stepping and not any(space.rank for space in self._infinite.values()):
                ways.append((inner.__contains__, stepping))
        return [*ways, (lambda c: False, ())]

    def _solved(self, layout: Layout, tight: Tight) -> dict[Cell, Value] | None:
        """A solution whose conditions have been checked exactly."""

        def values(u: Exact) -> Values:
            return {**self._known, **layout.values(u, self._infinite)}

        if layout.size > _UNKNOWNS or not (found := self._newton(layout, tight)):
            return None
        u, error, conditions = found
        own = len(conditions) - len(self._claims)
        vertex = Vertex(layout, u, conditions[:own], conditions[own:], values)
        if (at := vertex.exactly(self._field, error)) is None:
            return None

        @functools.cache
        def least() -> bool:
            excesses = (a for c in conditions[: len(self._constraints)] for a in c.exactly(at))
            return all(map(is_zero, excesses)) and self._rules["least"](self, at, layout)

        return {cell: attrs.evolve(at[cell], least=least) for cell in self._cells}

    def _newton(self, layout: Layout, tight: Tight) -> tuple[Reals, float, list[Condition]] | None:
        """A solution in floating point, its error, and the conditions as they are about it."""
        u, change = np.zeros(layout.size), 0.0
        equations = {c for _, c in self._constraints if tight(c)}
        constraints = [*[c for _, c in self._constraints], *self._nonnegative, *self._claims]
        for step in range(_NEWTON_STEPS):
            at = {**self._known, **layout.values(u, self._infinite)}
            conditions = [Condition.linearised(c, self._where(c), layout, at) for c in constraints]
            zero = [b for c in conditions if c.constraint in equations for b in c.blocks]
            positive = [b for c in conditions if c.constraint not in equations for b in c.blocks]
            found = minimise(layout.objective(), self._confined(layout) + zero, positive)
            if found is None:
                return None
            before, change = change, np.abs(found[0] - u).max() / (np.abs(found[0]).max() or 1)
            u, consistent = found
            if change < 1e-7 or not self._nonlinear:  # at a double root, rounding allows no better
                error = 1e-6 if self._nonlinear and change > 1e-9 else 1e-12
                return (u, error, conditions) if consistent else None
            if step > _FIRST_STEPS and change > before * 3 / 4:  # even there it halves
                break
        return None

    def vanishes(self, values: Values, layout: Layout) -> bool:
        """Whether some W ≥ 0 has W ≥ I + Φ′(W), for the solution I. Then Σ Φ′ᵏ(I) is finite, so
        what I holds back for ever later rounds tends to 0."""
        if any(self._infinite[cell].rank and cell.node.atoms for cell in self._cells):
            return False
        ws = {cell: Cell(cell.node, -1 - cell.part) for cell in self._cells}

        def varied(form: Sequence[Addend]) -> Iterator[Addend]:
            for s in form:
                for i, h in enumerate(s.factors):
                    if isinstance(h, Call) and h.cell in ws:
                        w = attrs.evolve(h, cell=ws[h.cell])
                        yield attrs.evolve(s, factors=[*s.factors[:i], w, *s.factors[i + 1 :]])

        loop: dict[Cell, list[Constraint]] = {w: [] for w in ws.values()}
        for cell, c in self._constraints:
            body = [*c.head, *varied(c.body)]
            loop[ws[cell]].append(
                Constraint([*varied(c.head)], body, c.paths, c.widths, c.boundary)
            )
        sums = Templates(self._rules, loop, values)
        if any(sums._infinite[w].rank > self._infinite[cell].rank for cell, w in ws.items()):
            return False
        degrees = range(layout.degree, layout.degree + 3)
        ways: list[Tight] = [lambda c: not c.boundary]
        ways += [lambda c: False] * all(cell.node.dimension == 1 for cell in ws)
        layouts = sums._layouts(degrees, degrees)
        return any(sums._solved(w, tight) for w in layouts for tight in ways)

    def evenly_infinite(self) -> bool:
        """Whether each ∞ arises at all sizes. A cell gets it even if it arises only at some."""
        return all(
            self._reached(cell, c, Subspace.nothing(cell.node.dimension)).rank
            == self._infinite[cell].rank
            for cell, c in self._constraints
        )

    def _reached(self, cell: Cell, c: Constraint, space: Subspace) -> Subspace:
        """With the states from which this constraint may reach ∞."""
        found = [] if space.full else infinities(c.body, self._space)
        return space.extended(*[a.reshape(cell.node.dimension, -1) for a in found])

    def _space(self, cell: Cell) -> Subspace:
        return self._infinite[cell] if cell in self._infinite else self._known[cell].infinite

    def _where(self, c: Constraint) -> Subspace:
        """The states on which the head is finite."""
        if c not in self._finite:
            infinite = Subspace.nothing(c.dimension).extended(*infinities(c.head, self._space))
            self._finite[c] = infinite.complement
        return self._finite[c]

    def _confined(self, layout: Layout) -> list[Block]:
        """Where a bound is ∞, its finite part is 0."""
        blocks = []
        for cell, _, span in [x for x in layout.coefficients() if self._infinite[x[0]].rank]:
            finite = approximate(self._infinite[cell].complement.projector)
            beyond = np.eye(finite.size) - superoperator(finite[:, None, None], kron([]))
            blocks.append(np.zeros((finite.size, layout.size + 1)))
            blocks[-1][:, span] = layout.through(cell, span, beyond)
        return blocks

    def _spread_infinity(self) -> None:
        """To the states that may reach a known ∞ or a trap, whatever the naturals are."""
        grown = True
        while grown:
            grown = False
            for cell, c in self._constraints:
                space = self._infinite[cell]
                self._infinite[cell] = self._reached(cell, c, space)
                grown |= self._infinite[cell].rank > space.rank

    def _numbers(self) -> Iterator[Exact]:
        for s in [*self._addends, *[s for c in self._claims for s in c.head]]:
            yield from (s.weight, s.kraus)
            for h in [h for h in s.holes if h.cell not in self._loop]:
                yield from self._known[h.cell].components[h.component].values()


@INFERENCE.rule("least")
def is_least(templates: Templates, values: Values, layout: Layout) -> bool:
    """A solution I of the equations exceeds the least one by at most Φ′ᵏ(I), for every k. So it is
    the least if that tends to 0"""
    return (
        templates.vanishes(values, layout) if templates.recursive else templates.evenly_infinite()
    )
