"""The unknown coefficients of some templates, as one vector."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from semantics.core.types import NAT
from semantics.exact.matrices import identity
from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.constraints import Cell, Node
from semantics.prover.search.inference.numerics.hermitian import Reals, approximate, unflat
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.search.inference.solving.values import Value
from semantics.prover.trusted.validity.forms import Atom, Monomial, monomial

_LARGE = 100.0
_LARGE_EXPONENT = 12.0


class Layout:
    """Where each coefficient of each template lies in the vector.

    A template is a polynomial of this degree, plus rⁿ times one of the degree below, for each
    ratio r and size n. If some cells are `stateless`, their bounds are numbers, as are all
    coefficients of naturals.
    """

    def __init__(
        self,
        cells: Sequence[Cell],
        degree: int,
        ratios: Sequence[Exact] = (),
        stateless: Collection[Cell] = (),
    ) -> None:
        self.size, self.degree, self.ratios, self._stateless = 0, degree, ratios, stateless
        self.spans = {
            cell: [self._template(cell) for _ in cell.node.definition.components] for cell in cells
        }

    def _template(self, cell: Cell) -> dict[Monomial, slice]:
        atoms, degrees = sorted(cell.node.atoms), range(self.degree + 1)
        plain = [m for k in degrees for m in itertools.combinations_with_replacement(atoms, k)]
        powers = [n._replace(base=r) for n in exponents(cell.node) for r in self.ratios]
        spans = {}
        for m in plain + [monomial([*m, r]) for m in plain if len(m) < self.degree for r in powers]:
            start, scalar = self.size, cell in self._stateless or (m and self._stateless)
            self.size += 1 if scalar else cell.node.dimension**2
            spans[m] = slice(start, self.size)
        return spans

    def through(self, cell: Cell, span: slice, linear: Reals) -> Reals:
        """A linear function of a coefficient's matrix, as one of its part of the vector."""
        scalar = span.stop - span.start < linear.shape[-1]
        return linear @ np.eye(cell.node.dimension).reshape(-1, 1) if scalar else linear

    def coefficients(self) -> list[tuple[Cell, Monomial, slice]]:
        found = [(cell, spans) for cell, components in self.spans.items() for spans in components]
        return [(cell, m, span) for cell, spans in found for m, span in spans.items()]

    def objective(self) -> Reals:
        """The mean of each bound over all states, at large sizes."""
        weights, n = np.zeros(self.size), _LARGE_EXPONENT if self.ratios else _LARGE
        for cell, m, span in self.coefficients():
            mean = np.eye(cell.node.dimension).ravel() / cell.node.dimension
            size = math.prod(
                [
                    n if atom.base is None else min(approximate(atom.base) ** n, _LARGE**3)
                    for atom in m
                ]
            )
            weights[span] = size * self.through(cell, span, mean)
        return weights

    def values(self, u: Any, infinite: Mapping[Cell, Subspace]) -> dict[Cell, Value]:
        """They are exact if the vector is."""
        exact = isinstance(u, Exact)
        used = u.written() if exact else u != 0

        def matrix(cell: Cell, span: slice) -> Any:
            d = cell.node.dimension
            if span.stop - span.start > 1:
                a = unflat(u[span])
            else:
                a = (identity(d) if exact else np.eye(d)) * u[span.start]
            return infinite[cell].complement.compressed(a) if exact else a

        def polynomial(cell: Cell, spans: Mapping[Monomial, slice]) -> dict[Monomial, Any]:
            return {m: matrix(cell, span) for m, span in spans.items() if used[span].any()}

        return {
            cell: Value([polynomial(cell, spans) for spans in components], infinite[cell])
            for cell, components in self.spans.items()
        }


def exponents(node: Node) -> list[Atom]:
    """The sizes that a loop may count down: not a real, nor the sum of the numbers in a list."""
    sizes = [n for n in node.atoms if n.counts]
    return [n for n in sizes if n.counts != "s" or node.sorts.get(n.name, NAT) == NAT]
