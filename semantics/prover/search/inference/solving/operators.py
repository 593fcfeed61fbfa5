"""The least solution of  A = C + Σ K†AK,  which is the cost of a loop whose control is finite.

The states of each node fall into three subspaces: those from which nothing more is paid, those
that may go on paying for ever, and the transient rest. There the equation has just one solution.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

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
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.search.inference.solving.fixed_points import Edge, Equation
from semantics.prover.search.inference.solving.values import (
    INFERENCE,
    Value,
    Values,
    alive,
    evaluated,
    infinities,
    support,
)
from semantics.prover.trusted.validity.forms import pulled_back

type Spaces = dict[Cell, Subspace]
type Columns = Mapping[Cell, Sequence[Exact]]
"""Matrices at each cell, of which only the span of the columns matters."""

type Rules = Mapping[str, Callable[..., Any]]


def is_finite_control(loop: Loop, known: Values) -> bool:
    """Whether each cell has one equation, with no naturals in it, and only tail calls. A call
    whose continuation is known to be worth 1 is as good as a tail call."""

    def worth_one(h: Call) -> bool:
        value = known.get(h.cell)
        if value is None or value.infinite.rank or len(value.components) > 1:
            return False
        found = value.components[0]
        return set(found) == {()} and found[()].shape == (1, 1) and not found[()][0, 0] - 1

    def simple(s: Addend) -> bool:
        sizes = [n for h in s.holes for form in h.sizes.values() for n in form if n]
        if any(atom.finite for atom in (*s.monomial, *sizes)):
            return False
        return all(map(worth_one, s.holes[1:])) or not any(h.cell in loop for h in s.holes)

    return all(
        len(constraints) == 1
        and not (cell.node.atoms or cell.node.definition.feeds)
        and constraints[0].widths == cell.node.widths
        and all(map(simple, constraints[0].body))
        for cell, constraints in loop.items()
    )


class _Loop:
    def __init__(self, loop: Mapping[Cell, Constraint], known: Values) -> None:
        def within(s: Addend) -> bool:
            return any(h.cell in loop for h in s.holes)

        self.edges = [
            Edge(cell, s.holes[0].cell, s.weight, s.kraus)
            for cell, c in loop.items()
            for s in filter(within, c.body)
        ]
        own = {cell: alive([s for s in c.body if not within(s)], known) for cell, c in loop.items()}
        self.costs = {
            cell: evaluated(form, known).get((), Subspace.nothing(cell.node.dimension).projector)
            for cell, form in own.items()
        }
        self.infinite = {
            cell: infinities(form, lambda callee: known[callee].infinite)
            for cell, form in own.items()
        }
        self._exits = {cell: [s for s in c.paths if not within(s)] for cell, c in loop.items()}

    def spaces(self, rules: Rules) -> tuple[Spaces, Spaces]:
        """The transient states, and the endless ones."""
        paying = rules["paying"](self.edges, {cell: [a] for cell, a in self.costs.items()})
        exits = {cell: list(map(support, form)) for cell, form in self._exits.items()}
        endless = rules["endless"](self.edges, paying, exits, self.infinite)
        settled = {
            cell: endless[cell].extended(paying[cell].complement.projector) for cell in exits
        }
        return {cell: space.complement for cell, space in settled.items()}, endless

    def basis_states(self) -> Spaces:
        """Those from which some sequence of nonzero entries leads to a cost."""
        found: dict[Cell, Any] = {cell: a.written().any(axis=0) for cell, a in self.costs.items()}
        steps = [(edge, np.asarray(edge.kraus.written().any(axis=1))) for edge in self.edges]
        grown = True
        while grown:
            grown = False
            for edge, step in steps:
                more = found[edge.caller] | step[found[edge.callee]].any(axis=0)
                grown |= more.sum() > found[edge.caller].sum()
                found[edge.caller] = more
        return {cell: Subspace.coordinates(chosen) for cell, chosen in found.items()}


def least(rules: Rules, constraints: Mapping[Cell, Constraint], known: Values) -> dict[Cell, Value]:
    loop = _Loop(constraints, known)
    endless = {cell: Subspace.nothing(cell.node.dimension) for cell in constraints}
    if not loop.edges:
        endless = {cell: space.extended(*loop.infinite[cell]) for cell, space in endless.items()}
        costs = {cell: endless[cell].complement.compressed(a) for cell, a in loop.costs.items()}
        return _values(costs, endless, lambda: True)
    # Exact subspaces of many qubits are slow to find, and most loops end from every state.
    if not any(loop.infinite.values()) and max([cell.node.dimension for cell in endless]) > 2:
        equation = Equation(loop.edges, loop.costs, loop.basis_states())
        if equation.well_conditioned:
            solution, exact = equation.solved()
            return _values(solution, endless, lambda: exact and equation.is_transient())
    transient, endless = loop.spaces(rules)
    solution, solves = Equation(loop.edges, loop.costs, transient).solved()
    return _values(solution, endless, lambda: solves)


def _values(
    solution: Mapping[Cell, Exact], endless: Spaces, exact: Callable[[], bool]
) -> dict[Cell, Value]:
    return {cell: Value.of({(): a}, endless[cell], exact) for cell, a in solution.items()}


def trapped(rules: Rules, cell: Cell, constraints: Sequence[Constraint]) -> Subspace:
    """For an inner loop that leaves the naturals alone: the states on which it ticks for ever."""
    rounds = [[s for s in c.body if any(h.cell == cell for h in s.holes)] for c in constraints]
    if not rounds or any(not calls or len(calls) != len(rounds[0]) for calls in rounds):
        return Subspace.nothing(cell.node.dimension)
    first, again = constraints[0], rounds[0]
    moves = any([h.sizes for h in s.holes] != [first.sizes] for s in again)
    if moves or first.widths != cell.node.widths:
        return Subspace.nothing(cell.node.dimension)
    ticks = [s for s in first.body if not s.holes and not s.monomial]
    return _Loop({cell: attrs.evolve(first, body=again + ticks)}, {}).spaces(rules)[1][cell]


@INFERENCE.rule("paying")
def paying(edges: Sequence[Edge], paid: Columns) -> Spaces:
    """The complement of the states from which nothing is ever paid. The least solution is 0 on
    those, whatever else solves the equation"""
    return reaching(edges, paid)


@INFERENCE.rule("endless")
def endless(edges: Sequence[Edge], paying: Spaces, exits: Columns, infinite: Columns) -> Spaces:
    """The cost is ∞ from the states that may reach a subspace which they never leave, neither by
    an exit nor for states that pay nothing; and from those that may reach a known ∞"""
    leaks = {cell: [paying[cell].complement.projector, *found] for cell, found in exits.items()}
    stuck = {cell: space.complement.projector for cell, space in reaching(edges, leaks).items()}
    return reaching(edges, {cell: [*infinite[cell], p] for cell, p in stuck.items()})


def reaching(edges: Sequence[Edge], targets: Columns) -> Spaces:
    """The complement of the states that can never come to overlap the targets."""
    spaces = {
        cell: Subspace.nothing(cell.node.dimension).extended(*a) for cell, a in targets.items()
    }
    grown = {cell for cell, space in spaces.items() if space.rank}
    while grown:
        due, grown = [edge for edge in edges if edge.callee in grown], set()
        for caller, callee, _, k in due:
            if not (space := spaces[caller]).full:
                spaces[caller] = space.extended(pulled_back(k, spaces[callee].projector))
                grown |= {caller} if spaces[caller].rank > space.rank else set()
    return spaces
