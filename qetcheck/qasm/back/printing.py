"""A compiled program as a `.qet` file that reads from top to bottom, as its source does."""

from collections.abc import Sequence
from typing import Any

from qetcheck.qasm.back.lowering import Notes
from qetcheck.qasm.circuits.modifiers import Circuit
from qetcheck.qasm.flow import Apply
from semantics.core.errors import Place
from semantics.notation import printing
from semantics.notation.notation import Level
from semantics.notation.writing.layout import LINE, Break, Doc, Group, filled
from semantics.notation.writing.terms import Writer
from semantics.paper import PAPER
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.source.syntax import App, Case, Lam, Unitary

_QUOTED = 70


class _Newline(Break):
    """A break that never fits on a line."""

    def __len__(self) -> int:
        return printing.WIDTH + 1


_NEWLINE = _Newline()


def show(program: Program, notes: Notes, header: Sequence[str]) -> str:
    writer = _Writer(program, notes)
    lines = [printing.definition(writer, name, *named) for name, named in notes.definitions.items()]
    lines.append(Group(_NEWLINE, printing.definition(writer, "main", program.term, program.type)))
    text = printing.file_text(writer, program.data, lines).replace("\ndef main :", "\nmain :")
    return "".join([f"# {_comment(line)}\n" for line in header]) + "\n" + text


def _comment(text: str) -> str:
    return "".join([c if c.isprintable() else " " for c in text]).rstrip()


class _Writer(Writer):
    """Puts each step of a sequence on a line of its own, under the line that it comes from."""

    def __init__(self, program: Program, notes: Notes) -> None:
        super().__init__(
            PAPER, [program.term], program.data, declare=True, defined=notes.definitions
        )
        self._notes = notes
        self._circuits: dict[Circuit | Gate, str] = {}
        self._quoted: Place | None = None

    def term(self, t: Any, level: Level = Level.LOOSE) -> Doc:
        if isinstance(t, Unitary) and t.gate in self._notes.runs:
            doc = Group(self._run(t.gate), " ", self.term(t.arg, Level.ATOM))
            return doc if level <= Level.PREFIX else Group("(", doc, ")")
        lines: list[Doc] = []
        braces = 0
        while level == Level.LOOSE:
            comment = self._source_line(t)
            if isinstance(t, App) and isinstance(t.fn, Lam) and id(t.fn) not in self.abbreviations:
                head = Group(
                    f"let {self.names.of(t.fn.x)} =", LINE, self.term(t.arg), " in", indent=2
                )
                t = t.fn.body
            elif isinstance(t, Case) and t.c.startswith("with"):
                pattern = Group(f"{t.c}(", filled(",", map(self.names.of, t.xs)), ")")
                subject = self.term(t.scrutinee)
                head = Group("case", LINE, subject, " of { ", pattern, " ->", indent=2)
                t, braces = t.match, braces + 1
            else:
                lines += comment
                break
            lines += [*comment, head, _NEWLINE]
        last = super().term(t, level)
        closing = [Group(LINE, "}" * min(40, braces - k)) for k in range(0, braces, 40)]
        return Group(*lines, last, *closing) if lines else last

    def _source_line(self, t: Any) -> list[Doc]:
        place, quoted = self._notes.places.get(id(t), (None,))[0], self._quoted
        if place is None or (quoted and (quoted.file, quoted.line) == (place.file, place.line)):
            return []
        self._quoted = place
        start = place.column - 1 if len(place.text) > _QUOTED else 0
        return [
            f"# {place.line}: {_comment(place.text[start : start + _QUOTED].strip())}",
            _NEWLINE,
        ]

    def _run(self, gate: Gate) -> Doc:
        run = [op for op in self._notes.runs[gate] if op.circuit.parts]
        if len(gate.parts) == 1 and not run[0].circuit.name:
            return self.gates.gate(gate)
        if len(run) == 1 and run[0].circuit.name:
            return self._applied(run[0])[0]
        if gate not in self._circuits:
            first, last = run[0].place.line, run[-1].place.line
            hint = f"Lines{first}to{last}" if first < last else f"Line{first}"
            self._declare(gate, hint, [doc for op in run for doc in self._applied(op)])
        return self._circuits[gate]

    def _applied(self, op: Apply) -> list[Doc]:
        u = op.circuit
        if not u.name:
            return self._parts(u, op.qubits)
        if u not in self._circuits:
            hint = "".join([c for c in u.name if c.isascii()]).strip("_0123456789")
            self._declare(u, hint.capitalize() or "G", self._parts(u, range(u.width)))
        qubits = op.qubits[: 1 + max(max(part.qubits) for part in u.parts)]
        return [f"{self._circuits[u]}@({','.join(map(str, qubits))})"]

    def _parts(self, u: Circuit, qubits: Sequence[int]) -> list[Doc]:
        parts = [part.moved(qubits) for part in u.parts]
        return [self.gates.gate(Gate((part,), 1 + max(part.qubits))) for part in parts]

    def _declare(self, key: Circuit | Gate, hint: str, parts: list[Doc]) -> None:
        name = self._circuits[key] = self.names.for_gate(hint)
        self.gates.declarations.append(
            Group(f"gate {name} =", LINE, filled(";", parts, 0), indent=2)
        )
