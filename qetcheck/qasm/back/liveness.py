"""What the rest of a program can still see. Dropping all else lets its configurations merge."""

from collections.abc import Iterator

from qetcheck.qasm.classical.bits import Bit, Choice, Wire
from qetcheck.qasm.flow import (
    Apply,
    Block,
    Branch,
    Define,
    Finish,
    Join,
    Jump,
    Label,
    Loop,
    Measure,
    Reset,
)


def blocks(start: Block) -> Iterator[Block]:
    pending = [start]
    while pending:
        yield (block := pending.pop())
        match block.end:
            case Branch(_, first, second) | Join(_, first, second):
                pending += [second, first]
            case Loop(_, body):
                pending.append(body)


def needed_wires(start: Block) -> set[Wire]:
    """Those on which a branch or the result depends."""
    sources: dict[Wire, list[Bit]] = {}
    pending: list[Bit] = []
    for block in blocks(start):
        for operation in block.operations:
            if isinstance(operation, Define):
                sources |= {wire: [bit] for bit, wire in operation.wires.items()}
        match block.end:
            case (Jump() as jump) | Loop(jump):
                for wire, bit in zip(jump.label.wires, jump.bits, strict=True):
                    sources.setdefault(wire, []).append(bit)
            case Branch(test):
                pending.append(test)
            case Finish(bits):
                pending += bits
    seen: set[Bit] = set()
    while pending:
        if (bit := pending.pop()) not in seen:
            seen.add(bit)
            if isinstance(bit, Choice):
                pending += [bit.test, bit.yes, bit.no]
            elif isinstance(bit, Wire):
                pending += sources.get(bit, ())
    return {bit for bit in seen if isinstance(bit, Wire)}


def last_measurements(start: Block) -> set[Measure]:
    """Those after which nothing uses the qubit, unless it is reset first."""
    at: dict[Label, int] = {}
    last: set[Measure] = set()

    def used(block: Block) -> int:
        """The qubits used from here on, as a mask."""
        mask = 0
        match block.end:
            case Finish(unmeasured=qubits):
                mask = sum([1 << q for q in qubits])
            case Jump(label):
                mask = at.get(label, 0)
            case Branch(_, yes, no):
                mask = used(yes) | used(no)
            case Join(label, body, rest):
                at[label] = used(rest)
                mask = used(body)
            case Loop(Jump(label), body):
                while (mask := used(body)) != at.get(label, 0):
                    at[label] = mask
        for operation in reversed(block.operations):
            match operation:
                case Apply(_, qubits):
                    mask |= sum([1 << q for q in qubits])
                case Measure(qubit):
                    (last.discard if mask >> qubit & 1 else last.add)(operation)
                    mask |= 1 << qubit
                case Reset(qubit):
                    mask &= ~(1 << qubit)
        return mask

    used(start)
    return last


def closed_joins(start: Block) -> set[Label]:
    """The labels of the joins whose bodies can be left only by a jump to that label."""
    closed: set[Label] = set()

    def exits(block: Block) -> set[Label | None]:
        match block.end:
            case Jump(label):
                return {label}
            case Branch(_, yes, no):
                return exits(yes) | exits(no)
            case Join(label, body, rest):
                if not (others := exits(body) - {label}):
                    closed.add(label)
                return others | exits(rest)
            case Loop(Jump(label), body):
                return exits(body) - {label}
        return {None}

    exits(start)
    return closed
