"""What the compiler knows at a point of the program: names in scope, costs, and work done."""

import contextlib
import math
from collections import ChainMap
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs
from openqasm3 import ast

from qetcheck.qasm.circuits.library import BRAKET, BUILT_IN, Primitive
from qetcheck.qasm.circuits.modifiers import Application
from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.classical.values import Value
from qetcheck.qasm.errors import Fault, Refusal, unknown
from qetcheck.qasm.flow import Finish
from qetcheck.qasm.front.builder import Builder, Store, Target, Variable
from qetcheck.qasm.front.entities import Array, DefinedGate, Entity, Qubits
from qetcheck.qasm.text.source import Source
from qetcheck.qasm.text.syntax import Summaries
from semantics.core.errors import Place

BYTES_PER_STEP = 10
"""What a statement or a gate counts as, written out, against the limit on a file's size."""

_MOST_DECISIONS = 12
_DEEPEST_CALL = 1000

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
CONSTANTS |= {"euler": math.e, "ℇ": math.e}


@attrs.frozen
class Settings:
    cost: Collection[str]
    inputs: Mapping[str, object]
    division: str | None
    built_in: Mapping[str, Primitive] = BUILT_IN
    quick_nests: bool = True
    """Whether a loop around many others takes all that it assigns to as unknown."""


@attrs.frozen
class Frame:
    """The program, or one call of a gate or a subroutine."""

    source: Source
    gates: Mapping[str, Primitive | DefinedGate]
    depth: int = 0
    applications: list[Application] | None = None
    """Inside a gate, what it has applied so far."""
    exit: Target | None = None
    result: Variable | None = None
    loops: list[tuple[Target, Target]] = attrs.Factory(list)
    """Where `break` and `continue` go, innermost last."""
    readonly: frozenset[Variable] = frozenset()


class _Undecided(Exception):
    def __init__(self, bit: Bit) -> None:
        self.bit = bit


@attrs.define
class _Log:
    """What one statement has decided and done so far, for when it is compiled again."""

    entries: list[Any]
    replayed: int = 0


class Context:
    def __init__(
        self, source: Source, settings: Settings, execute: Callable[[Context, Any], None]
    ) -> None:
        self.limits, self.settings, self._execute = source.limits, settings, execute
        self.gates: dict[str, Primitive | DefinedGate] = dict(settings.built_in)
        self.undeclared: Mapping[str, Primitive] = BRAKET
        """The gates that tools apply without declaring them, given what has been included."""
        self.named: set[Primitive | DefinedGate] = set()
        self.subroutines: dict[str, tuple[ast.SubroutineDefinition, Source]] = {}
        self.globals: dict[str, Entity] = {}
        self.names = ChainMap(self.globals)
        self.frame = Frame(source, self.gates)
        self.including = [source]
        self.statement: ast.QASMNode | None = None
        self.flow = Builder(self.place)
        self.variables: dict[str, Variable | Array] = {}
        """The global ones, but for the `inputs`."""
        self.inputs: list[str] = []
        self.outputs: list[str] = []
        self.finishes: list[tuple[Finish, Store]] = []
        self.qubits_declared = 0
        self.slots: dict[str, int] = {}
        """The place in the state of each qubit that has been used."""
        self.opaque: set[str] = set()
        self.changing: dict[int, dict[tuple[str, values.Type], Sequence[int]]] = {}
        """The bits that a loop, by the `id` of its node, changed when it was last compiled."""
        self.summaries = Summaries(lambda name: self.subroutines.get(name, (None,))[0])
        self.hurried = False
        """Whether `quick_nests` has made a difference."""
        self.warnings: dict[tuple[str, int, str], str] = {}
        self.spent = 0.0
        self._log: _Log | None = None

    def place(self, node: ast.QASMNode | None = None) -> Place:
        span = (node and node.span) or (self.statement and self.statement.span)
        source = self.frame.source
        return source.place(span.start_line, span.start_column) if span else Place(source.file)

    def located(self, refusal: Refusal, node: ast.QASMNode) -> Refusal:
        refusal.place = refusal.place or self.place(node)
        return refusal

    def warn(self, topic: str, message: str, node: ast.QASMNode | None = None) -> None:
        """Once for each line and topic, however often the line is written out."""
        place = self.place(node)
        where = "" if place.file == self.including[0].file else f" of {place.file}"
        self.warnings.setdefault(
            (place.file, place.line, topic), f"line {place.line}{where}: {message}"
        )

    def afford(self, steps: float) -> None:
        """Refuse a program that is bound to take this many more steps, if they are too many."""
        if steps > self.limits.file_size / BYTES_PER_STEP - self.spent:
            what = "with its loops, calls and gates written out, this program has too many bytes"
            raise self.limits.exceeded("file_size", what, self.place())

    def spend(self, steps: float) -> None:
        self.afford(steps)
        self.spent += steps

    def run(self, statements: Sequence[ast.Statement | ast.Pragma]) -> None:
        """Compile the statements, as far as they can be reached."""
        outer, log, self._log = self.statement, self._log, None
        try:
            for self.statement in statements:
                if not self.flow.reachable:
                    break
                self.spend(1)
                self._execute(self, self.statement)
        except Refusal as refusal:
            # Past its own statement, a fault is no longer one case among others.
            raise Refusal(refusal.message, refusal.place or self.place()) from None
        finally:
            self.statement, self._log = outer, log

    # Names

    def lookup(self, name: str) -> Entity:
        if name in self.names:
            return self.names[name]
        if name.startswith("$"):
            return Qubits((f"${name[1:].lstrip('0') or 0}",), register=False)
        found = self.globals.get(name)
        in_gate = self.frame.applications is not None
        if isinstance(found, Value) or (isinstance(found, Qubits) and not in_gate):
            return found
        if found is not None and name in self.inputs and not in_gate:
            return found  # as Braket has it
        if found is not None:
            raise Refusal(f"{name} is global and not a const, so it is not visible here")
        if name in CONSTANTS:
            return values.real(CONSTANTS[name])
        raise unknown("name", name, [*self.names, *self.globals, *CONSTANTS])

    def declare(self, name: ast.Identifier, entity: Entity) -> None:
        if name.name in self.names.maps[0]:
            raise self.located(Refusal(f"{name.name} is already declared"), name)
        self.names[name.name] = entity

    @contextlib.contextmanager
    def scope(self, frame: Frame | None = None) -> Iterator[None]:
        """A block; or, given its frame, a body that does not see the caller's names."""
        if frame and frame.depth > _DEEPEST_CALL:
            raise Refusal(
                f"calls are nested more than {_DEEPEST_CALL} deep; a recursion must end whatever "
                "is measured, and otherwise be written as a while loop"
            )
        names, outer, before = self.names, self.frame, self.flow.store
        self.names, self.frame = (ChainMap(), frame) if frame else (names.new_child(), outer)
        try:
            yield
        finally:
            self.names, self.frame = names, outer
        if len(self.flow.store) != len(before):
            self.flow.forget([v for v in self.flow.store if v not in before])

    # Where a value must be known, such as an angle, a statement is compiled once for each case.

    def decide(self, bit: Bit) -> bool:
        if isinstance(bit, bool):
            return bit

        def undecided() -> bool:
            raise _Undecided(bit)

        return self.once(undecided)

    def once[T](self, effect: Callable[[], T]) -> T:
        """The result of `effect`, which is not repeated in the cases that come after it."""
        log = self._log
        if log is None:
            raise Refusal("this must be a constant, with no measured value and no call of a def")
        if log.replayed == len(log.entries):
            log.entries.append(effect())
        log.replayed += 1
        result: T = log.entries[log.replayed - 1]
        return result

    @contextlib.contextmanager
    def without_cases(self) -> Iterator[None]:
        log, self._log = self._log, None
        try:
            yield
        finally:
            self._log = log

    def by_cases(self, action: Callable[[], object]) -> None:
        """Do `action`, which must `decide` all that it needs before it changes anything."""
        entries: list[Any] = []
        if (bit := self._attempt(action, entries)) is not None:
            with self.flow.meeting() as after:
                self._split(action, entries, bit, after, 1)
            self.flow.resume()

    def _attempt(self, action: Callable[[], object], entries: list[Any]) -> Bit | None:
        outer, self._log = self._log, _Log(entries)
        try:
            action()
        except _Undecided as undecided:
            return undecided.bit
        finally:
            self._log = outer
        return None

    def _split(
        self, action: Callable[[], object], entries: list[Any], bit: Bit, after: Target, depth: int
    ) -> None:
        if depth > _MOST_DECISIONS:
            raise Refusal(
                "an angle, a power or an index may depend on at most "
                f"{_MOST_DECISIONS} bits that are known only at run time"
            )
        for value in self.flow.cases(bit):
            self.spend(1)
            case = [*entries, value]
            try:
                further = self._attempt(action, case)
            except Fault as fault:
                line = (fault.place or self.place()).line
                self.flow.end(Finish(error=f"line {line}: {fault.message}"))
                continue
            if further is not None:
                self._split(action, case, further, after, depth + 1)
            self.flow.jump(after)

    def finish(self) -> None:
        if self.flow.reachable:
            self.flow.end(finish := Finish())
            self.finishes.append((finish, self.flow.store))
