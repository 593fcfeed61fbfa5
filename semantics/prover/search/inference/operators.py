"""The least solution of  A = C + Σ K†AK,  which is the cost of a loop whose control is finite.

The states of each node fall into three subspaces: those from which nothing more is paid, those
that may go on paying for ever, and the rest. On the rest the equation has just one solution.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from semantics.prover.search.inference.graph import Call, Cell, Constraint
from semantics.prover.search.inference.values import (
    INFERENCE,
    Reals,
    Value,
    Values,
    alive,
    evaluated,
    flat,
    holes,
    infinite_roots,
    superoperator,
    tidied_matrix,
    unflat,
)
from semantics.prover.trusted.validity.forms import Summand, pulled_back
from semantics.prover.trusted.validity.semidefinite import ROUNDING
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import (
    Observable,
    kron,
    normalised,
    row_and_null_space,
)

_DENSE = 2_500
"""Up to this many real unknowns, the equations are solved by elimination."""

_PADDING = 20 * ROUNDING
_NOISE = 1e-13

Spaces: TypeAlias = dict[Cell, Amplitudes]
"""A subspace at each cell, as orthonormal columns."""

Roots: TypeAlias = Mapping[Cell, Sequence[Amplitudes]]


class Edge(NamedTuple):
    """A call within the loop. The axes of K are the callee's qubits, the others, the caller's."""

    caller: Cell
    callee: Cell
    kraus: Amplitudes

    def seen(self, columns: Amplitudes) -> Amplitudes:
        """Rows that span the caller's states from which the callee's may overlap `columns`."""
        k = normalised(self.kraus)
        return (columns.conj().T @ k.reshape(len(k), -1)).reshape(-1, k.shape[2])


def is_finite_control(loop: Mapping[Cell, Sequence[Constraint]], known: Values) -> bool:
    """Whether each cell has one equation, with no naturals in it, and only tail calls. A call
    whose continuation is known to be worth 1 is as good as a tail call."""

    def worth_one(h: Call) -> bool:
        value = known.get(h.cell)
        if value is None or value.infinite.size or len(value.components) > 1:
            return False
        return {m: a.tolist() for m, a in value.components[0].items()} == {(): [[1]]}

    def simple(s: Summand) -> bool:
        sizes = [size for h in holes(s) for form in h.sizes for size in form]
        if any(atom.finite for t in (s, *sizes) for atom in t.monomial):
            return False
        return all(map(worth_one, holes(s)[1:])) or not any(h.cell in loop for h in holes(s))

    return all(
        len(constraints) == 1
        and not (cell.node.atoms or cell.node.definition.feeds)
        and constraints[0].widths == cell.node.widths
        and all(map(simple, constraints[0].body))
        for cell, constraints in loop.items()
    )


def least(
    rules: Mapping[str, Callable[..., Spaces]],
    loop: Mapping[Cell, Constraint],
    known: Values,
    padded: bool,
) -> dict[Cell, Value]:
    """If `padded`, every round costs a little more, so that the bound holds by a margin."""

    def within(s: Summand) -> bool:
        return any(h.cell in loop for h in holes(s))

    edges, costs, paid, exits, infinite = [], {}, {}, {}, {}
    for cell, c in loop.items():
        own = alive([s for s in c.body if not within(s)], known)
        for s in filter(within, c.body):
            edges.append(Edge(cell, holes(s)[0].cell, np.sqrt(s.coefficient) * s.kraus(c.widths)))
        nothing = np.zeros((cell.node.dimension,) * 2, dtype=np.complex128)
        costs[cell] = evaluated(own, c.widths, known).get((), nothing)
        exits[cell] = [_rows(s, c) for s in c.paths if not within(s)]
        paid[cell] = [_root(s, c, known) for s in own if s.finite] + exits[cell] * padded
        infinite[cell] = infinite_roots(own, c.widths, known)
    paying = rules["paying"](edges, paid)
    endless = rules["endless"](edges, paying, exits, infinite)
    transient = {cell: _complement([_complement([paying[cell]]), endless[cell]]) for cell in loop}
    solution, exact = _solved(edges, costs, transient), True
    scale = max(float(np.linalg.norm(a, 2)) for a in solution.values())
    if padded:
        extra = {
            cell: _PADDING * scale * np.eye(len(a), dtype=a.dtype) for cell, a in costs.items()
        }
        padding = _solved(edges, extra, transient)
        exact = max(np.abs(a).max() for a in padding.values()) <= 1e-9 * scale
        solution = {cell: a + padding[cell] for cell, a in solution.items()}
    tidy = {cell: tidied_matrix(a, _NOISE * (not padded), scale) for cell, a in solution.items()}
    return {
        cell: Value([{(): a} if a.any() else {}], endless[cell], exact) for cell, a in tidy.items()
    }


def trapped(
    rules: Mapping[str, Callable[..., Spaces]], cell: Cell, constraints: Sequence[Constraint]
) -> Amplitudes:
    """For an inner loop that leaves the naturals alone: the states on which it ticks for ever."""
    unchanged = [[Summand(1.0, (n,))] for n in cell.node.atoms]
    rounds = [[s for s in c.body if any(h.cell == cell for h in holes(s))] for c in constraints]
    first, again = constraints[0], rounds[0]
    if (
        first.widths != cell.node.widths
        or any(not calls or len(calls) != len(again) for calls in rounds)
        or any([h.sizes for h in holes(s)] != [unchanged] for s in again)
    ):
        return np.zeros((cell.node.dimension, 0), dtype=np.complex128)
    ticks = [s for s in first.body if not holes(s) and not s.monomial]
    inner = attrs.evolve(first, body=again + ticks)
    return least(rules, {cell: inner}, {}, padded=False)[cell].infinite


@INFERENCE.rule("paying")
def paying(edges: Sequence[Edge], paid: Roots) -> Spaces:
    """The complement of the states from which nothing is ever paid. The least solution is 0 on
    those, whatever else solves the equation"""
    return reaching(edges, paid)


@INFERENCE.rule("endless")
def endless(edges: Sequence[Edge], paying: Spaces, exits: Roots, infinite: Roots) -> Spaces:
    """The cost is ∞ from the states that may reach a subspace which they never leave, neither by
    an exit nor for states that pay nothing; and from those that may reach a known ∞"""
    leaks = {cell: [*rows, _complement([paying[cell]]).conj().T] for cell, rows in exits.items()}
    trapped = {cell: _complement([leaving]) for cell, leaving in reaching(edges, leaks).items()}
    return reaching(edges, {cell: [*infinite[cell], t.conj().T] for cell, t in trapped.items()})


def reaching(edges: Sequence[Edge], roots: Roots) -> Spaces:
    """The complement of the states that can never come to overlap the rows of `roots`."""
    spaces = {cell: row_and_null_space(r, cell.node.dimension)[0] for cell, r in roots.items()}
    grown = set(spaces)
    while grown:
        due, grown = [edge for edge in edges if edge.callee in grown], set()
        for edge in due:
            space = spaces[edge.caller]
            if space.shape[1] < len(space):
                rows = [space.conj().T, edge.seen(spaces[edge.callee])]
                larger = row_and_null_space(rows, len(space))[0]
                if larger.shape[1] > space.shape[1]:
                    spaces[edge.caller] = larger
                    grown.add(edge.caller)
    return spaces


def _complement(spaces: Sequence[Amplitudes]) -> Amplitudes:
    return row_and_null_space([space.conj().T for space in spaces], len(spaces[0]))[1]


def _rows(s: Summand, c: Constraint) -> Amplitudes:
    k = s.kraus(c.widths)
    return normalised(k.reshape(-1, k.shape[2]))


def _root(s: Summand, c: Constraint, known: Values) -> Amplitudes:
    """Rows that span the states on which a summand is not 0."""
    if not holes(s) and s.positive:
        return s.root(c.widths)
    nothing = np.zeros((2 ** sum(c.widths.values()),) * 2, dtype=np.complex128)
    a = evaluated([s], c.widths, known).get((), nothing)
    return normalised(a if not Observable(a, ()).positive else Observable(a, ()).root)


def _solved(edges: Sequence[Edge], costs: Mapping[Cell, Amplitudes], bases: Spaces) -> Spaces:
    """The one solution on these subspaces, extended by 0."""
    ends = np.cumsum([basis.shape[1] ** 2 for basis in bases.values()])
    spans = {
        cell: slice(end - bases[cell].shape[1] ** 2, end)
        for cell, end in zip(bases, ends, strict=True)
    }
    b = np.concatenate([flat(bases[cell].conj().T @ costs[cell] @ bases[cell]) for cell in bases])
    maps = [
        (
            spans[caller],
            spans[callee],
            np.tensordot(bases[callee].conj(), k, (0, 0)) @ bases[caller],
        )
        for caller, callee, k in edges
        if bases[caller].size and bases[callee].size
    ]

    def residue(x: Reals) -> Reals:
        """A − Σ K†AK"""
        result = x.copy()
        for row, column, k in maps:
            result[row] -= flat(pulled_back(k, unflat(x[column])))
        return result

    x = b
    if maps:
        solve = _eliminating(len(b), maps) if len(b) <= _DENSE else _iterating(len(b), residue)
        x = solve(b)
        x = x + solve(b - residue(x))
    return {cell: basis @ unflat(x[spans[cell]]) @ basis.conj().T for cell, basis in bases.items()}


def _eliminating(
    n: int, maps: Sequence[tuple[slice, slice, Amplitudes]]
) -> Callable[[Reals], Reals]:
    matrix = np.eye(n)
    for row, column, k in maps:
        matrix[row, column] -= superoperator(k[:, None], kron([]))
    return lambda b: np.linalg.solve(matrix, b).astype(np.float64)


def _iterating(n: int, residue: Callable[[Reals], Reals]) -> Callable[[Reals], Reals]:
    from scipy.sparse.linalg import LinearOperator, gmres

    operator = LinearOperator((n, n), matvec=residue, dtype=np.float64)  # type: ignore[call-overload,unused-ignore]
    return lambda b: gmres(operator, b, rtol=1e-10, restart=400, maxiter=3)[0]
