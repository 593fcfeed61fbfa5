"""Loops over naturals, and non-tail recursion: solving for the coefficients of Σ m·tr(Aₘρ).

Equations are tried before inequalities, since only they can give the exact cost. Non-tail
recursion multiplies unknowns, and then Newton's method climbs to the least solution from 0.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence

import attrs
import numpy as np

from semantics.prover.search.inference import operators
from semantics.prover.search.inference.graph import Cell, Constraint, Graph
from semantics.prover.search.inference.layout import Layout
from semantics.prover.search.inference.programming import Block, minimise
from semantics.prover.search.inference.values import (
    INFERENCE,
    Value,
    Values,
    alive,
    derivative,
    evaluated,
    flat,
    holes,
    infinite_roots,
    substituted,
    summed,
    superoperator,
)
from semantics.prover.trusted.validity.forms import Form, Monomial
from semantics.prover.trusted.validity.semidefinite import in_binomials
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import kron, row_and_null_space

_UNKNOWNS = 1_700
_FEW = 700
_NEWTON_STEPS = 60
_FIRST_STEPS = 7
_CANCELLED = 1e-14

Loop = Mapping[Cell, Sequence[Constraint]]

Exact = Callable[[Constraint], bool]
"""Which constraints to solve as equations."""


class Templates:
    """`loop` has the constraints of the cells to solve for, and `claims` any further ones."""

    def __init__(
        self,
        graph: Graph,
        loop: Loop,
        known: Values,
        claims: Sequence[Constraint] = (),
    ) -> None:
        self.cells = list(loop)
        self._rules, self._deadline = graph.theory.calculus[INFERENCE], graph.deadline
        self._known, self._claims = known, claims
        self._constraints = [
            (cell, attrs.evolve(c, body=alive(c.body, known))) for cell in loop for c in loop[cell]
        ]
        degrees = [
            sum([h.cell in loop for h in holes(s)]) for _, c in self._constraints for s in c.body
        ]
        self.recursive, self._nonlinear = any(degrees), max(degrees, default=0) > 1
        self._infinite = self._spread_infinity(loop)

    def solve(self) -> dict[Cell, Value] | None:
        sized = any(cell.node.atoms for cell in self.cells)
        for degree in () if self._claims else (1, 2, 3) if sized else (0,):
            layout = Layout(self.cells, degree)
            affordable = degree <= 1 or layout.size <= _FEW
            if affordable and (found := self._newton(layout, lambda c: True)):
                exact = self._rules["least"](self, found, degree)
                return {cell: attrs.evolve(v, exact=exact) for cell, v in found.items()}
        for degree, (exact_on, stateless) in itertools.product(
            (1, 2) if sized else (0,), self._ways()
        ):
            if found := self._newton(Layout(self.cells, degree, stateless), exact_on):
                return found
        return None

    def _ways(self) -> list[tuple[Exact, Collection[Cell]]]:
        """To an upper bound. Cutting planes are slow, so first come those that leave few unknowns:
        equations wherever the naturals are large; and the worst state at each step of a natural."""
        ways: list[tuple[Exact, Collection[Cell]]] = []
        stepping = {cell for cell, c in self._constraints if c.boundary}
        inner = {c for cell, c in self._constraints if cell not in stepping}
        if any(cell.node.dimension > 1 for cell in self.cells):
            if stepping and not self._claims and Layout(self.cells, 1).size <= _FEW:
                ways.append((lambda c: not c.boundary, ()))
            if stepping and not any(space.size for space in self._infinite.values()):
                ways.append((inner.__contains__, stepping))
        return [*ways, (lambda c: False, ())]

    def vanishes(self, values: Values, degree: int) -> bool:
        """Whether some W ≥ 0 of this degree has W ≥ I + Φ′(W), for the solution I. Then Σ Φ′ᵏ(I)
        is finite, so what I holds back for ever later rounds tends to 0."""
        layout = Layout(self.cells, degree)
        if layout.size > _UNKNOWNS:
            return False
        interior = self._confined(layout)
        positive = self._positive(layout)
        for _, c in self._constraints:
            rows = self._linearised(c, layout, {**self._known, **values})
            for row in rows.values():
                row[:, -1] = 0
            last = np.eye(1, layout.size + 1, layout.size)
            source = evaluated(c.head, c.widths, values).items()
            rows = summed([*rows.items(), *[(m, np.outer(-flat(a), last)) for m, a in source]])
            (positive if c.boundary else interior).extend(self._blocks(c, rows))
        found = minimise(self._deadline, layout.objective(), interior, positive)
        return bool(found and found[1]) or (
            all(len(block) == 1 for block in interior)
            and minimise(self._deadline, layout.objective(), [], interior + positive) is not None
        )

    def _newton(self, layout: Layout, exact_on: Exact) -> dict[Cell, Value] | None:
        if layout.size > _UNKNOWNS:
            return None
        u, consistent, change = np.zeros(layout.size), False, 0.0
        for step in range(_NEWTON_STEPS if self._nonlinear else 1):
            values = {**self._known, **layout.values(u, self._infinite, 0)}
            zero = self._confined(layout)
            positive = self._positive(layout)
            for c in [*[c for _, c in self._constraints], *self._claims]:
                blocks = self._blocks(c, self._linearised(c, layout, values))
                (zero if exact_on(c) else positive).extend(blocks)
            found = minimise(self._deadline, layout.objective(), zero, positive)
            if found is None:
                return None
            before, change = (
                change,
                float(np.abs(found[0] - u).max() / (np.abs(found[0]).max() or 1)),
            )
            u, consistent = found
            if change < 1e-7:  # at a double root, rounding allows no better
                break
            if step > _FIRST_STEPS and change > before * 3 / 4:  # even there it halves
                return None
        if not consistent or (self._nonlinear and change >= 1e-7):
            return None
        return layout.values(
            u, self._infinite, 1e-6 if self._nonlinear and change > 1e-9 else 1e-11
        )

    def _linearised(self, c: Constraint, layout: Layout, at: Values) -> dict[Monomial, Block]:
        """head − body, to first order in the unknowns about their values `at`."""
        rows: dict[Monomial, Block] = {}
        shape, largest = (4 ** sum(c.widths.values()), layout.size + 1), 0.0

        def add(sign: int, form: Form) -> None:
            nonlocal largest
            for s in [s for s in form if s.finite]:
                unknown = [h for h in holes(s) if h.cell in self._infinite]
                if len(unknown) != 1:
                    for m, a in evaluated([s], c.widths, at).items():
                        rows.setdefault(m, np.zeros(shape))[:, -1] += (
                            sign * (1 - len(unknown)) * flat(a)
                        )
                for h in unknown:
                    slopes = derivative(s, h, c.widths, at)
                    for template, span in layout.spans[h.cell][h.component].items():
                        terms = itertools.product(slopes.items(), substituted(template, h).items())
                        for (m, slope), (n, r) in terms:
                            key = tuple(sorted((*m, *n)))
                            term = sign * r * layout.through(h.cell, span, slope)
                            rows.setdefault(key, np.zeros(shape))[:, span] += term
                            largest = float(np.abs(term).max(initial=largest))

        add(1, c.head)
        add(-1, c.body)
        # Else 1 − p₀ − p₁ would pass for the chance of leaving a loop that is never left.
        for row in rows.values():
            row[:, :-1][np.abs(row[:, :-1]) < _CANCELLED * largest] = 0
        return rows

    def _blocks(self, c: Constraint, rows: Mapping[Monomial, Block]) -> list[Block]:
        """One block for each coefficient, on the states where the head is finite."""
        roots = infinite_roots(c.head, c.widths, self._placeholders(self._infinite))
        return _restricted(rows, roots, 2 ** sum(c.widths.values()))

    def _positive(self, layout: Layout) -> list[Block]:
        """No bound is negative."""
        blocks = []
        for cell, components in layout.spans.items():
            for spans in components:
                rows = {m: layout.select(cell, span) for m, span in spans.items()}
                blocks += _restricted(rows, [self._infinite[cell].conj().T], cell.node.dimension)
        return blocks

    def _confined(self, layout: Layout) -> list[Block]:
        """Where a bound is ∞, its finite part is 0."""
        blocks = []
        for cell, space in [item for item in self._infinite.items() if item[1].size]:
            finite = np.eye(len(space)) - space @ space.conj().T
            beyond = np.eye(finite.size) - superoperator(finite[:, None, None], kron([]))
            spans = [span for component in layout.spans[cell] for span in component.values()]
            blocks += [beyond @ layout.select(cell, span) for span in spans]
        return blocks

    def _placeholders(self, infinite: Mapping[Cell, Amplitudes]) -> Values:
        return {**self._known, **{cell: Value([], space) for cell, space in infinite.items()}}

    def _spread_infinity(self, loop: Loop) -> dict[Cell, Amplitudes]:
        """The states that may reach a known ∞ or a trap, whatever the naturals are."""
        spaces = {cell: operators.trapped(self._rules, cell, loop[cell]) for cell in self.cells}
        grown = True
        while grown:
            grown, values = False, self._placeholders(spaces)
            for cell, c in self._constraints:
                d = cell.node.dimension
                roots = [
                    r.reshape(len(r), d, -1).swapaxes(1, 2).reshape(-1, d)
                    for r in infinite_roots(c.body, c.widths, values)
                    if r.size
                ]
                space = row_and_null_space([spaces[cell].conj().T, *roots], d)[0]
                grown |= space.shape[1] > spaces[cell].shape[1]
                spaces[cell] = space
        return spaces


@INFERENCE.rule("least")
def is_least(templates: Templates, values: Values, degree: int) -> bool:
    """A solution I of the equations exceeds the least one by at most Φ′ᵏ(I), for every k. So it is
    the least if that tends to 0"""
    if any(v.infinite.size and cell.node.atoms for cell, v in values.items()):
        return False
    degrees = (degree, degree + 1, degree + 2) if degree else (0,)
    return not templates.recursive or any(templates.vanishes(values, d) for d in degrees)


def _restricted(rows: Mapping[Monomial, Block], roots: Sequence[Amplitudes], d: int) -> list[Block]:
    basis, blocks = row_and_null_space(roots, d)[1], list(in_binomials(rows).values())
    if basis.shape[1] in (0, d):
        return blocks if basis.size else []
    compress = superoperator(basis[:, None, None], kron([]))
    return [compress @ block for block in blocks]
