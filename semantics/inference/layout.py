"""The unknown coefficients of some templates, as one vector."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from semantics.inference.graph import Cell
from semantics.inference.values import Reals, Value, tidied_matrix, unflat
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.validity.forms import Monomial

_GROWTH = 100.0
"""How much more the objective minds a coefficient than one of the degree below."""


class Layout:
    """Where each coefficient of each template lies in the vector of unknowns."""

    def __init__(self, cells: Sequence[Cell], degree: int) -> None:
        self.size = 0
        self.spans = {
            cell: [self._template(cell, degree) for _ in cell.node.definition.components]
            for cell in cells
        }

    def _template(self, cell: Cell, degree: int) -> dict[Monomial, slice]:
        spans = {}
        for k in range(degree + 1):
            for monomial in itertools.combinations_with_replacement(sorted(cell.node.atoms), k):
                spans[monomial] = slice(self.size, self.size + cell.node.dimension**2)
                self.size += cell.node.dimension**2
        return spans

    def select(self, span: slice) -> Reals:
        """One coefficient, as an affine function of the vector."""
        return np.eye(span.stop - span.start, self.size + 1, span.start)

    def objective(self) -> Reals:
        """The mean of each bound over all states, at large naturals."""
        weights = np.zeros(self.size)
        for cell, components in self.spans.items():
            mean = np.eye(cell.node.dimension).ravel() / cell.node.dimension
            for monomial, span in [item for spans in components for item in spans.items()]:
                weights[span] = _GROWTH ** len(monomial) * mean
        return weights

    def values(
        self, u: Reals, infinite: Mapping[Cell, Amplitudes], tolerance: float
    ) -> dict[Cell, Value]:
        scale = float(np.abs(u).max(initial=0))

        def polynomial(spans: Mapping[Monomial, slice]) -> dict[Monomial, Amplitudes]:
            found = {m: unflat(u[span]) for m, span in spans.items()}
            if tolerance:
                found = {m: tidied_matrix(a, tolerance, scale) for m, a in found.items()}
            return {m: a for m, a in found.items() if a.any()}

        return {
            cell: Value([polynomial(spans) for spans in components], infinite[cell], exact=False)
            for cell, components in self.spans.items()
        }
