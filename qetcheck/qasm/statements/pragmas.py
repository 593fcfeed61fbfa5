"""Pragmas. Braket writes unitaries and noise as pragmas, so none is dropped without a word."""

import itertools
import math
import re
from collections.abc import Callable, Sequence

import numpy as np
from openqasm3 import ast

from qetcheck.qasm.circuits import library
from qetcheck.qasm.circuits.modifiers import Circuit
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.flow import Toss
from qetcheck.qasm.front import expressions
from qetcheck.qasm.front.context import Context
from qetcheck.qasm.statements import quantum
from qetcheck.qasm.text import parser
from semantics.core.errors import InputError
from semantics.quantum import rounding
from semantics.quantum.gates import Gate

_ROUNDED = 1e-5
"""How far from unitary Braket lets a matrix be. It stands for the nearest one that is."""

_PAULIS = {"I": library.IDLE, "X": library.X, "Y": library.Y, "Z": library.Z}
_PAIRS = ["".join(pair) for pair in itertools.product("IXYZ", repeat=2)][1:]
_CHANNELS: dict[str, Callable[..., dict[str, float]]] = {
    "bit_flip": lambda p: {"X": p},
    "phase_flip": lambda p: {"Z": p},
    "pauli_channel": lambda x, y, z: {"X": x, "Y": y, "Z": z},
    "depolarizing": lambda p: dict.fromkeys("XYZ", p / 3),
    "phase_damping": lambda gamma: {"Z": gamma / 2 / (1 + math.sqrt(1 - gamma))},
    "two_qubit_depolarizing": lambda p: dict.fromkeys(_PAIRS, p / 15),
    "two_qubit_dephasing": lambda p: dict.fromkeys(["IZ", "ZI", "ZZ"], p / 3),
}
"""The probability of each error."""

_ACTING = re.compile("noise|kraus|unitary|decoherence|damping|depolari|rounding", re.IGNORECASE)
"""In the name of another tool's pragma, these say that it changes what the program does."""


def pragma(c: Context, node: ast.Pragma) -> None:
    text = node.command.partition("//")[0].strip().removesuffix(";")
    head = re.split(r"[(\"]", text)[0]
    name = " ".join(head.split()[:3])[:60]
    match head.split():
        case ["braket", "verbatim"]:
            pass
        case ["braket", "unitary"]:
            _unitary(c, text.removeprefix(head))
        case ["braket", "noise", channel] if channel in _CHANNELS:
            _noise(c, channel, _call(c, channel + text.removeprefix(head)))
        case ["braket", "result", *_]:
            c.warn("pragma", f"the pragma `{name}` is ignored; outcomes come from `measure`")
        case words if words[:1] == ["braket"] or _ACTING.search(name):
            raise Refusal(f"the pragma `{name}` is not covered, and it can change the result")
        case _:
            c.warn("pragma", f"the pragma `{name}` is not known, and is ignored")


def _call(c: Context, text: str) -> ast.QuantumGate:
    try:
        node = parser.fragment(c.frame.source, text + ";")
    except InputError as error:
        raise Refusal(f"this pragma cannot be read: {error.message}") from None
    if not isinstance(node, ast.QuantumGate):
        raise Refusal("this pragma must end with the qubits that it acts on")
    return node


def _qubits(c: Context, call: ast.QuantumGate, n: int) -> list[str]:
    names = [name for operand in call.qubits for name in expressions.qubits(c, operand).names]
    if len(names) != n or len(set(names)) != n:
        raise Refusal(f"{call.name.name} acts here on {n} distinct qubit(s)")
    return names


def _unitary(c: Context, text: str) -> None:
    written, _, operands = text.partition(")")
    gate = _nearest_unitary(_matrix(written))
    qubits = _qubits(c, _call(c, f"unitary {operands}"), gate.width)
    counts = not {"unitary", quantum.EVERY_GATE}.isdisjoint(c.settings.cost)
    quantum.emit(c, Circuit(gate.parts, gate.width, cost=int(counts)), qubits)


def _matrix(written: str) -> list[list[complex]]:
    plain = "".join(written.split()).replace("im", "j").replace("+-", "-").replace("--", "+")
    try:
        rows = plain.removeprefix("([[").removesuffix("]]").split("],[")
        return [[complex(entry) for entry in row.split(",")] for row in rows]
    except ValueError:
        raise Refusal("a unitary is written as rows of numbers: ([[0, 1im], [1im, 0]])") from None


def _nearest_unitary(matrix: list[list[complex]]) -> Gate:
    if any(len(row) != len(matrix) for row in matrix) or not np.isfinite(matrix).all():
        raise Refusal("a unitary is a square matrix of finite numbers")
    left, scales, right = np.linalg.svd(matrix)
    rounded = rounding.NOISE < np.abs(scales - 1).max() < _ROUNDED
    try:
        return Gate.of(rounding.cleaned(left @ right, len(matrix)) if rounded else matrix)
    except ValueError as error:
        raise Refusal(str(error)) from None


def _noise(c: Context, name: str, call: ast.QuantumGate) -> None:
    if c.frame.applications is not None:
        raise Refusal("a gate cannot have noise in it")
    channel, given = _CHANNELS[name], [expressions.number(c, x) for x in call.arguments]
    if len(given) != channel.__code__.co_argcount:
        raise Refusal(f"{name} takes {channel.__code__.co_argcount} number(s), not {len(given)}")
    if min(given) < 0 or math.fsum(given) > 1 + rounding.LITERAL_NOISE or max(given) > 1:
        raise Refusal(f"the probabilities of {name} must be at least 0, and sum to at most 1")
    errors = channel(*given)
    qubits = _qubits(c, call, len(next(iter(errors))))
    left = 1.0
    with c.flow.meeting() as after:
        for paulis, p in errors.items():
            for happens in c.flow.cases(_toss(c, p, left)) if c.flow.reachable else ():
                if happens:
                    _apply(c, paulis, qubits)
                    c.flow.jump(after)
            left -= p


def _toss(c: Context, p: float, left: float) -> Bit:
    """A bit that is 1 with probability p / left."""
    if p == 0 or p > left - rounding.LITERAL_NOISE:
        return p > 0
    c.spend(1)
    wire = c.flow.wire("noise")
    c.flow.emit(Toss(p / left, wire, c.place()))
    return wire


def _apply(c: Context, paulis: str, qubits: Sequence[str]) -> None:
    for pauli, qubit in zip(paulis, qubits, strict=True):
        quantum.emit(c, _PAULIS[pauli], [qubit])
