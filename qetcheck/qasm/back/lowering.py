"""A flow as a closed term, linear in its size.

All qubits are one state q, and each wire is a variable of type Bool. What branches or a loop
leave behind is returned as `withN(b₁, …, bₙ, q)` to the rest of the program, which is written
once. Where `break` and its like make several ways out, the rest is a function that they call.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import attrs

from qetcheck.qasm.back import liveness
from qetcheck.qasm.classical import bits
from qetcheck.qasm.classical.bits import Bit, Choice, Wire
from qetcheck.qasm.flow import (
    Apply,
    Block,
    Branch,
    Define,
    End,
    Finish,
    Flow,
    Join,
    Jump,
    Label,
    Loop,
    Measure,
    Reset,
)
from semantics.core.errors import Place
from semantics.core.types import BOOL, Basic, DataType, Q, Type
from semantics.program import Program
from semantics.quantum.gates import FIXED, Gate
from semantics.quantum.states import State
from semantics.source.syntax import (
    AFFINE,
    App,
    Arrow,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Term,
    Tick,
    Unitary,
    Var,
    let,
)
from semantics.surface.cases import Arm, expand

RESULT = Basic("Result")
_STATE, _TRUE, _FALSE = Var("q"), Con("true"), Con("false")

Around = Callable[[Term], Term]
"""A term with a hole for the rest of the program."""


@attrs.define
class Notes:
    """What a reader of the term would like to be told."""

    definitions: dict[str, tuple[Term, Type]] = attrs.Factory(dict)
    """Closed subterms with their names and types."""
    places: dict[int, tuple[Place, Term]] = attrs.Factory(dict)
    """Where a subterm comes from, by its `id`."""
    runs: dict[Gate, Sequence[Apply]] = attrs.Factory(dict)
    """What each circuit is made of."""


class Lowering:
    def __init__(self, flow: Flow) -> None:
        self._flow, self._width = flow, sum(width for _, width in flow.registers)
        self._needed = liveness.needed_wires(flow.start)
        self._last = liveness.last_measurements(flow.start)
        self._closed = liveness.closed_joins(flow.start)
        self._names: dict[object, str] = {}
        self._taken, self._counts = {"q", "v", "test", "y", "_", "result"}, Counter[str]()
        self._arities: set[int] = set()
        self.errors: dict[str, str] = {}
        """The constructor of `Result` that stands for each run-time error."""
        self.notes = Notes()

    def program(self) -> Program:
        zeros = Ket(State.named("0" * max(1, len(self._flow.qubits))))
        term = self._block(self._flow.start, zeros)
        results = {"result": [BOOL] * self._width} | {c: [] for c in self.errors.values()}
        packs = [
            DataType.of(_pack_type(n), {f"with{n}": [*[BOOL] * n, Q]})
            for n in sorted(self._arities)
        ]
        return Program(term, RESULT, data=(DataType.of(RESULT, results), *packs))

    def _name(self, thing: object, hint: str) -> str:
        """A name that nothing else has, so that none is ever captured."""
        if thing not in self._names:
            name = stem = re.sub("[^A-Za-z0-9_]", "", hint).strip("_") or "b"
            while name in self._taken:
                self._counts[stem] += 1
                name = f"{stem}_{self._counts[stem]}"
            self._taken.add(name)
            self._names[thing] = name
        return self._names[thing]

    def _wire(self, wire: Wire) -> str:
        return self._name(wire, wire.hint)

    def _block(self, block: Block, state: Term = _STATE) -> Term:
        steps: list[tuple[Around, Place]] = []
        run: list[Apply] = []
        for operation in block.operations:
            if isinstance(operation, Apply):
                run.append(operation)
            elif isinstance(operation, Define):
                named = {bit: w for bit, w in operation.wires.items() if w in self._needed}
                if named:
                    steps.append((self._bindings(list(named), named)[0], operation.place))
            else:
                steps.append((self._observe(operation, self._after(run, state)), operation.place))
                run, state = [], _STATE
        assert block.end is not None
        term = self._end(block.end, self._after(run, state))
        for around, place in reversed(steps):
            term = self._noted(around(term), place)
        return term

    def _noted(self, term: Term, place: Place) -> Term:
        self.notes.places[id(term)] = place, term
        return term

    def _after(self, run: Sequence[Apply], state: Term) -> Term:
        """A run of gates is one circuit, with its whole cost paid first."""
        parts = tuple([part.moved(op.qubits) for op in run for part in op.circuit.parts])
        if parts:
            gate = Gate(parts, 1 + max(max(part.qubits) for part in parts))
            self.notes.runs.setdefault(gate, run)
            state = Unitary(gate, state)
        return _ticks(sum(op.circuit.cost for op in run), state)

    def _observe(self, operation: Measure | Reset, state: Term) -> Around:
        """Only qubit 0 can be measured, so the qubit is swapped there and back."""
        k, qubit = operation.qubit, self._flow.qubits[operation.qubit]

        def swapped(t: Term) -> Term:
            return Unitary(FIXED["SWAP"].at(0, k), t) if k else t

        def defined(verb: str, cost: int, ty: Type, zero: Term, one: Term) -> Term:
            name = self._name((verb, k), f"{verb}_{qubit}")
            arms = [Arm("inj0", ("q",), zero), Arm("inj1", ("q",), one)]
            function = Lam("q", expand(_ticks(cost, Meas(swapped(_STATE))), arms))
            shared, _ = self.notes.definitions.setdefault(name, (function, Arrow(Q, AFFINE, ty)))
            return App(shared, state)

        kept, cleared = swapped(_STATE), swapped(Unitary(FIXED["X"], _STATE))
        if isinstance(operation, Reset):
            call = defined("reset", 0, Q, kept, cleared)
            return lambda rest: let("q", call, rest)
        # A qubit that nothing reads again would only keep equal configurations apart.
        last = operation in self._last
        zero, one = self._pack([_FALSE], kept), self._pack([_TRUE], cleared if last else kept)
        call = defined("consume" if last else "measure", operation.cost, _pack_type(1), zero, one)
        names = [self._wire(operation.wire)]
        return lambda rest: _unpack(call, names, rest)

    def _end(self, end: End, state: Term) -> Term:
        if isinstance(end, Jump):
            return self._jump(end, state)
        if isinstance(end, Loop):
            label = end.entry.label
            name = self._name(label, "loop")
            function = self._function(label, end.body)
            term = let(name, Letrec(name, function.x, function.body), self._jump(end.entry, state))
            return self._noted(term, end.place)
        if isinstance(end, Finish):
            term = self._result(end)
        else:
            term = self._branch(end) if isinstance(end, Branch) else self._join(end)
            self._noted(term, end.place)
        return term if state is _STATE else let("q", state, term)

    def _result(self, end: Finish) -> Term:
        if end.error:
            return Con(self.errors.setdefault(end.error, f"error{len(self.errors) + 1}"))
        around, operands = self._bindings([*end.bits, *[False] * (self._width - len(end.bits))])
        return around(Con("result", tuple(operands)))

    def _branch(self, branch: Branch) -> Term:
        bit, yes, no = branch.test, self._block(branch.yes), self._block(branch.no)
        if isinstance(bit, Choice) and bit.test.negation is bit:
            bit, yes, no = bit.test, no, yes
        around, (test,) = self._bindings([bit])
        if isinstance(test, Var):
            return around(_if(test, yes, no))
        return around(let("test", test, _if(Var("test"), yes, no)))

    def _join(self, join: Join) -> Term:
        if join.label in self._closed:
            return _unpack(
                self._block(join.body), self._parameters(join.label), self._block(join.rest)
            )
        name, body = self._name(join.label, "next"), self._block(join.body)
        return let(name, self._function(join.label, join.rest), body)

    def _parameters(self, label: Label) -> list[str]:
        names = [self._wire(wire) for wire in label.wires if wire in self._needed]
        self._arities.update([len(names)] if names else [])
        return names

    def _function(self, label: Label, body: Block) -> Lam:
        names, term = self._parameters(label), self._block(body)
        return Lam("v", _unpack(Var("v"), names, term)) if names else Lam("q", term)

    def _jump(self, jump: Jump, state: Term) -> Term:
        pairs = zip(jump.label.wires, jump.bits, strict=True)
        around, operands = self._bindings([bit for wire, bit in pairs if wire in self._needed])
        pack = self._pack(operands, state)
        if jump.label in self._closed:
            return around(pack)
        return around(App(Var(self._names[jump.label]), pack))

    def _pack(self, operands: Sequence[Term], state: Term) -> Term:
        if not operands:
            return state
        self._arities.add(len(operands))
        return Con(f"with{len(operands)}", (*operands, state))

    def _bindings(
        self, roots: Sequence[Bit], wires: Mapping[Choice, Wire] | None = None
    ) -> tuple[Around, list[Term]]:
        """Terms for `roots`, under a let for each part that is shared or is one of `wires`."""
        terms: dict[Bit, Term] = {True: _TRUE, False: _FALSE}
        lets: list[tuple[str, Term]] = []
        for bit, uses in bits.nodes(roots).items():
            if isinstance(bit, Wire):
                terms[bit] = Var(self._wire(bit))
                continue

            terms[bit] = _if(terms[bit.test], terms[bit.yes], terms[bit.no])
            if uses > 1 or (wires and bit in wires):
                wire = wires.get(bit) if wires else None
                lets.append((self._wire(wire) if wire else self._name(bit, "b"), terms[bit]))
                terms[bit] = Var(lets[-1][0])

        def around(term: Term) -> Term:
            for name, value in reversed(lets):
                term = let(name, value, term)
            return term

        return around, [terms[root] for root in roots]


def _pack_type(n: int) -> Basic:
    return Basic(f"With{n}", quantum=True)


def _unpack(pack: Term, names: Sequence[str], rest: Term) -> Term:
    if not names:
        return let("q", pack, rest)
    return expand(pack, [Arm(f"with{len(names)}", (*names, "q"), rest)])


def _if(test: Term, yes: Term, no: Term) -> Term:
    return Case(test, "true", (), yes, "_", no)


def _ticks(n: int, term: Term) -> Term:
    for _ in range(n):
        term = Tick(term)
    return term
