"""Builds the flow, and keeps the value of each variable at the point that it has reached."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs

from qetcheck.qasm.classical import bits, values
from qetcheck.qasm.classical.bits import Bit, Choice, Wire, Word
from qetcheck.qasm.classical.values import Type, Value
from qetcheck.qasm.flow import Block, Branch, Define, End, Join, Jump, Label, Loop, Operation
from semantics.core.errors import Place


@attrs.frozen(eq=False)
class Variable:
    name: str
    type: Type

    def hint(self, k: int) -> str:
        """A name for its k-th bit."""
        if self.type.width == 1:
            return self.name
        return f"{self.name}{'_' * self.name[-1].isdigit()}{k}"


type Store = Mapping[Variable, Value]
"""Never changed in place, so that a branch can keep one."""


@attrs.frozen
class Arrival:
    jump: Jump
    block: Block
    store: Store
    loops: int


@attrs.define(eq=False)
class Target:
    """A label to which jumps are still being made."""

    label: Label = attrs.Factory(Label)
    arrivals: list[Arrival] = attrs.Factory(list)


class Builder:
    def __init__(self, place: Callable[[], Place]) -> None:
        self.start = self.block = Block()
        self.store: Store = {}
        self.loops = 0
        """How many run-time loops are around this point."""
        self._place, self._numbers = place, itertools.count()
        self._open: list[Target] = []

    @property
    def reachable(self) -> bool:
        return self.block.end is None

    @property
    def arrivals(self) -> int:
        """How many jumps there are to the targets that lie ahead."""
        return sum([len(target.arrivals) for target in self._open])

    def resume(self) -> None:
        """Go on even if this point cannot be reached, in a block that nothing leads to."""
        if not self.reachable:
            self.block = Block()

    def wire(self, hint: str) -> Wire:
        return Wire(hint, next(self._numbers))

    def emit(self, operation: Operation) -> None:
        self.block.operations.append(operation)

    def end(self, end: End) -> None:
        self.block.end = end

    def assign(self, variable: Variable, value: Value) -> None:
        """Work the value out here, so that what it was made from need not stay alive."""
        if not isinstance(value.held, int):
            named: dict[Choice, Wire] = {}
            for k, bit in enumerate(value.held):
                if isinstance(bit, Choice) and not bits.wire_of(bit) and bit not in named:
                    named[bit] = self.wire(variable.hint(k))
            if named:
                self.emit(Define(named, self._place()))
                held = [named.get(b, b) if isinstance(b, Choice) else b for b in value.held]
                value = attrs.evolve(value, held=tuple(held))
        self.store = {**self.store, variable: value}

    def forget(self, variables: Sequence[Variable]) -> None:
        if variables:
            self.store = kept = dict(self.store)
            for variable in variables:
                kept.pop(variable, None)

    def cases(self, test: Bit) -> Iterator[bool]:
        """Each value that `test` may have, with the builder at the start of its branch."""
        if isinstance(test, bool):
            yield test
            return
        branch, store = Branch(test, Block(), Block(), self._place()), self.store
        self.end(branch)
        for value, block in ((True, branch.yes), (False, branch.no)):
            self.block, self.store = block, store
            yield value

    def jump(self, target: Target) -> None:
        """Go to `target`, if this point can be reached."""
        if self.reachable:
            jump = Jump(target.label)
            target.arrivals.append(Arrival(jump, self.block, self.store, self.loops))
            self.end(jump)

    def require(self, test: Bit, otherwise: Target) -> None:
        for holds in self.cases(bits.negate(test)):
            if holds:
                self.jump(otherwise)

    @contextlib.contextmanager
    def meeting(self) -> Iterator[Target]:
        """A target that stands at the end of the `with` statement, where all ways to it join."""
        block, offset, before, place = (
            self.block,
            len(self.block.operations),
            self.store,
            self._place(),
        )
        target, first_wire = Target(), next(self._numbers)
        with self._opened(target):
            yield target
        self.jump(target)
        arrivals = target.arrivals
        if len(arrivals) == 1 and arrivals[0].loops == self.loops:
            self.block, self.store = arrivals[0].block, arrivals[0].store
            self.block.end = None
        elif arrivals:
            body, self.block = Block(block.operations[offset:], block.end), Block()
            del block.operations[offset:]
            block.end = Join(target.label, body, self.block, place)
            self.store = _Merger(self, target, first_wire).store(before)

    @contextlib.contextmanager
    def loop(self) -> Iterator[tuple[Jump, Target]]:
        """The body of a run-time loop: the jump that enters it, and the target that repeats it."""
        target = Target()
        loop = Loop(Jump(target.label), Block(), self._place())
        self.end(loop)
        self.block, self.loops = loop.body, self.loops + 1
        try:
            with self._opened(target):
                yield loop.entry, target
            self.jump(target)
        finally:
            self.loops -= 1

    @contextlib.contextmanager
    def _opened(self, target: Target) -> Iterator[None]:
        self._open.append(target)
        try:
            yield
        finally:
            self._open.pop()

    def mark(self) -> Callable[[], None]:
        """A function that undoes everything built from here on."""
        block, offset, store = self.block, len(self.block.operations), self.store
        counts = [(target, len(target.arrivals)) for target in self._open]

        def undo() -> None:
            del block.operations[offset:]
            self.block, block.end, self.store = block, None, store
            for target, count in counts:
                del target.arrivals[count:]

        return undo


class _Merger:
    """The store where jumps meet. A bit on which they differ becomes a wire of the label."""

    def __init__(self, builder: Builder, target: Target, first_wire: int) -> None:
        self._builder, self._target, self._first_wire = builder, target, first_wire
        self._columns: dict[Word, Bit] = {}

    def store(self, before: Store) -> Store:
        merged, stores = dict(before), [arrival.store for arrival in self._target.arrivals]
        stores_changed = [store for store in stores if store is not before]
        for variable in {v: 0 for s in stores_changed for v in before if s[v] is not before[v]}:
            merged[variable] = self._value(variable, [store[variable] for store in stores])
        return merged

    def _value(self, variable: Variable, found: list[Value]) -> Value:
        reals = tuple(dict.fromkeys(x for value in found for x in value.possible))
        if len(reals) == 1:
            return Value(variable.type, 0, reals)
        words = [values.position(v, reals) if reals else v.bits for v in found]
        columns = enumerate(zip(*words, strict=True))
        word = tuple([self._bit(variable.hint(k), column) for k, column in columns])
        return Value(variable.type, word, reals) if reals else values.from_word(variable.type, word)

    def _bit(self, hint: str, column: Word) -> Bit:
        first, wire = column[0], bits.wire_of(column[0])
        in_scope = isinstance(first, bool) or (wire is not None and wire.number < self._first_wire)
        if in_scope and all(bit is first for bit in column):
            return first
        if column not in self._columns:
            wire = self._builder.wire(hint)
            self._columns[column], self._columns[bits.invert(column)] = wire, bits.negate(wire)
            self._target.label.wires.append(wire)
            for arrival, bit in zip(self._target.arrivals, column, strict=True):
                arrival.jump.bits.append(bit)
        return self._columns[column]
