"""The reduction graph of a term: equal terms are one node, so loops close."""

import contextlib
from collections.abc import Mapping

import attrs

from qetcheck.inspecting.faults import described
from semantics.core.budget import Budget, deep
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import size
from semantics.core.types import DataType
from semantics.limits.extended import times
from semantics.notation.modules import Definition
from semantics.notation.printing import abbreviate, file_text
from semantics.program import Program
from semantics.source.machine import REDUCTION, Configuration, Reducer
from semantics.source.syntax import OMEGA, Term, Var
from theorems.explaining.invariants.faults import name
from theorems.explaining.lemma import Model, Side
from theorems.explaining.programs import parting
from theorems.explaining.wording import DIGITS, Glimpses

NODES = 60
STEP_BREAKS = "the next step changes the meaning"

_MARKS: dict[Side, str] = {
    Model.after_substitution: "substitution changed the meaning",
    Model.after_step: STEP_BREAKS,
    Model.in_the_limit: "the two semantics differ here",
}

_LABEL, _LABEL_WIDTH = 160, 56
_TERM, _TERM_WIDTH = 4_000, 54
_SMALL = 4
_FRAMES = 3
_DOTS = Var("…")
_SOLVING = Budget(configurations=500, steps=20_000)


@attrs.frozen
class Edge:
    target: int
    probability: float


@attrs.frozen
class Move:
    """One step of a term. It has several only if a plugin leaves a choice."""

    cost: float
    edges: tuple[Edge, ...]


@attrs.define
class Vertex:
    label: str
    term: str
    state: str = "cut"
    """`value`, `reduces`, `stuck`, or `cut` if the graph ends here."""
    rule: str = ""
    """The one that reduces it, or why none does."""
    moves: tuple[Move, ...] = ()
    cost: float = 0.0
    """The expected cost from here on."""
    exact: bool = False
    mark: str = ""

    @property
    def expected(self) -> str:
        return f"expected cost {'' if self.exact else '≥ '}{self.cost:.6g}".replace("inf", "∞")


@attrs.frozen
class Graph:
    vertices: list[Vertex]
    """The first is where it starts."""
    declarations: str = ""

    @property
    def note(self) -> str:
        if not any(v.state == "cut" for v in self.vertices):
            return ""
        return f"Cut at {len(self.vertices)} terms: the dashed ones reduce further."


def writer_for(
    calculus: Calculus,
    term: Term,
    data: tuple[DataType, ...],
    definitions: Mapping[str, Definition[Term]],
    digits: int | None = DIGITS,
) -> Glimpses:
    """It writes a definition by its name; and if it rounds, the function that diverges as Ω."""
    writer = Glimpses(calculus, [term], data, declare=True, digits=digits, defined=definitions)
    for defined, definition in definitions.items():
        if definition.term.is_value:
            abbreviate(writer, defined, definition.term)
    if digits is not None:
        writer.abbreviations[id(OMEGA)] = "Ω"
    return writer


def rule_name(reducer: Reducer, a: Configuration) -> str:
    """Such as `App.Lam`. Raises `Stuck`."""
    return name(REDUCTION, reducer.rule_for(a.redex)).partition(".")[2]


@deep
def graph(
    calculus: Calculus,
    program: Program,
    definitions: Mapping[str, Definition[Term]] | None = None,
    most: int = NODES,
    qubits: int = _SOLVING.qubits,
    marks: Mapping[Term, str] | None = None,
) -> Graph:
    """The `most` terms nearest to tσ."""
    term, reducer = (
        program.closed(calculus),
        Reducer(calculus, attrs.evolve(_SOLVING, qubits=qubits)),
    )
    writer = writer_for(calculus, term, program.data, definitions or {})
    writer.abbreviations[id(_DOTS)] = _DOTS.name
    reached = [reducer.split(term)]
    numbers, vertices = {reached[0]: 0}, []
    for a in reached:
        vertex = Vertex(_label(writer, a), writer.text(a.term, _TERM, _TERM_WIDTH))
        vertex.mark = marks.get(a.term, "") if marks else ""
        vertices.append(vertex)
        try:
            steps = reducer.steps(a)
        except OutOfBudget:
            continue
        except Exception as error:
            vertex.state, vertex.rule = "stuck", described(error)
            continue
        new = dict.fromkeys(b for step in steps for _, b in step.to if b not in numbers)
        if len(reached) + len(new) <= most:
            numbers |= {b: n for n, b in enumerate(new, len(reached))}
            reached += new
            vertex.state, vertex.rule = (
                ("reduces", rule_name(reducer, a)) if steps else ("value", "")
            )
            vertex.moves = tuple(
                Move(cost, tuple(Edge(numbers[b], p) for p, b in delta)) for cost, delta in steps
            )
    _add_costs(reducer, reached, vertices)
    return Graph(vertices, file_text(writer, program.data, []))


def _add_costs(reducer: Reducer, terms: list[Configuration], vertices: list[Vertex]) -> None:
    """From the far end, so that a limit is solved for only at a cut or where a loop closes."""
    for n, vertex in reversed(list(enumerate(vertices))):
        edges = [edge for move in vertex.moves for edge in move.edges]
        if vertex.state == "reduces" and all(edge.target > n for edge in edges):
            vertex.exact = all(vertices[edge.target].exact for edge in edges)
            vertex.cost = max(
                move.cost + sum(times(e.probability, vertices[e.target].cost) for e in move.edges)
                for move in vertex.moves
            )
        else:
            with contextlib.suppress(Exception):  # where a rule fails, 0 is still a lower bound
                limit = reducer.limit(terms[n])
                vertex.cost, vertex.exact = limit.cost, limit.exact


def _label(writer: Glimpses, a: Configuration) -> str:
    """The term if it is short, and otherwise the redex and a little of what is around it."""
    if len(whole := writer.text(a.term, _LABEL, _LABEL_WIDTH)) <= _LABEL:
        return whole

    def short(t: Term) -> Term:
        return t if id(t) in writer.abbreviations or size(t) <= _SMALL else _DOTS

    t, frame = a.redex, a.context
    for _ in range(_FRAMES):
        if frame is not None:
            around = frame.around.with_children([short(u) for u in frame.around.children()])
            t, frame = around.put(frame.position, t), frame.outer
    return "… " * (frame is not None) + writer.text(t, _LABEL, _LABEL_WIDTH)


@deep
def broken_graph(calculus: Calculus, program: Program, most: int) -> Graph:
    """With the place marked where the two semantics part."""
    marks = {}
    with contextlib.suppress(TimeoutError):
        if found := parting(calculus, program):
            program, broken = found.theorem.program, found.broken
            marks[broken.program.closed(calculus)] = _MARKS[broken.right]
    return graph(calculus, program, most=most, marks=marks)
