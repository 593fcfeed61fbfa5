"""Terms and programs as text that parses back: source terms exactly, CS terms up to renaming."""

from collections.abc import Iterable, Mapping
from typing import Any

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node
from semantics.core.types import DataType, Type
from semantics.cs import syntax as cs
from semantics.notation.declared import Definition
from semantics.notation.writing.layout import LINE, Doc, Group, joined, render
from semantics.notation.writing.terms import Writer
from semantics.program import Program
from semantics.source import syntax as source

WIDTH = 96


def show_term(
    term: source.Term, calculus: Calculus, data: Iterable[DataType] = (), width: int | None = None
) -> str:
    """On one line, unless given a `width`. Gates that are not built in are written out."""
    return _show(term, calculus, data, width)


def show_cs(
    term: cs.Term, calculus: Calculus, data: Iterable[DataType] = (), width: int | None = None
) -> str:
    """As `show_term`."""
    return _show(term, calculus, data, width)


@deep
def _show(term: Node, calculus: Calculus, data: Iterable[DataType], width: int | None) -> str:
    return render(Writer(calculus, [term], data).term(term), width)


@deep
def show_type(ty: Type, calculus: Calculus) -> str:
    """A type of either language."""
    return render(Writer(calculus, []).type(ty), None)


@deep
def show_program(
    program: Program, calculus: Calculus, definitions: Mapping[str, Definition[Any]] | None = None
) -> str:
    """A whole `.qet` file. The `definitions`, of either language, are declared and used by name."""
    named = definitions or {}
    terms = [program.term, *[x.value for x in program.given], *[d.term for d in named.values()]]
    terms += [program.continuation] if program.continuation else []
    writer = Writer(calculus, terms, program.data, declare=True, defined=named)
    lines = [definition(writer, name, d.term, d.type) for name, d in named.items()]
    for x in program.given:
        head = f"given {'!' * x.exponential}{writer.names.of(x.name)}"
        lines.append(_declaration(writer, head, x.type, x.value))
    with writer.names.binding([x.name for x in program.given], renaming=False):
        lines.append(_declaration(writer, "main", program.type, program.term))
        if program.continuation is not None:
            lines.append(_declaration(writer, "continuation", None, program.continuation))
    if program.structure != "cost":
        lines.append(f"structure {program.structure}")
    return file_text(writer, program.data, lines)


def definition(writer: Writer, name: str, term: Node, ty: Type) -> Doc:
    """`def name : T = term` or `cs name : S = term`. From here on the writer uses the name."""
    doc = _declaration(writer, f"{'cs' if isinstance(term, cs.Term) else 'def'} {name}", ty, term)
    abbreviate(writer, name, term)
    return doc


def abbreviate(writer: Writer, name: str, term: Node) -> None:
    """Write this very object as `name`, unless it is data, which reads better as it is."""
    if term.slots and not isinstance(term, source.Con | cs.Con) and writer.names.of(name) == name:
        writer.abbreviations.setdefault(id(term), name)


def file_text(writer: Writer, data: Iterable[DataType], lines: Iterable[Doc]) -> str:
    """The declarations `lines`, after those of the types and gates that they need."""
    docs = [*map(_data, data), *writer.gates.declarations, *lines]
    return "".join([render(doc, WIDTH) + "\n" for doc in docs])


def _declaration(writer: Writer, head: str, ty: Type | None, term: Node) -> Doc:
    annotation = Group(" : ", writer.type(ty, in_cs=isinstance(term, cs.Term))) if ty else ""
    return Group(head, annotation, " =", LINE, writer.term(term), indent=2)


def _data(data: DataType) -> Doc:
    variants = [
        f"{c.name}({', '.join(map(str, c.fields))})" if c.fields else c.name
        for c in data.constructors
    ]
    return Group(f"data {data.type} = ", *joined([LINE, "| "], variants), indent=2)
