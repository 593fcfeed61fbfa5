"""Exact kets and matrices as text, and what one that is written in rounded decimals stands for."""

import contextlib

import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.exact.matrices import entries, norm2
from semantics.exact.numbers import Exact
from semantics.exact.spelling import rows, spelled
from semantics.notation.writing.numbers import phrase
from semantics.notation.writing.quantum import Verbatim
from semantics.quantum.placement import Placed
from semantics.quantum.states import State
from semantics.refinement.logic import literals
from semantics.refinement.logic.written import within
from semantics.refinement.rules.judgments import Typing

_LONGEST = 200


def verbatim(column: Exact) -> Verbatim:
    """The state in the direction of a column."""
    amplitudes, size = column.approximate().ravel(), norm2(column)
    psi = Verbatim(amplitudes / float(size) ** 0.5)
    terms = [("*", e, f"|{i:0{psi.width}b}>") for i, (e,) in enumerate(rows(column)) if e != "0"]
    psi.written = "/", ("+", *terms) if terms[1:] else terms[0], ("sqrt", spelled(size))
    return psi


def readings(goal: Typing) -> list[str]:
    found: dict[str, None] = {}
    for literal in within(goal):
        with contextlib.suppress(OutOfBudget):
            if isinstance(literal, State | Placed):
                found[_ket(literal) if isinstance(literal, State) else _matrix(literal)] = None
    return [sentence for sentence in found if sentence]


def _ket(state: State) -> str:
    if not state.written or not (error := norm2(literals.ket(state)) - 1):
        return ""
    text = phrase(state.written)[1].replace("*|", "|")
    name = f"ket({text})" if len(text) <= _LONGEST else f"a ket of {state.width} qubits"
    return f"{name} stands for itself divided by its norm, which is within {_size(error / 2)} of 1"


def _matrix(part: Placed) -> str:
    u = literals.unitary(part)
    if not (error := u - entries(part.written, part.matrix)):
        return ""
    name, text = f"the matrix {part.label}" if part.label else "a matrix", ""
    if len(part.matrix) <= 4:
        text = ", ".join([f"[{', '.join([phrase(e)[1] for e in row])}]" for row in rows(u)])
    unitary = f"the unitary [{text}]" if 0 < len(text) <= _LONGEST else "an exact unitary"
    return f"{name} stands for {unitary}, which is within {_size(error)} of it in each entry"


def _size(error: Exact) -> str:
    """Rounded up."""
    return f"{1.05 * np.max(np.abs(error.approximate())):.1e}"
