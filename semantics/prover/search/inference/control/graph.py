"""The classical control of a system: which calls can happen, and the inequalities between them."""

import itertools
from collections.abc import Iterator, Sequence

import attrs

from semantics.core.errors import OutOfBudget
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.prover.search.inference.control.constraints import (
    Addend,
    Call,
    Cell,
    Choice,
    Constraint,
    Node,
    Order,
)
from semantics.prover.search.inference.control.definitions import ONE, Definition
from semantics.prover.search.inference.control.system import System
from semantics.prover.trusted.validity import orders
from semantics.prover.trusted.validity.forms import Atom, Form, inputs_of
from semantics.prover.trusted.validity.linearisation import Linearisation, Possible
from semantics.prover.trusted.validity.orders import Linear, Sizes, combination, substituted
from semantics.prover.trusted.validity.reach import joined, reach
from semantics.prover.trusted.validity.regions import Region, regions
from semantics.prover.trusted.validity.registers import Register
from semantics.prover.trusted.validity.theory import Unsupported, field_name
from semantics.refinement.logic.syntax import Arithmetic, spine

_NODES = 1_200
_QUBITS = 8
_ORDERS = 16
_LISTED = 8
"""Below a number up to this, each size is a piece of its own."""


class Graph:
    def __init__(self, system: System, peel: int) -> None:
        """`peel` is how many constructors of recursive data to tell apart."""
        self.system, self.theory, self.peel = system, system.theory, peel
        self.constraints: dict[Cell, list[Constraint]] = {}
        self.roots = list(self._nodes(system.root))
        # A continuation is typed for all values of what it captures, reachable or not.
        pending = self.roots + [n for d in system.continuations.values() for n in self._nodes(d)]
        self.nodes = dict.fromkeys(pending)
        for node in pending:
            if len(pending) > _NODES or node.dimension > 2**_QUBITS:
                raise OutOfBudget("too many cases or qubits matter at once")
            for part in node.definition.parts:
                found = list(self._constraints(node, node.definition.head(part), part))
                self.constraints[Cell(node, part)] = found
                for call in [call for c in found for call in c.calls]:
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
            inside = all(map(linear.within, node.orders)) and all(map(linear.decide, d.facts))
            return [linear.form(t) for t in terms] if inside else []

        for region, found in regions(self.theory, whole, forms):
            if not found:
                continue
            widths = node.widths | inputs_of([s for form in found for s in form], region.widths)
            above, below, paths = [Addend.all(form, widths) for form in found]
            shapes = [v.c for x, v in region.shapes.items() if x not in whole.shapes]
            boundary = any(c not in self.theory.counted(self._sort(c)) for c in shapes)
            boundary |= any(
                not any(size) for s in above for h in s.holes for size in h.sizes.values()
            )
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
            for call in [call for c in self.constraints[cell] for call in c.calls]:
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
        super().__init__(graph.theory, region, frozenset(graph.system.root.constants))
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

    def within(self, order: Order) -> bool:
        own = {n: self.size(n.counts, cs.Var(n.name)) for n in order.form if n}
        form = substituted(order.form, own)
        above = order.least is None or _at_least(form, order.least)
        return above and (order.most is None or not _at_least(form, order.most + 1))

    def classified(
        self, d: Definition, arguments: Sequence[cs.Term]
    ) -> tuple[Node, list[Register], Sizes]:
        """The node that a call arrives at, with the states and the numbers that it brings."""
        choices: list[Choice] = []
        registers: list[Register] = []
        sizes: dict[Atom, Linear] = {}
        peeled: dict[Atom, Linear] = {}

        def visit(x: str, sort: Type, v: cs.Term, qubits: int, depth: int) -> None:
            if not sort.basic():
                choices.append((x, sort, None))
                sizes[Atom(x)] = {Atom(x): 1}
            elif sort == Q:
                if qubits:
                    registers.append(self.register(v))
                    choices.append((x, sort, min(qubits, registers[-1].width)))
            elif (recursive := self.theory.is_recursive(sort)) and depth >= self._peel:
                choices.append((x, sort, None))
                sizes.update({Atom(x, c): self.size(c, v) for c in self.theory.counted(sort)})
            else:
                made = self.constructor(v)
                choices.append((x, sort, made.c))
                fields = self.theory.signature.constructors[made.c].fields
                names = [field_name(x, i) for i in range(len(fields))]
                for name, b, field in zip(names, fields, made.args, strict=True):
                    visit(name, b, field, qubits, depth + recursive)
                for c in self.theory.counted(sort) if d.guards else ():
                    own = [Atom(name, c) for name in names]
                    inner = [(1, peeled.get(n, {n: 1})) for n in own if n in peeled or n in sizes]
                    peeled[Atom(x, c)] = combination([(made.c == c, {None: 1}), *inner])

        for (x, sort), v in zip(d.parameters.items(), arguments, strict=True):
            if x in d.reach:
                visit(x, sort, v, d.reach[x], 0)
        piece = _Piece(sizes)
        for guard, level in itertools.product(d.guards, (-self._peel, self._peel + 1)):
            piece.settle(combination([(1, substituted(guard, peeled)), (-level, {None: 1})]))
        return Node(d, tuple(choices), tuple(piece.orders), piece.atoms), registers, piece.values


def _at_least(form: Linear, k: int) -> bool:
    return orders.nonnegative(combination([(1, form), (-k, {None: 1})]))


class _Piece:
    """Splits a callee's sizes as the kernel would, and follows the case that a call is in."""

    def __init__(self, values: Sizes) -> None:
        self.values = dict(values)
        """Each atom in the caller's terms."""
        self.atoms: dict[Atom, Linear] = {n: {n: 1} for n in values}
        self.orders: list[Order] = []
        self._settled: Sizes = {}

    def settle(self, guard: Linear) -> None:
        while len(self.orders) < _ORDERS:
            try:
                orders.nonnegative(substituted(guard, self._settled))
            except orders.Unordered as split:
                self._follow(split.a, split.b)
            else:
                return

    def _follow(self, a: Atom, b: Atom | int) -> None:
        d = orders.difference(self._settled)
        excess = combination([(1, {a: 1}), (-1, {None: b} if isinstance(b, int) else {b: 1})])
        value, form = substituted(excess, self.values), substituted(excess, self.atoms)
        larger, *smaller = orders.cases.body(a, b, d, _LISTED)
        if orders.nonnegative(value):
            case, order, gap = larger, Order(form, 0, None), excess
        elif isinstance(b, int) and b <= _LISTED:
            if any(value) or b + value[None] < 0:
                raise Unsupported("a size lies between two numbers that are far apart")
            size, gap = b + (below := value[None]), None
            case, order = smaller[size], Order(form, below if size else None, below)
        else:
            case, order = smaller[0], Order(form, None, -1)
            gap = combination([(-1, excess), (-1, {None: 1})])
        for sizes in (self.values, self.atoms):
            sizes |= {d: substituted(gap, sizes)} if gap else {}
            del sizes[min(case)]
        self.orders.append(order)
        self._settled = orders.refined(self._settled, case)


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
