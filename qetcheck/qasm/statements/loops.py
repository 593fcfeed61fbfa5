"""Loops. One whose counter is known in every round is written out, and any other is a letrec."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence

from openqasm3 import ast

from qetcheck.qasm.classical import bits, operators, values
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Fault, Refusal
from qetcheck.qasm.front import expressions, indexing, storage
from qetcheck.qasm.front.builder import Store, Target, Variable
from qetcheck.qasm.front.context import Context
from qetcheck.qasm.front.entities import Array
from qetcheck.qasm.text import syntax

Round = Callable[[Target], None]
"""Compiles one round of a loop, its test included, given where to go when the loop ends."""

Carried = Mapping[Variable, Sequence[int]]
"""The bits that may differ from round to round."""

_MOST_UNCERTAIN_ROUNDS = 1000
"""A loop that measurements can end is not written out for more rounds than this."""

_MOST_COUNTER_VALUES = 256
_NARROW = 8
_DEEP = 3
"""Inside this many run-time loops, a loop starts from the bits that it changed last time."""
_TALL = 4
"""From this height on, a nest of while loops is compiled in one pass; see `Settings`."""

_PACE_ROUNDS, _PACE_STEPS = 4, 5_000
"""After this many rounds and steps, a loop that is far too long is refused without going on."""


def _body(c: Context, statements: Sequence[ast.Statement], after: Target) -> None:
    with c.flow.meeting() as onward, c.scope():
        c.frame.loops.append((after, onward))
        try:
            c.run(statements)
        finally:
            c.frame.loops.pop()


def while_loop(c: Context, node: ast.WhileLoop) -> None:
    def one_round(after: Target) -> None:
        c.spend(1)
        c.flow.require(expressions.condition(c, node.while_condition), after)
        if c.flow.reachable:
            _body(c, node.block, after)

    summary = c.summaries.of(node)
    with c.flow.meeting() as after:
        if c.settings.quick_nests and summary.height >= _TALL:
            # Every trial of a loop compiles all those inside it, so go by the text instead.
            c.hurried = True
            unknown = _variables(c, summary.assigned | summary.measured)
            _at_run_time(c, node, one_round, after, unknown=unknown)
            return
        counters = _variables(c, summary.assigned & summary.read)
        if not counters or not _written_out(c, one_round, after, counters):
            _at_run_time(c, node, one_round, after, counters)


def _variables(c: Context, names: Iterable[str]) -> list[Variable]:
    found = [c.names.get(name) for name in sorted(names)]
    return [x for x in found if isinstance(x, Variable)]


def for_loop(c: Context, node: ast.ForInLoop) -> None:
    ty, over = expressions.type_of(c, node.type), node.set_declaration

    def body(value: Value, after: Target) -> None:
        with c.scope():
            variable = Variable(node.identifier.name, ty)
            c.declare(node.identifier, variable)
            c.flow.assign(variable, values.zero(ty))
            c.by_cases(lambda: storage.write(c, variable, value))
            _body(c, node.block, after)

    if not isinstance(over, ast.RangeDefinition):
        items = _elements(c, over, ty)
        _each(c, body, items, 0 if syntax.may_leave(node.block) else len(items))
        return
    if over.start is None or over.end is None:
        raise Refusal("the range of a for loop needs both its ends")
    if not ty.integral:
        raise Refusal(f"a range is of integers; list each {ty.kind} in braces instead")
    start, end = (expressions.joined(c, bound, values.INT) for bound in (over.start, over.end))
    step = expressions.joined(c, over.step, values.INT) if over.step else values.literal(1)
    c.by_cases(lambda: _check_step(c, step))
    if isinstance(start.held, int) and isinstance(end.held, int) and isinstance(step.held, int):
        rounds = max(0, (end.held - start.held) // step.held + 1)
        certain = 0 if syntax.may_leave(node.block) else rounds
        c.afford(certain * syntax.least_steps(node.block))
        if certain or rounds <= _MOST_UNCERTAIN_ROUNDS:
            numbers = indexing.inclusive(start.held, end.held, step.held)
            _each(c, body, map(values.literal, numbers), certain)
            return
    _count(c, node, body, start, end, step)


def _check_step(c: Context, step: Value) -> None:
    if not c.decide(values.truth(step, c.decide)):
        raise Fault(indexing.ZERO_STEP)


def _elements(c: Context, over: ast.QASMNode, ty: Type) -> list[Value]:
    if isinstance(over, ast.DiscreteSet):
        return [expressions.joined(c, element, ty) for element in over.values]
    found = expressions.entity(c, over)
    if isinstance(found, Array):
        return [storage.read(c, item) for item in found.items]
    register = storage.read(c, found)
    if register.type.kind is not Kind.BIT:
        raise Refusal("a for loop goes over a range, a set, an array or a register of bits")
    return [values.boolean(bit) for bit in register.bits]


def _each(
    c: Context, body: Callable[[Value, Target], None], items: Iterable[Value], certain: int
) -> None:
    """Write the body out for each item, of which at least `certain` will be reached."""
    c.afford(certain)
    spent = c.spent
    with c.flow.meeting() as after:
        for done, item in enumerate(items):
            if not c.flow.reachable:
                break
            if done >= _PACE_ROUNDS and c.spent - spent > _PACE_STEPS:
                c.afford((c.spent - spent) * (certain - done) / (2 * done))
            c.spend(2)
            body(item, after)


def _count(
    c: Context,
    node: ast.ForInLoop,
    body: Callable[[Value, Target], None],
    start: Value,
    end: Value,
    step: Value,
) -> None:
    """A for loop as a while loop, with a counter just wide enough not to overflow."""
    width = max(len(start.word), len(end.word), len(step.word)) + 1
    counter = Variable(node.identifier.name, Type(Kind.INT, width))

    def one_round(after: Target) -> None:
        value = c.flow.store[counter]
        above, below = bits.less(end.word, value.word), bits.less(value.word, end.word)
        c.flow.require(bits.negate(bits.choose(step.word[-1], below, above)), after)
        if c.flow.reachable:
            body(value, after)
        if c.flow.reachable:
            storage.write(c, counter, operators.binary("+", value, step, c.decide))

    with c.flow.meeting() as after, c.scope():
        storage.write(c, counter, start)
        _at_run_time(c, node, one_round, after)


def _written_out(c: Context, one_round: Round, after: Target, counters: list[Variable]) -> bool:
    """Write the rounds out if the counters end the loop; otherwise leave no trace."""
    undo, exits = c.flow.mark(), c.flow.arrivals
    seen: set[tuple[float | None, ...]] = set()
    try:
        while c.flow.reachable:
            state = tuple([c.flow.store[variable].known for variable in counters])
            uncertain = c.flow.arrivals > exits
            if state in seen or (uncertain and len(seen) > _MOST_UNCERTAIN_ROUNDS):
                undo()
                return False
            seen.add(state)
            c.spend(8)  # so that a loop without end is soon refused
            one_round(after)
    except Refusal:
        # It may have come in a round that measurements rarely or never lead to.
        if c.flow.arrivals == exits:
            raise
        undo()
        return False
    return True


def _at_run_time(
    c: Context,
    node: ast.Statement,
    one_round: Round,
    after: Target,
    counters: Sequence[Variable] = (),
    unknown: Sequence[Variable] = (),
) -> None:
    """Find which bits the rounds change, beside the `unknown`, and compile a round with wires."""
    if c.frame.applications is not None:
        raise Refusal("a loop inside a gate must have a fixed number of rounds")
    undo, entry = c.flow.mark(), c.flow.store
    # Each attempt at a loop compiles those inside it again, which would double at every level.
    remembered = c.changing.setdefault(id(node), {}) if c.flow.loops >= _DEEP else {}
    innermost = {(v.name, v.type): v for v in entry}
    carried = {v: remembered[key] for key, v in innermost.items() if key in remembered}
    carried |= {v: range(v.type.width) for v in unknown if not v.type.floating}
    signed: list[Variable] = []

    def attempt(fixed: Store) -> tuple[Store, list[Store]]:
        undo()
        c.flow.store = {**entry, **fixed}
        return _compile(
            c, one_round, after, {v: carried[v] for v in carried if v not in fixed}, signed
        )

    while changed := _changes(*attempt({}), carried):
        for variable, positions in changed.items():
            carried[variable] = range(variable.type.width) if variable in carried else positions
    remembered |= {(v.name, v.type): positions for v, positions in carried.items()}
    integers = [v for v in counters if v.type.kind in (Kind.INT, Kind.UINT)]
    wide = [v for v in integers if len(carried.get(v, ())) > _NARROW]
    for v in wide:
        with contextlib.suppress(Refusal):  # for a value that may never come
            if reached := _reachable(v, entry[v], lambda fixed: attempt(fixed)[1]):
                negative = min(reached) < 0
                carried[v] = range(max(len(bits.constant(n)) for n in reached) - (not negative))
                signed += [v] * negative
    if wide:
        attempt({})


def _compile(
    c: Context, one_round: Round, after: Target, carried: Carried, signed: Sequence[Variable]
) -> tuple[Store, list[Store]]:
    """The loop; the store at its head, and at each jump back to it."""
    before = c.flow.store
    with c.flow.loop() as (entry, again):
        for v, positions in carried.items():
            word = list(before[v].bits)
            for k in positions:
                word[k] = wire = c.flow.wire(v.hint(k))
                again.label.wires.append(wire)
            if v in signed:
                del word[len(positions) :]  # the last wire is its sign
            timed = v.type.kind is Kind.DURATION
            c.flow.assign(v, values.SOME_TIME if timed else values.from_word(v.type, tuple(word)))
        head = c.flow.store
        one_round(after)
    for jump, store in [(entry, before), *[(a.jump, a.store) for a in again.arrivals]]:
        for v, positions in carried.items():
            jump.bits += map(store[v].bits.__getitem__, positions)
    return head, [arrival.store for arrival in again.arrivals]


def _changes(head: Store, ends: Sequence[Store], carried: Carried) -> Carried:
    """The bits that a round changes and that are not yet carried."""
    changed: dict[Variable, set[int]] = {}
    for end, (v, value) in itertools.product(ends, head.items()):
        if end[v] is value or (value.known is not None and end[v].known == value.known):
            continue
        if v.type.kind is Kind.DURATION:
            changed |= {} if v in carried else {v: set()}  # it becomes unknown, and needs no wire
            continue
        if v.type.kind is Kind.FLOAT:
            raise Refusal(
                f"the float {v.name} changes in a loop with no fixed number of rounds, "
                "which is not covered; an angle or an integer may"
            )
        pairs = enumerate(zip(value.bits, end[v].bits, strict=True))
        if new := {k for k, (a, b) in pairs if a is not b}.difference(carried.get(v, ())):
            changed.setdefault(v, set()).update(new)
    return {v: sorted(positions) for v, positions in changed.items()}


def _reachable(
    counter: Variable, first: Value, ends: Callable[[Store], list[Store]]
) -> set[int] | None:
    """Every value that the counter can have when a round starts, if they are few."""
    reached: set[int] = set()
    pending = [first]
    while pending:
        value = pending.pop()
        wires = bits.wires(value.bits)
        if len(wires) > _NARROW or len(reached) > _MOST_COUNTER_VALUES:
            return None
        for case in itertools.product((False, True), repeat=len(wires)):
            assumed: dict[Bit, bool] = dict(zip(wires, case, strict=True))
            if (n := values.as_integer(value, assumed.__getitem__)) not in reached:
                reached.add(n)
                pending += [end[counter] for end in ends({counter: Value(counter.type, n)})]
    return reached
