"""A constraint as conditions on the coefficients of some templates: each coordinate of
head − body is a matrix, which must be positive semidefinite where the head is finite."""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.constraints import Addend, Constraint
from semantics.prover.search.inference.numerics.hermitian import approximate, flat, superoperator
from semantics.prover.search.inference.numerics.programming import Block
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.search.inference.solving.layout import Layout
from semantics.prover.search.inference.solving.values import Values, derivative, estimated, excess
from semantics.prover.trusted.validity.forms import Monomial, monomial
from semantics.prover.trusted.validity.sequences import Coordinate, coordinates
from semantics.prover.trusted.validity.theory import Unsupported
from semantics.refinement.logic.floating import kron

_CANCELLED = 1e-14


@attrs.frozen(eq=False)
class Condition:
    constraint: Constraint
    finite: Subspace
    coordinates: Sequence[Coordinate]
    blocks: Sequence[Block]
    """One for each coordinate, in the basis `finite.columns`."""

    @staticmethod
    def linearised(c: Constraint, finite: Subspace, layout: Layout, at: Values) -> Condition:
        """To first order in the unknowns, about their values `at`."""
        rows = _rows(c, layout, at) if finite.rank else {}
        found = list(coordinates(rows).values())
        blocks = [np.sum([approximate(r) * rows[m] for m, r in x.items()], axis=0) for x in found]
        if not finite.full:
            blocks = [compressed(block, finite.columns) for block in blocks]
        return Condition(c, finite, found, blocks)

    def exactly(self, values: Values) -> list[Exact]:
        """The matrix of each coordinate."""
        found = excess(self.constraint, values)
        zero = Subspace.nothing(self.constraint.dimension).projector
        sums = [[found[m] * r for m, r in x.items() if m in found] for x in self.coordinates]
        return [self.finite.compressed(sum(terms, zero)) for terms in sums]


def compressed(block: Block, columns: np.ndarray) -> Block:
    """V†·block·V"""
    return np.asarray(superoperator(columns[:, None, None], kron([])) @ block)


def _rows(c: Constraint, layout: Layout, at: Values) -> dict[Monomial, Block]:
    rows: dict[Monomial, Block] = {}
    largest = 0.0

    def row(m: Monomial) -> Block:
        if m not in rows:
            if any(n.oscillates for n in m):
                raise Unsupported("it depends on a cosine, and does not just count down")
            rows[m] = np.zeros((c.dimension**2, layout.size + 1))
        return rows[m]

    def add(sign: int, s: Addend) -> None:
        nonlocal largest
        unknown = [h for h in s.holes if h.cell in layout.spans]
        if len(unknown) != 1:
            for m, a in estimated(s, at).items():
                row(m)[:, -1] += sign * (1 - len(unknown)) * flat(a)
        for h in unknown:
            slopes = derivative(s, h, at).items()
            for template, span in layout.spans[h.cell][h.component].items():
                for (m, slope), (n, r) in itertools.product(slopes, h.expanded(template)):
                    term = sign * approximate(r) * layout.through(h.cell, span, slope)
                    row(monomial((*m, *n)))[:, span] += term
                    largest = float(np.abs(term).max(initial=largest))

    for sign, form in ((1, c.head), (-1, c.body)):
        for s in [s for s in form if s.finite]:
            add(sign, s)
    # Else 1 − p₀ − p₁ would pass for the chance of leaving a loop that is never left.
    for block in rows.values():
        block[:, :-1][np.abs(block[:, :-1]) < _CANCELLED * largest] = 0
    return rows
