"""A = C + Σ K†AK, on subspaces where it has one solution."""

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
lazy from scipy.sparse.linalg import LinearOperator, gmres

from semantics.core.errors import OutOfBudget
from semantics.exact import deadline
from semantics.exact.matrices import concatenate, from_floats, identity, null_space, semidefinite
from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.constraints import Cell
from semantics.prover.search.inference.numerics.hermitian import (
    Reals,
    approximate,
    flat,
    is_zero,
    pulled_back,
    superoperator,
    unflat,
)
from semantics.prover.search.inference.numerics.precision import Approximation
from semantics.prover.search.inference.numerics.recognition import Field
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.trusted.validity import forms
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.floating import kron

_DENSE = 1_100
"""Up to this many real unknowns, the equations are solved by elimination."""

_EXACTLY = 20
"""Up to this many, by exact elimination if floating point cannot tell."""

_LONGEST = 1e9
"""An expected number of rounds past which floating point may be seeing a loop that never ends."""

_DOUBLINGS = 36


class Edge(NamedTuple):
    """A call within the loop. The axes of K are the callee's qubits, the others, the caller's."""

    caller: Cell
    callee: Cell
    weight: Exact
    kraus: Exact


class Equation:
    """The unknowns are one vector, with the entries of each A at the basis states that it uses."""

    def __init__(
        self, edges: Sequence[Edge], costs: Mapping[Cell, Exact], spaces: Mapping[Cell, Subspace]
    ) -> None:
        self._spaces = spaces
        self._used = {
            c: np.flatnonzero(s.projector.written().any(axis=0)) for c, s in spaces.items()
        }
        ends = np.cumsum([len(used) ** 2 for used in self._used.values()])
        self._spans = {
            cell: slice(end - len(used) ** 2, end)
            for (cell, used), end in zip(self._used.items(), ends, strict=True)
            if len(used)
        }
        self._size = int(ends[-1])
        self._costs = {
            cell: self._confined(cell, self._confined(cell, costs[cell]).H) for cell in self._spans
        }
        self._edges = [
            edge._replace(kraus=self._between(edge))
            for edge in edges
            if edge.caller in self._spans and edge.callee in self._spans
        ]

    def _confined(self, cell: Cell, rows: Exact) -> Exact:
        space, used = self._spaces[cell], self._used[cell]
        return rows[used] if space.rank == len(used) else space.projector[used] @ rows

    def _between(self, edge: Edge) -> Exact:
        outputs, others, inputs = edge.kraus.shape
        k = self._confined(edge.callee, edge.kraus.reshape(outputs, -1)).reshape(-1, inputs)
        k = self._confined(edge.caller, k.H).H
        return k.reshape(-1, others, k.shape[1])

    def _residues(self, u: Exact, costs: Mapping[Cell, Exact]) -> dict[Cell, Exact]:
        """C + Σ K†AK − A"""
        matrices = {cell: unflat(u[span]) for cell, span in self._spans.items()}
        found = {cell: costs[cell] - a for cell, a in matrices.items()}
        for caller, callee, weight, k in self._edges:
            found[caller] += forms.pulled_back(k, matrices[callee]) * weight
        return found

    def _residue(self, u: Exact) -> Exact:
        return concatenate([flat(a) for a in self._residues(u, self._costs).values()])

    @functools.cached_property
    def _solve(self) -> Callable[[Reals], Reals]:
        maps = [
            (self._spans[caller], self._spans[callee], approximate(weight) ** 0.5 * approximate(k))
            for caller, callee, weight, k in self._edges
        ]
        return (_eliminating if self._size <= _DENSE else _iterating)(self._size, maps)

    @functools.cached_property
    def _rounds(self) -> Reals:
        """The solution if each round costs 1. It is not a number if floating point finds none."""
        ones = [np.eye(len(self._used[cell])).ravel() for cell in self._spans]
        with contextlib.suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            return self._solve(np.concatenate(ones)) if ones else np.zeros(0)
        return np.full(self._size, np.nan)

    @property
    def well_conditioned(self) -> bool:
        return bool(np.abs(self._rounds).max(initial=0) < _LONGEST)

    def is_transient(self) -> bool:
        """Whether some W ≥ 0 has W ≥ I/2 + Σ K†WK, so that the loop is left from every state."""
        w = from_floats(self._rounds)
        halves = {cell: identity(len(self._used[cell])) / 2 for cell in self._spans}
        excesses = self._residues(w, halves).items()
        return all(
            semidefinite(-a) and semidefinite(unflat(w[self._spans[c]])) for c, a in excesses
        )

    def solved(self) -> tuple[dict[Cell, Exact], bool]:
        """The solution, or else a bound a hair above it; and whether it is the former."""
        if not self._size:
            return self._matrices(Exact.of(self._rounds)), True
        if np.isfinite(self._rounds).all():
            numbers = [*self._costs.values(), *[x for edge in self._edges for x in edge[2:]]]
            start = self._solve(
                np.concatenate([flat(approximate(a)) for a in self._costs.values()])
            )
            found = Approximation(start, self._residue, self._solve, Field(numbers))
            for guess in found.guesses():
                if is_zero(self._residue(guess)):
                    return self._matrices(guess), True
            if found.converged:
                return self._matrices(found.padded(self._rounds)), False
        if self._size > _EXACTLY:
            raise OutOfBudget("it ends too rarely for floating point to tell")
        return self._matrices(self._eliminated()), True

    def _eliminated(self) -> Exact:
        """The residue is M·(u, 1), so (u, 1) spans the kernel of M†M."""
        units = identity(self._size)
        constant = self._residue(units[0] * 0)
        columns = [self._residue(units[i]) - constant for i in range(self._size)]
        m = concatenate([column[:, None] for column in (*columns, constant)], axis=1)
        kernel: Any = null_space(m.H @ m)
        solution: Exact = kernel[:-1, -1] / kernel[-1, -1]
        return solution

    def _matrices(self, u: Exact) -> dict[Cell, Exact]:
        """Each A, extended by 0."""
        found = {cell: Subspace.nothing(cell.node.dimension).projector for cell in self._spaces}
        for cell, span in self._spans.items():
            columns = self._spaces[cell].projector[:, self._used[cell]]
            found[cell] = columns @ (columns @ unflat(u[span])).H
        return found


Maps = Sequence[tuple[slice, slice, Amplitudes]]


def _eliminating(n: int, maps: Maps) -> Callable[[Reals], Reals]:
    matrix = np.eye(n)
    for row, column, k in maps:
        matrix[row, column] -= superoperator(k[:, None], kron([]))
    inverse = np.linalg.inv(matrix)
    return lambda b: inverse @ b


def _iterating(n: int, maps: Maps) -> Callable[[Reals], Reals]:
    """By GMRES. A call of a cell by itself may take very many rounds to die down, as in a walk, so
    one such call is summed beforehand by repeated squaring."""
    squares: dict[tuple[int, int], list[Amplitudes]] = {}
    for row, _, k in [edge for edge in maps if edge[0] == edge[1] and edge[2].shape[1] == 1]:
        powers = squares[row.start, row.stop] = [k[:, 0]]
        while np.abs(powers[-1]).max() > 1e-9:
            if len(powers) > _DOUBLINGS:
                raise np.linalg.LinAlgError
            powers.append(powers[-1] @ powers[-1])

    def summed(b: Reals) -> Reals:
        x = b.copy()
        for span, powers in squares.items():
            a = unflat(b[slice(*span)])
            for k in powers:
                a += k.conj().T @ a @ k
            x[slice(*span)] = flat(a)
        return x

    def excess(b: Reals) -> Reals:
        """A − Σ K†AK"""
        deadline.check()
        result = (x := summed(b)).copy()
        for row, column, k in maps:
            result[row] -= flat(pulled_back(k, unflat(x[column])))
        return result

    def solve(b: Reals) -> Reals:
        operator = LinearOperator((n, n), matvec=excess, dtype=np.float64)  # type: ignore[call-overload,unused-ignore]
        x, failed = gmres(operator, b, rtol=1e-11, restart=200, maxiter=3)
        if failed and np.abs(excess(x) - b).max() > 1e-6 * np.abs(b).max():
            raise np.linalg.LinAlgError
        return summed(x)

    return solve
