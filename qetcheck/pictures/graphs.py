"""A reduction graph as DOT, as SVG, and as a page to step through."""

import contextlib
import html
import os
import re
from collections.abc import Iterator
from typing import Any

import attrs

from qetcheck.inspecting.graphs import STEP_BREAKS, Graph, Vertex, broken_graph
from qetcheck.pictures import graphviz
from qetcheck.pictures.files import page, printable, save
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.program import Program

_SMALL = 24
"""The most terms in the graph of a counterexample that a report shows."""

_RED, _GREY = "#b0231b", "#5d6675"
_STYLES = {
    "reduces": "",
    "value": ', fillcolor="#dcf3e4"',
    "stuck": ', fillcolor="#fde4e1"',
    "cut": ', style="rounded,dashed"',
}
_HEAD = f"""digraph reduction {{
  graph [fontname="sans-serif", fontsize=11, nodesep=0.35, ranksep=0.25, pad=0.15]
  node [shape=box, style="rounded,filled", fillcolor="#f6f7f9", color="#9aa4b3"]
  node [fontname="monospace", fontsize=10, margin="0.12,0.06", height=0.3]
  edge [fontname="sans-serif", fontsize=10, color="{_GREY}", arrowsize=0.7]"""


def dot(graph: Graph) -> str:
    lines = [_HEAD, *[f"  label=<{_text(graph.note)}>"] * bool(graph.note)]
    for n, vertex in enumerate(graph.vertices):
        lines += [f"  {line}" for line in (_node(n, vertex), *_edges(n, vertex))]
    return "\n".join([*lines, "}", ""])


def _text(text: str) -> str:
    """Graphviz expands backslashes even in its HTML labels."""
    return html.escape(printable(text), quote=False).replace("\\", "\\\\")


def _node(n: int, vertex: Vertex) -> str:
    notes = {"value": [], "stuck": [(vertex.rule[:80], _RED)]}.get(
        vertex.state, [(vertex.expected, _GREY)]
    )
    notes += [(vertex.mark, _RED)] * bool(vertex.mark)
    lines = [
        re.sub("^ +", lambda m: "&#160;" * len(m[0]), _text(s)) for s in vertex.label.splitlines()
    ]
    lines += [f'<font face="sans-serif" color="{c}">{_text(note)}</font>' for note, c in notes]
    label = "".join([f'{line}<br align="left"/>' for line in lines])
    marked = f', color="{_RED}", penwidth=2' * bool(vertex.mark)
    return f'n{n} [id="n{n}", label=<{label}>{_STYLES[vertex.state]}{marked}]'


def _edges(n: int, vertex: Vertex) -> Iterator[str]:
    marked = f', color="{_RED}", fontcolor="{_RED}", penwidth=2' * (vertex.mark == STEP_BREAKS)
    for choice, move in enumerate(vertex.moves, 1):
        rule = vertex.rule + f" (choice {choice})" * (len(vertex.moves) > 1)
        ends = [(f"n{edge.target}", edge.probability) for edge in move.edges]
        if not ends:
            yield f'end{n} [label="no result", shape=plaintext, style="", fontname="sans-serif"]'
        for end, p in ends or [(f"end{n}", 1)]:
            parts = [rule, *[f"p = {p:.4g}"] * (p != 1), *[f"cost {move.cost:g}"] * bool(move.cost)]
            yield f"n{n} -> {end} [label=<&#160;{_text(', '.join(parts))}>{marked}]"


@attrs.frozen(repr=False)
class Drawing:
    graph: Graph
    title: str

    def save(self, file: str | os.PathLike[str]) -> None:
        """As `.dot`, `.svg` or `.html`."""
        save({".dot": self.dot, ".svg": self._svg, ".html": self._page}, file)

    def dot(self) -> str:
        return dot(self.graph)

    def __repr__(self) -> str:
        return f"<{self.title}: {len(self.graph.vertices)} terms{', cut' * bool(self.graph.note)}>"

    def _repr_html_(self) -> str:
        try:
            return str(graphviz.inline_svg(dot(self.graph)))
        except InputError as error:
            return html.escape(str(error))

    def _svg(self) -> str:
        return graphviz.svg(dot(self.graph))

    def _page(self) -> str:
        moves = [
            attrs.asdict(v.moves[0]) | {"cost": str(v.moves[0].cost)} if v.moves else v.state
            for v in self.graph.vertices
        ]
        picture = graphviz.inline_svg(dot(self.graph))
        return page("graph.html", title=self.title, graph=self.graph, moves=moves, picture=picture)


def counterexample_dot(calculus: Calculus, case: Any) -> str | None:
    """None unless the case is a program with a small graph."""
    if isinstance(case, Program):
        with contextlib.suppress(Exception):  # the rules may be too broken to close or print it
            graph = broken_graph(calculus, case, most=_SMALL)
            if not graph.note or any(vertex.mark for vertex in graph.vertices):
                return dot(graph)
    return None
