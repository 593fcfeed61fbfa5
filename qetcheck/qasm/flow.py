"""What a program does once its names are gone: a tree of blocks, in which each wire is set once."""

from collections.abc import Mapping

import attrs

from qetcheck.qasm.circuits.modifiers import Circuit
from qetcheck.qasm.classical.bits import Bit, Choice, Wire
from qetcheck.qasm.outcomes import Outputs
from semantics.core.errors import Place


@attrs.frozen
class Apply:
    """A circuit with its cost. One of no qubits is only a cost."""

    circuit: Circuit
    qubits: tuple[int, ...]
    place: Place


@attrs.frozen(eq=False)
class Measure:
    qubit: int
    wire: Wire
    cost: int
    place: Place


@attrs.frozen
class Reset:
    qubit: int
    place: Place


@attrs.frozen
class Toss:
    """Sets `wire` with this probability, at no cost."""

    probability: float
    wire: Wire
    place: Place


@attrs.frozen
class Define:
    wires: dict[Choice, Wire]
    place: Place


type Operation = Apply | Measure | Reset | Toss | Define


@attrs.define(eq=False)
class Label:
    """Where jumps meet. Each brings a bit for each of the `wires`."""

    wires: list[Wire] = attrs.Factory(list)


@attrs.define(eq=False)
class Jump:
    label: Label
    bits: list[Bit] = attrs.Factory(list)


@attrs.frozen(eq=False)
class Branch:
    test: Bit
    yes: Block
    no: Block
    place: Place


@attrs.frozen(eq=False)
class Join:
    """Runs `body`, and a jump to `label` goes on with `rest`."""

    label: Label
    body: Block
    rest: Block
    place: Place


@attrs.frozen(eq=False)
class Loop:
    """Starts with the jump `entry`, and each jump to its label runs `body`."""

    entry: Jump
    body: Block
    place: Place


@attrs.define(eq=False)
class Finish:
    """The program ends, with the bits of its outputs or with an error."""

    bits: tuple[Bit, ...] = ()
    error: str = ""
    unmeasured: tuple[int, ...] = ()
    """If there are any, it stops short of measuring these qubits, and hands on the state too."""


type End = Jump | Branch | Join | Loop | Finish


@attrs.define(eq=False, repr=False)
class Block:
    operations: list[Operation] = attrs.Factory(list)
    end: End | None = None

    def replacing(self, new: Mapping[Block, Block]) -> Block:
        """A copy, with other blocks in the place of some that it leads to."""
        if self in new:
            return new[self]
        match end := self.end:
            case Branch(_, yes, no):
                end = attrs.evolve(end, yes=yes.replacing(new), no=no.replacing(new))
            case Join(_, body, rest):
                end = attrs.evolve(end, body=body.replacing(new), rest=rest.replacing(new))
            case Loop(_, body):
                end = attrs.evolve(end, body=body.replacing(new))
        return Block(self.operations, end)


@attrs.frozen
class Flow:
    start: Block
    qubits: list[str]
    """What the program calls each qubit of the state."""
    outputs: Outputs
