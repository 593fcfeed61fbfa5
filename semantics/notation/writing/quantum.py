"""Kets and gates as text."""

import contextlib
import itertools
import re
from collections.abc import Callable

import numpy as np

from semantics.core.calculus import Calculus
from semantics.notation.writing.layout import LINE, Doc, Group, filled, joined
from semantics.notation.writing.numbers import phrase, show_complex, show_real
from semantics.quantum.gates import GATES, Gate
from semantics.quantum.placement import Placed
from semantics.quantum.rounding import LITERAL_NOISE, NOISE, Amplitudes
from semantics.quantum.states import State

_GLIMPSE = 8


class Verbatim(State):
    """A state that is printed as it was written, since its floats would not do."""

    __slots__ = ()


def ket(state: State, digits: int | None = None) -> Doc:
    """With `digits`, only a glimpse: the first few amplitudes, rounded. It may not read back."""
    if isinstance(state, Verbatim) and state.written:
        return f"ket({phrase(state.written)[1]})"
    if (label := _label(state.amplitudes)) is not None:
        return f"|{label}>"
    summands: list[str] = []
    for index in np.flatnonzero(state.amplitudes):
        if digits is not None and len(summands) == _GLIMPSE:
            summands.append("+ …")
            break
        amplitude = show_complex(
            complex(state.amplitudes[index]), NOISE / 10 if digits is None else NOISE
        )
        if digits is not None:
            amplitude = re.sub(r"\d\.\d+", lambda m: f"{float(m[0]):.{digits}g}", amplitude)
        amplitude = f"({amplitude})" if " " in amplitude else amplitude
        sign, size = ("-", amplitude[1:]) if amplitude[0] == "-" else ("+", amplitude)
        lead = f"{sign} " if summands else sign.strip("+")
        summands.append(f"{lead}{'' if size == '1' else size}|{index:0{state.width}b}>")
    return Group("ket(", filled("", summands), ")")


def _label(vector: Amplitudes) -> str | None:
    """The letters of a product of |0>, |1>, |+> and |->."""
    letters = ""
    while len(vector) > 1:
        upper, lower = vector.reshape(2, -1)
        if not (lower.any() and upper.any()):
            letter, vector = ("0", upper) if upper.any() else ("1", lower)
        elif _near(upper, lower) or _near(upper, -lower):
            letter, vector = "+" if _near(upper, lower) else "-", upper * np.sqrt(2)
        else:
            return None
        letters += letter
    return letters if abs(vector[0] - 1) < 1e-13 else None


def _near(a: Amplitudes, b: Amplitudes) -> bool:
    return bool((np.abs(a - b) <= LITERAL_NOISE * np.abs(a)).all())


class GateWriter:
    """Writes gates in full; or, given `new_name`, declares the long ones and uses their names."""

    def __init__(self, calculus: Calculus, new_name: Callable[[str], str] | None = None) -> None:
        self._gates, self._new_name = calculus[GATES], new_name
        self._written: dict[Gate, Doc] = {}
        self._matrices: dict[Placed, Doc] = {
            gate.parts[0]: name
            for name, gate in reversed(list(self._gates.items()))
            if isinstance(gate, Gate)
            and len(gate.parts) == 1
            and gate.parts[0].qubits == tuple(range(gate.width))
        }
        self._written |= {
            g: name for name, g in self._gates.items() if isinstance(g, Gate) and g.parts[1:]
        }
        self.declarations: list[Doc] = []

    def gate(self, gate: Gate) -> Doc:
        if gate not in self._written:
            parts = self.parts(gate)
            one = len(parts) == 1
            self._written[gate] = (
                parts[0] if one else self._named(gate.name or "G", filled(";", parts, 0))
            )
        return self._written[gate]

    def parts(self, gate: Gate) -> list[Doc]:
        """`Idle` has no parts of its own, and pads a circuit to its width."""
        parts = [self._part(part) for part in gate.parts]
        if gate.width > max([max(part.qubits) + 1 for part in gate.parts], default=0):
            parts.append(f"Idle@{gate.width - 1}")
        return parts

    def _part(self, part: Placed) -> Doc:
        unplaced = Placed(part.matrix, tuple(range(len(part.qubits) - len(part.controls))))
        name = self._rotation(part.label, unplaced) or self._matrices.get(unplaced)
        if name is None:
            rows = [filled(",", map(show_complex, row), 1) for row in part.matrix.tolist()]
            rows = [Group("[", row, "]") for row in rows]
            matrix = Group("[", *joined([",", LINE], rows), "]", indent=1)
            name = self._matrices[unplaced] = self._named(part.label or "U", matrix)
        if part == unplaced:
            return name
        qubits = ",".join(map(str, part.qubits))
        controls = "".join(["ctrl " if value else "negctrl " for value in part.controls])
        return Group(controls, name, f"@({qubits})" if part.qubits[1:] else f"@{qubits}")

    def _rotation(self, label: str, unplaced: Placed) -> str | None:
        """A label is only a hint: it is used if it gives the very same matrix."""
        name, _, angle = label.removesuffix(")").partition("(")
        rotation = self._gates.get(name)
        with contextlib.suppress(ValueError):
            if callable(rotation) and rotation(float(angle)).parts == (unplaced,):
                return f"{name}({show_real(float(angle))})"
        return None

    def _named(self, hint: str, body: Doc) -> Doc:
        if self._new_name is None:
            return Group("gate(", body, ")", indent=2)
        words = "".join(itertools.takewhile(lambda c: c.isalnum() or c == "_", hint))
        name = self._new_name(words if words.isascii() and words[:1].isalpha() else "U")
        self.declarations.append(Group(f"gate {name} =", LINE, body, indent=2))
        return name
