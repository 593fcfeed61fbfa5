"""Written kets and gates."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from semantics.notation.limits import DEFAULT_LIMITS
from semantics.notation.reading import numbers
from semantics.notation.reading.text import Text, Tree
from semantics.quantum import rounding
from semantics.quantum.gates import Gate
from semantics.quantum.states import State

Gates = Mapping[str, Gate | Callable[[float], Gate]]

_WIDEST_KETS = 16
"""A file's kets together may take as much room as this many of the widest."""

_EXACTLY = "write amplitudes exactly, such as 1/sqrt(2) for 0.707"


def state(text: Text, tree: Tree) -> State:
    (inner,) = tree.children
    kets = {inner[1:-1]: 1 + 0j} if isinstance(inner, str) else numbers.kets(text, inner)
    narrowest, width = min(map(len, kets)), max(map(len, kets))
    if narrowest != width:
        raise text.error(tree, f"this adds kets of {narrowest} and of {width} qubits")
    if width > text.limits.qubits:
        raise text.limits.exceeded("qubits", f"this ket has {width} qubits", text.place(tree))
    text.amplitudes += 2**width * (1 + sum([not label.isdigit() for label in kets]))
    if text.amplitudes > _WIDEST_KETS * 2 ** min(
        max(text.limits.qubits, DEFAULT_LIMITS.qubits), 64
    ):
        raise text.limits.exceeded("qubits", "this file has too many wide kets", text.place(tree))
    vector, terms = np.zeros(2**width, dtype=np.complex128), np.zeros(2**width)
    with np.errstate(all="ignore"):
        for label, coefficient in kets.items():
            if label.isdigit():
                vector[int(label, 2)] += coefficient
                terms[int(label, 2)] += abs(coefficient.real) + abs(coefficient.imag)
            else:
                summand = coefficient * State.named(label).amplitudes
                vector += summand
                terms += np.abs(summand)
        if len(kets) > 1:
            vector[np.abs(vector) < rounding.LITERAL_NOISE * terms] = 0
        norm = float(np.linalg.norm(vector))
    if not math.isfinite(norm):
        raise text.error(tree, "this ket's amplitudes are too large for floating point")
    if abs(norm - 1) > rounding.NORM_TOLERANCE:
        message = f"a ket must have norm 1, and this has norm {norm:.10g}"
        rescale = f"divide by the norm, as in ket((...) / sqrt({norm**2:.12g}))"
        advice = _EXACTLY if abs(norm - 1) < 0.02 else rescale
        raise text.error(tree, f"{message}; {advice}" if norm else message)
    psi = State.of(vector)
    psi.written = f"{inner[:-1]}>" if isinstance(inner, str) else numbers.written(inner)
    return psi


def gate(text: Text, gates: Gates, tree: Tree, label: str = "") -> Gate:
    """`label` is the name that a matrix is being declared under."""
    try:
        found = _gate(text, gates, tree, label)
    except ValueError as error:
        raise text.error(tree, str(error)) from None
    if found.width > text.limits.qubits:
        raise text.limits.exceeded(
            "qubits", f"this gate has {found.width} qubits", text.place(tree)
        )
    return found


def _gate(text: Text, gates: Gates, tree: Tree, label: str) -> Gate:
    first, *rest = tree.children
    match tree.data:
        case "circuit":
            parts = [gate(text, gates, part, "" if rest else label) for part in tree.children]
            return Gate.circuit([_copied(text, tree, part) for part in parts])
        case "placed":
            qubits = [text.natural(q, "qubits", "this gate has too many qubits") for q in rest]
            return _copied(text, tree, gate(text, gates, first)).at(*qubits)
        case "controlled":
            return _copied(text, tree, gate(text, gates, rest[0])).controlled(int(first == "ctrl"))
        case "matrix":
            return _matrix(text, tree, label)
    if first not in gates:
        raise text.unknown(first, "gate", first, gates)
    found = gates[first]
    if isinstance(found, Gate) == bool(rest):
        raise text.error(
            first,
            f"{first} takes no angle" if rest else f"{first} needs an angle, as in {first}(pi/2)",
        )
    return found if isinstance(found, Gate) else found(numbers.angle(text, rest[0]))


def _copied(text: Text, tree: Tree, part: Gate) -> Gate:
    text.gate_parts += len(part.parts)
    if text.gate_parts > text.limits.file_size:
        what = "this file's circuits have too many gates once their names are inlined"
        raise text.limits.exceeded("file_size", what, text.place(tree))
    return part


def _matrix(text: Text, tree: Tree, label: str) -> Gate:
    for row in tree.children:
        if len(row.children) != len(tree.children):
            shape = f"{len(tree.children)} row(s), and this row has {len(row.children)} entries"
            raise text.error(row, f"a gate's matrix is square, but it has {shape}")
    entries = [[numbers.number(text, entry) for entry in row.children] for row in tree.children]
    with np.errstate(all="ignore"):
        try:
            return Gate.of(entries, label, numbers.rows(tree))
        except ValueError as error:
            u = np.array(entries)
            rounded = (
                len(u).bit_count() == 1 and 0 < np.abs(u @ u.conj().T - np.eye(len(u))).max() < 0.02
            )
            raise text.error(tree, f"{error}; {_EXACTLY}" if rounded else str(error)) from None
