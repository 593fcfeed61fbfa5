"""The unknown coefficients of some templates, as one vector."""

import itertools
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from semantics.prover.search.inference.graph import Cell
from semantics.prover.search.inference.values import Reals, Value, tidied_matrix, unflat
from semantics.prover.trusted.validity.forms import Monomial
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import kron

_GROWTH = 100.0
"""How much more the objective minds a coefficient than one of the degree below."""


class Layout:
    """Where each coefficient of each template lies in the vector.

    If some cells are `stateless`, their bounds are numbers, as are all coefficients of naturals.
    """

    def __init__(self, cells: Sequence[Cell], degree: int, stateless: Collection[Cell] = ()):
        self.size, self._stateless = 0, stateless
        self.spans = {
            cell: [self._template(cell, degree) for _ in cell.node.definition.components]
            for cell in cells
        }

    def _template(self, cell: Cell, degree: int) -> dict[Monomial, slice]:
        spans = {}
        for k in range(degree + 1):
            scalar = cell in self._stateless or (k and self._stateless)
            for monomial in itertools.combinations_with_replacement(sorted(cell.node.atoms), k):
                start = self.size
                self.size += 1 if scalar else cell.node.dimension**2
                spans[monomial] = slice(start, self.size)
        return spans

    def through(self, cell: Cell, span: slice, linear: Reals) -> Reals:
        """A linear function of a coefficient's matrix, as one of its part of the vector."""
        scalar = span.stop - span.start == 1
        return linear @ np.eye(cell.node.dimension).reshape(-1, 1) if scalar else linear

    def select(self, cell: Cell, span: slice) -> Reals:
        """One coefficient's matrix, as an affine function of the vector."""
        selected = np.zeros((cell.node.dimension**2, self.size + 1))
        selected[:, span] = self.through(cell, span, np.eye(len(selected)))
        return selected

    def objective(self) -> Reals:
        """The mean of each bound over all states, at large naturals."""
        weights = np.zeros(self.size)
        for cell, components in self.spans.items():
            mean = np.eye(cell.node.dimension).ravel() / cell.node.dimension
            for monomial, span in [item for spans in components for item in spans.items()]:
                weights[span] = _GROWTH ** len(monomial) * self.through(cell, span, mean)
        return weights

    def values(
        self, u: Reals, infinite: Mapping[Cell, Amplitudes], tolerance: float
    ) -> dict[Cell, Value]:
        scale = float(np.abs(u).max(initial=0))

        def matrix(cell: Cell, span: slice) -> Amplitudes:
            a = unflat(u[span])
            a = kron([a, np.eye(cell.node.dimension // len(a), dtype=a.dtype)])
            return tidied_matrix(a, tolerance, scale) if tolerance else a

        def polynomial(cell: Cell, spans: Mapping[Monomial, slice]) -> dict[Monomial, Amplitudes]:
            return {m: a for m, span in spans.items() if (a := matrix(cell, span)).any()}

        return {
            cell: Value([polynomial(cell, spans) for spans in components], infinite[cell], False)
            for cell, components in self.spans.items()
        }
