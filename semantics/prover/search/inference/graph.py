"""The classical control of a system: which calls can happen, and the inequalities between them.

A *node* is a definition at some constructors and widths. What is left open of its arguments is
states, and the sizes of data that lies below the first `peel` constructors.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import attrs

from semantics.core.errors import OutOfBudget
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.system import ONE, Definition, System
from semantics.prover.trusted.validity.forms import Atom, Form, Hole, Register, inputs_of
from semantics.prover.trusted.validity.linearisation import Linearisation, Possible
from semantics.prover.trusted.validity.reach import joined, reach
from semantics.prover.trusted.validity.regions import Region, regions
from semantics.prover.trusted.validity.theory import INTERNAL, Unsupported, field_name
from semantics.refinement.logic.syntax import Arithmetic, spine

_NODES = 1_200
_QUBITS = 8

Choice: TypeAlias = tuple[str, Type, str | int | None]
"""A variable and its sort, with its constructor, its width, or None if only its size matters."""


@attrs.frozen(slots=False, cache_hash=True)
class Node:
    definition: Definition
    choices: tuple[Choice, ...]
    atoms: tuple[Atom, ...] = attrs.field(eq=False)

    @functools.cached_property
    def widths(self) -> dict[str, int]:
        return {x: width for x, _, width in self.choices if isinstance(width, int)}

    def reach(self, x: str) -> int:
        """The width from which on the state x, a parameter or a field of one, behaves alike."""
        while x not in self.definition.reach:
            x = x.rpartition(INTERNAL)[0]
        return self.definition.reach[x]

    @property
    def dimension(self) -> int:
        return int(2 ** sum(self.widths.values()))


class Cell(NamedTuple):
    """What is solved for at once: all components of one part of a node."""

    node: Node
    part: int


@attrs.frozen
class Call(Hole):
    cell: Cell
    component: int
    sizes: Sequence[Form]
    """The value of each atom of the node."""


@attrs.frozen(eq=False)
class Constraint:
    """head ≥ body throughout a region."""

    head: Form
    body: Form
    paths: Form
    """The body with nothing for a tick and 1 for a result: a summand for each way through it."""
    widths: dict[str, int]
    """Of the states that matter, those of the node first."""
    boundary: bool
    """Whether the region fixes a size that the node leaves open."""


def calls_in(form: Form) -> list[Call]:
    return [f.observable for s in form for f in s.factors if isinstance(f.observable, Call)]


class Graph:
    def __init__(self, system: System, peel: int, deadline: Deadline) -> None:
        self.system, self.theory, self.peel, self.deadline = system, system.theory, peel, deadline
        self.constraints: dict[Cell, list[Constraint]] = {}
        self.roots = list(self._nodes(system.root))
        # A continuation is typed for all values of what it captures, reachable or not.
        pending = self.roots + [n for d in system.continuations.values() for n in self._nodes(d)]
        self.nodes = dict.fromkeys(pending)
        for node in pending:
            deadline.check()
            if len(pending) > _NODES or node.dimension > 2**_QUBITS:
                raise OutOfBudget("too many cases or qubits matter at once")
            for part in node.definition.parts:
                found = list(self._constraints(node, node.definition.head(part), part))
                self.constraints[Cell(node, part)] = found
                for call in [call for c in found for call in calls_in(c.body)]:
                    if call.cell.node not in self.nodes:
                        self.nodes[call.cell.node] = None
                        pending.append(call.cell.node)

    def claimed(self, bound: cs.Term) -> list[Constraint]:
        """What it takes for the root to be at most this bound."""
        return [c for node in self.roots for c in self._constraints(node, bound, 0)]

    def _nodes(self, d: Definition) -> Iterator[Node]:
        def node(region: Region) -> Node:
            return _Calls(self, region).classified(d, [cs.Var(x) for x in d.parameters])[0]

        return (found for _, found in regions(self.theory, Region(d.parameters, d.reach), node))

    def _constraints(self, node: Node, head: cs.Term, part: int) -> Iterator[Constraint]:
        d, body = node.definition, self.system.bodies[node.definition, part]
        sorts = {**d.parameters, d.y: d.feeds.result} if d.feeds else d.parameters
        whole = Region(sorts, joined([d.reach, reach(head, {})]))
        for x, _, choice in node.choices:
            if isinstance(choice, int):
                whole = attrs.evolve(whole, widths={**whole.widths, x: choice})
            elif choice:
                whole = next(r for r in whole.split(self.theory, x) if r.shapes[x].c == choice)
        terms = head, body, _paths(body)

        def forms(region: Region) -> list[Form]:
            linear = _Calls(self, region)
            return [linear.form(t) for t in terms]

        for region, (above, below, paths) in regions(self.theory, whole, forms):
            widths = node.widths | inputs_of(above + below + paths, region.widths)
            shapes = [v.c for x, v in region.shapes.items() if x not in whole.shapes]
            boundary = any(c not in self.theory.counted(self._sort(c)) for c in shapes)
            yield Constraint(above, below, paths, widths, bool(node.atoms) and boundary)

    def _sort(self, c: str) -> Type:
        return self.theory.signature.constructors[c].result

    def components(self) -> list[list[Cell]]:
        """The strongly connected sets of cells, each after those that it calls (Tarjan)."""
        found: list[list[Cell]] = []
        stack: list[Cell] = []
        low: dict[Cell, int] = {}

        def visit(cell: Cell) -> None:
            low[cell] = depth = len(stack)
            stack.append(cell)
            for call in [call for c in self.constraints[cell] for call in calls_in(c.body)]:
                if call.cell not in low:
                    visit(call.cell)
                low[cell] = min(low[cell], low[call.cell])
            if low[cell] == depth:
                found.append(stack[depth:])
                low.update(dict.fromkeys(stack[depth:], len(self.constraints)))
                del stack[depth:]

        for cell in self.constraints:
            if cell not in low:
                visit(cell)
        return found


class _Calls(Linearisation):
    """Reads a call of an unknown as a hole."""

    def __init__(self, graph: Graph, region: Region) -> None:
        super().__init__(graph.theory, region)
        self._unknowns, self._peel = graph.system.unknowns, graph.peel

    def form(self, t: cs.Term, possible: Possible = frozenset()) -> Form:
        f, arguments = spine(t)
        if not isinstance(f, cs.Var):
            return super().form(t, possible)
        if f.name not in self._unknowns:
            return super().form(t, possible) if f.name in self.region.sorts else self.unknown(t)
        d, part, component = self._unknowns[f.name]
        node, registers, sizes = self.classified(d, arguments)
        call = Call(tuple(node.widths.values()), Cell(node, part), component, sizes)
        return self.expectation(call, registers)

    def unknown(self, t: cs.Term) -> Form:
        raise Unsupported("the continuation is not a polynomial")

    def classified(
        self, d: Definition, arguments: Sequence[cs.Term]
    ) -> tuple[Node, list[Register], list[Form]]:
        choices: list[Choice] = []
        registers: list[Register] = []
        sizes: dict[Atom, Form] = {}

        def visit(x: str, sort: Type, v: cs.Term, qubits: int, depth: int) -> None:
            recursive = self.theory.is_recursive(sort)
            if sort == Q:
                if qubits:
                    registers.append(self.register(v))
                    choices.append((x, sort, min(qubits, registers[-1].width)))
            elif recursive and depth >= self._peel:
                choices.append((x, sort, None))
                sizes.update({Atom(x, c): self.count(c, v) for c in self.theory.counted(sort)})
            else:
                made = self.constructor(v)
                choices.append((x, sort, made.c))
                fields = self.theory.signature.constructors[made.c].fields
                for i, (b, field) in enumerate(zip(fields, made.args, strict=True)):
                    visit(field_name(x, i), b, field, qubits, depth + recursive)

        for (x, sort), v in zip(d.parameters.items(), arguments, strict=True):
            if x in d.reach:
                visit(x, sort, v, d.reach[x], 0)
        return Node(d, tuple(choices), tuple(sizes)), registers, list(sizes.values())


def _paths(body: cs.Term) -> cs.Term:
    match body:
        case cs.Add(_, rest):
            return _paths(rest)
        case cs.Bary(left, v, right):
            return cs.Bary(_paths(left), v, _paths(right))
        case cs.Case(v, c, xs, match, y, default):
            return cs.Case(v, c, xs, _paths(match), y, _paths(default))
        case Arithmetic("+" | "*", (call, _)):  # a call with a continuation
            return _paths(call)
    return body if "/" in getattr(spine(body)[0], "name", "") else ONE
