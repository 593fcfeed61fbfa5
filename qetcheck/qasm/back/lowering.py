"""A flow as a closed term, linear in its size.

All qubits are one state q, and each wire is a variable of type Bool. What branches or a loop
leave behind is returned as `withN(b₁, …, bₙ, q)` to the rest of the program, which is written
once. Where `break` and its like make several ways out, the rest is a function that they call.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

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
    Toss,
)
from semantics.core.errors import Place
from semantics.core.types import BOOL, Basic, DataType, Q, Type
from semantics.notation.cases import Arm, expand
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

UNMEASURED = "unmeasured"
"""The constructor of the result of a program that stops short of its final measurements."""

_STATE, _TRUE, _FALSE = Var("q"), Con("true"), Con("false")

_LONG, _PART = 40, 12
"""A sequence of more steps than the first is cut into parts, of at least as many as the second."""


@attrs.frozen
class _Step:
    """`let x = term in …`, or `case term of { withN(x⃗, q) -> … }` if it gives a new `state`."""

    names: Sequence[str]
    term: Term
    place: Place | None = None
    state: bool = True

    def before(self, rest: Term) -> Term:
        if self.state and self.names:
            return expand(self.term, [Arm(f"with{len(self.names)}", (*self.names, "q"), rest)])
        return let("q" if self.state else self.names[0], self.term, rest)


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
        self._flow = flow
        self._needed = liveness.needed_wires(flow.start)
        self._last = liveness.last_measurements(flow.start)
        self._closed = liveness.closed_joins(flow.start)
        self._names: dict[object, str] = {}
        self._taken, self._counts = {"q", "v", "test", "y", "_", "result"}, Counter[str]()
        self._arities: set[int] = set()
        self._results: dict[str, list[Basic]] = {
            "result": [BOOL] * sum(field.type.width for field in flow.outputs.fields)
        }
        self.errors: dict[str, str] = {}
        """The constructor of `Result` that stands for each run-time error."""
        self.notes = Notes()

    def program(self) -> Program:
        zeros = Ket(State.named("0" * max(1, len(self._flow.qubits))))
        term = self._block(self._flow.start, zeros)
        results = self._results | {c: list[Basic]() for c in self.errors.values()}
        ty = Basic("Result", quantum=UNMEASURED in results)
        packs = [
            DataType.of(_pack_type(n), {f"with{n}": [*[BOOL] * n, Q]})
            for n in sorted(self._arities)
        ]
        return Program(term, ty, data=(DataType.of(ty, results), *packs))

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
        steps: list[_Step] = []
        while True:
            state = self._operations(block, state, steps)
            assert block.end is not None
            if not (isinstance(block.end, Join) and block.end.label in self._closed):
                return self._end(block.end, state, steps)
            join = block.end
            steps += [] if state is _STATE else [_Step([], state)]
            steps.append(_Step(self._parameters(join.label), self._block(join.body), join.place))
            block, state = join.rest, _STATE

    def _operations(self, block: Block, state: Term, steps: list[_Step]) -> Term:
        """Add the block's steps; the state that they leave, with the last gates still to apply."""
        run: list[Apply] = []
        for operation in block.operations:
            if isinstance(operation, Apply):
                run.append(operation)
            elif isinstance(operation, Define):
                named = {bit: w for bit, w in operation.wires.items() if w in self._needed}
                self._bits(list(named), steps, operation.place, named)
            elif isinstance(operation, Toss):
                name = self._wire(operation.wire)
                steps.append(_Step([name], _coin(operation.probability), operation.place, False))
            else:
                steps.append(self._observe(operation, self._after(run, state)))
                run, state = [], _STATE
        return self._after(run, state)

    def _sequence(self, steps: Sequence[_Step], rest: Term) -> Term:
        """In parts if it is long, or substituting each bit would copy all that follows."""
        if len(steps) <= _LONG:
            for step in reversed(steps):
                rest = self._noted(step.before(rest), step.place)
            return rest
        size = max(_PART, len(steps) // _PART + 1)
        for start in reversed(range(0, len(steps), size)):
            part = steps[start : start + size]
            names = [x for step in part for x in step.names if x in rest.fv]
            pack = self._pack([Var(x) for x in names], _STATE)
            rest = _Step(names, self._sequence(part, pack)).before(rest)
        return rest

    def _noted(self, term: Term, place: Place | None) -> Term:
        if place:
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

    def _observe(self, operation: Measure | Reset, state: Term) -> _Step:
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
            return _Step([], defined("reset", 0, Q, kept, cleared), operation.place)
        # A qubit that nothing reads again would only keep equal configurations apart.
        last = operation in self._last
        zero, one = self._pack([_FALSE], kept), self._pack([_TRUE], cleared if last else kept)
        call = defined("consume" if last else "measure", operation.cost, _pack_type(1), zero, one)
        return _Step([self._wire(operation.wire)], call, operation.place)

    def _end(self, end: End, state: Term, steps: list[_Step]) -> Term:
        if isinstance(end, Jump):
            term = self._jump(end, state, steps)
        elif isinstance(end, Loop):
            name = self._name(end.entry.label, "loop")
            function = self._function(end.entry.label, end.body)
            term = let(
                name, Letrec(name, function.x, function.body), self._jump(end.entry, state, steps)
            )
        else:
            steps += [] if state is _STATE else [_Step([], state)]
            match end:
                case Finish():
                    term = self._result(end, steps)
                case Branch():
                    term = self._branch(end, steps)
                case Join():
                    name, body = self._name(end.label, "next"), self._block(end.body)
                    term = let(name, self._function(end.label, end.rest), body)
        return self._sequence(steps, self._noted(term, getattr(end, "place", None)))

    def _result(self, end: Finish, steps: list[_Step]) -> Term:
        if end.error:
            return Con(self.errors.setdefault(end.error, f"error{len(self.errors) + 1}"))
        operands = self._bits(end.bits, steps)
        if not end.unmeasured:
            return Con("result", tuple(operands))
        self._results[UNMEASURED] = [*[BOOL] * len(operands), Q]
        return Con(UNMEASURED, (*operands, _STATE))

    def _branch(self, branch: Branch, steps: list[_Step]) -> Term:
        bit, yes, no = branch.test, branch.yes, branch.no
        if isinstance(bit, Choice) and bit.test.negation is bit:
            bit, yes, no = bit.test, no, yes
        (test,) = self._bits([bit], steps, branch.place)
        named = test if isinstance(test, Var) else Var("test")
        term = _if(named, self._block(yes), self._block(no))
        return term if named is test else let("test", test, term)

    def _parameters(self, label: Label) -> list[str]:
        names = [self._wire(wire) for wire in label.wires if wire in self._needed]
        self._arities.update([len(names)] if names else [])
        return names

    def _function(self, label: Label, body: Block) -> Lam:
        names, term = self._parameters(label), self._block(body)
        return Lam("v", _Step(names, Var("v")).before(term)) if names else Lam("q", term)

    def _jump(self, jump: Jump, state: Term, steps: list[_Step]) -> Term:
        pairs = zip(jump.label.wires, jump.bits, strict=True)
        pack = self._pack(
            self._bits([b for wire, b in pairs if wire in self._needed], steps), state
        )
        return pack if jump.label in self._closed else App(Var(self._names[jump.label]), pack)

    def _pack(self, operands: Sequence[Term], state: Term) -> Term:
        if not operands:
            return state
        self._arities.add(len(operands))
        return Con(f"with{len(operands)}", (*operands, state))

    def _bits(
        self,
        roots: Sequence[Bit],
        steps: list[_Step],
        place: Place | None = None,
        wires: Mapping[Choice, Wire] | None = None,
    ) -> list[Term]:
        """Terms for `roots`, after a step for each part that is shared or is one of `wires`."""
        terms: dict[Bit, Term] = {True: _TRUE, False: _FALSE}
        for bit, uses in bits.nodes(roots).items():
            if isinstance(bit, Wire):
                terms[bit] = Var(self._wire(bit))
                continue
            terms[bit] = _if(terms[bit.test], terms[bit.yes], terms[bit.no])
            wire = wires.get(bit) if wires else None
            if wire or (uses > 1 and not bits.wire_of(bit)):
                name = self._wire(wire) if wire else self._name(object(), "b")
                steps.append(_Step([name], terms[bit], place, state=False))
                terms[bit] = Var(name)
        return [terms[root] for root in roots]


def _pack_type(n: int) -> Basic:
    return Basic(f"With{n}", quantum=True)


def _if(test: Term, yes: Term, no: Term) -> Term:
    return Case(test, "true", (), yes, "_", no)


def _coin(p: float) -> Term:
    """true with probability p, by measuring a qubit of its own."""
    ket = Ket(State.of([math.sqrt(1 - p), math.sqrt(p)]))
    return Case(Meas(ket), "inj1", ("y",), _TRUE, "_", _FALSE)


def _ticks(n: int, term: Term) -> Term:
    for _ in range(n):
        term = Tick(term)
    return term
