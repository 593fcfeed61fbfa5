"""A program without its ending: its result, or the measurements that give the result.

Reducing n measurements takes 2^n branches, but their distribution is one pass over a state.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from qetcheck.qasm.back import liveness
from qetcheck.qasm.circuits.modifiers import Circuit
from qetcheck.qasm.classical import bits
from qetcheck.qasm.classical.bits import Bit, Choice, Wire
from qetcheck.qasm.classical.values import Kind
from qetcheck.qasm.flow import (
    Apply,
    Block,
    Define,
    Finish,
    Flow,
    Loop,
    Measure,
    Operation,
    Reset,
)
from qetcheck.qasm.outcomes import Field, Outputs
from semantics.quantum.states import State

_FEW = 8
"""Up to this many qubits, final measurements are reduced like any others."""

_ENDLESS = 16
"""A counter of this many bits has more values than a run can visit."""


@attrs.frozen
class Ending:
    """How a result follows from the bits and the state that the rest of the program hands on."""

    handed: Sequence[Wire]
    measured: Mapping[Wire, int]
    defined: Mapping[Choice, Wire]
    """In the order of the program."""
    result: Sequence[Bit]
    outputs: Outputs

    def distribution(self, handed: Sequence[bool], psi: State) -> dict[str, float]:
        probabilities, qubits = _born(psi, set(self.measured.values()))
        known: dict[Bit, Any] = {True: True, False: False}
        known.update(zip(self.handed, handed, strict=True))
        known.update({wire: qubits[q] for wire, q in self.measured.items()})
        for bit, wire in self.defined.items():
            known[wire] = _evaluated([bit], known)[0]
        columns = _evaluated(self.result, known)
        texts = [
            _texts(field, columns[part], len(probabilities))
            for field, part in zip(self.outputs.fields, self.outputs.parts, strict=True)
        ]
        found: dict[str, float] = {}
        for p, *fields in zip(probabilities.tolist(), *texts, strict=True):
            text = self.outputs.template.format(*fields)
            found[text] = found.get(text, 0.0) + p
        return found


def _born(psi: State, qubits: set[int]) -> tuple[NDArray[np.float64], dict[int, Any]]:
    """The probability of each possible outcome, and the value of each qubit in each."""
    vector, layout = psi._stored()
    others = tuple([k for k, q in enumerate(layout.axes) if q not in qubits])
    weights = (np.abs(vector) ** 2).reshape([2] * len(layout.axes)).sum(others).ravel()
    possible = np.flatnonzero(weights)
    found: dict[int, Any] = {q: bool(layout.bit(q)) for q in qubits}
    for place, q in enumerate(reversed([q for q in layout.axes if q in qubits])):
        found[q] = (possible >> place & 1).astype(bool)
    return weights[possible] / weights.sum(), found


def _evaluated(roots: Sequence[Bit], known: dict[Bit, Any]) -> list[Any]:
    for bit in bits.nodes(roots):
        if isinstance(bit, Choice):
            known[bit] = np.where(known[bit.test], known[bit.yes], known[bit.no])
    return [known[root] for root in roots]


def _texts(field: Field, columns: Sequence[Any], n: int) -> list[str]:
    numbers = np.zeros(n, dtype=np.int64 if len(columns) < 64 else object)
    for k, column in enumerate(columns):
        numbers[np.broadcast_to(column, n)] += 1 << k
    shown = {number: field.show(number) for number in set(numbers.tolist())}
    return [shown[number] for number in numbers.tolist()]


def without_counts(flow: Flow) -> Flow | None:
    """The flow with no outputs, if one of them is a number that a loop may count up."""
    blocks = list(liveness.blocks(flow.start))
    types = [field.type for field in flow.outputs.fields]
    wide = any(ty.kind is not Kind.BIT and ty.width >= _ENDLESS for ty in types)
    if not wide or not any(isinstance(block.end, Loop) for block in blocks):
        return None
    ends = {b: Block(b.operations, Finish()) for b in blocks if isinstance(b.end, Finish)}
    return Flow(flow.start.replacing(ends), flow.qubits, Outputs([], ""))


def split(flow: Flow) -> tuple[Flow, Ending] | None:
    """The flow without its final measurements, and those; None if they are few."""
    for block in liveness.blocks(flow.start):
        if not isinstance(block.end, Finish) or block.end.error:
            continue
        shorter, ending = _split(block.operations, block.end.bits, flow.outputs)
        if len(set(ending.measured.values())) > _FEW:
            return attrs.evolve(flow, start=flow.start.replacing({block: shorter})), ending
    return None


def _split(
    whole: Sequence[Operation], result: Sequence[Bit], outputs: Outputs
) -> tuple[Block, Ending]:
    operations, measured = _deferred(whole)
    late: set[Wire] = set(measured)
    defined: dict[Choice, Wire] = {}
    for k, operation in enumerate(operations):
        if isinstance(operation, Define) and not late.isdisjoint(bits.wires(operation.wires)):
            defined |= operation.wires
            late.update(operation.wires.values())
            operations[k] = Define({}, operation.place)
    handed = [wire for wire in bits.wires([*defined, *result]) if wire not in late]
    finish = Finish(tuple(handed), unmeasured=tuple(set(measured.values())))
    return Block(operations, finish), Ending(handed, measured, defined, result, outputs)


def _deferred(operations: Sequence[Operation]) -> tuple[list[Operation], dict[Wire, int]]:
    """Take out each measurement whose qubit nothing changes later, and keep only its cost.

    What acts only on qubits that are never measured again goes too, since it changes no outcome.
    """
    kept: list[Operation] = []
    measured: dict[Wire, int] = {}
    read: set[int] = set()
    changed: set[int] = set()
    for operation in reversed(operations):
        match operation:
            case Measure(qubit, wire, cost, place) if qubit not in changed:
                measured[wire] = qubit
                read.add(qubit)
                operation = Apply(Circuit((), 0, cost=cost), (), place)
            case Apply(circuit, qubits, place) if read.isdisjoint(qubits):
                operation = Apply(Circuit((), 0, cost=circuit.cost), (), place)
            case Apply(_, qubits):
                read.update(qubits)
                changed.update(qubits)
            case Reset(qubit) if qubit not in read:
                continue
            case Reset(qubit):
                changed.add(qubit)
        kept.append(operation)
    return kept[::-1], measured
