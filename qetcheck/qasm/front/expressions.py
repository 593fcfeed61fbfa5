"""Expressions, types, and the variables, bits and qubits that indexed names pick."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any, TypeVar

from openqasm3 import ast

from qetcheck.qasm.classical import bits, operators, values
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Fault, Refusal, unknown
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Array, Cells, Context, Entity, Qubits
from qetcheck.qasm.front.syntax import walk

T = TypeVar("T")

_KINDS = {
    ast.BitType: Kind.BIT,
    ast.IntType: Kind.INT,
    ast.UintType: Kind.UINT,
    ast.AngleType: Kind.ANGLE,
}


@functools.singledispatch
def meaning(node: ast.QASMNode, c: Context, real: bool) -> Entity:
    """What `node` stands for. Where a `real` is wanted, 1/2 is a half."""
    raise Refusal("this kind of expression is not covered here")


def entity(c: Context, node: ast.QASMNode, real: bool = False) -> Entity:
    try:
        return meaning(node, c, real)
    except Refusal as refusal:
        raise c.located(refusal, node) from None


def evaluate(c: Context, node: ast.QASMNode, real: bool = False) -> Value:
    try:
        return read(c, meaning(node, c, real))
    except Refusal as refusal:
        raise c.located(refusal, node) from None


def evaluate_as(c: Context, node: ast.QASMNode, ty: Type) -> Value:
    return values.cast(evaluate(c, node, ty.kind in (Kind.FLOAT, Kind.ANGLE)), ty, c.decide)


def number(c: Context, node: ast.QASMNode) -> float:
    return values.as_real(evaluate(c, node, real=True), c.decide)


def constant(c: Context, node: ast.QASMNode) -> int:
    """An integer that no measurement affects."""
    with c.without_cases():
        return values.as_integer(evaluate(c, node), c.decide)


def size(c: Context, node: ast.QASMNode, least: int = 1) -> int:
    n = constant(c, node)
    if n < least:
        raise c.located(Refusal("a size must be positive"), node)
    if n > c.limits.numeral:
        raise c.limits.exceeded("numeral", "this size is too large", c.place(node))
    return n


def type_of(c: Context, node: ast.ClassicalType) -> Type:
    if isinstance(node, ast.BoolType | ast.FloatType):
        return values.BOOL if isinstance(node, ast.BoolType) else values.FLOAT
    if not isinstance(node, ast.BitType | ast.IntType | ast.UintType | ast.AngleType):
        raise c.located(Refusal("this type is not covered here"), node)
    default = 1 if isinstance(node, ast.BitType) else values.MACHINE_WIDTH
    width = size(c, node.size) if node.size else default
    c.spend(width // values.MACHINE_WIDTH)
    return Type(_KINDS[type(node)], width)


def qubits(c: Context, node: ast.QASMNode) -> Qubits:
    found = entity(c, node)
    if not isinstance(found, Qubits):
        raise c.located(Refusal("this must be a qubit or a register of qubits"), node)
    return found


def condition(c: Context, node: ast.QASMNode) -> Bit:
    return values.truth(joined(c, node, values.BOOL), c.decide)


def joined(c: Context, node: ast.QASMNode, ty: Type) -> Value:
    """The value of `node` after all its cases have met again."""
    result = Variable("test", ty)

    def keep() -> None:
        value = evaluate_as(c, node, ty)
        c.flow.store = {**c.flow.store, result: value}

    c.flow.store = {**c.flow.store, result: values.zero(ty)}
    c.by_cases(keep)
    value = c.flow.store[result]
    c.flow.forget([result])
    return value


def read(c: Context, found: Entity) -> Value:
    match found:
        case Value():
            return found
        case Variable():
            return c.flow.store[found]
        case Cells(cells):
            held = {v: c.flow.store[v].bits for v in {v for v, _ in cells}}
            return values.from_word(type_held(found), tuple([held[v][k] for v, k in cells]))
    raise Refusal(f"{'a qubit' if isinstance(found, Qubits) else 'an array'} has no single value")


def type_held(target: Entity) -> Type:
    """The type of what may be assigned to `target`."""
    if isinstance(target, Variable):
        return target.type
    if isinstance(target, Cells):
        return Type(Kind.BIT, len(target.cells))
    what = {Value: "a constant", Qubits: "a qubit", Array: "a whole array"}[type(target)]
    raise Refusal(f"{what} cannot be assigned to")


def hints(target: Entity | None, n: int) -> list[str]:
    """Names for n bits that are about to be assigned to `target`."""
    if isinstance(target, Cells):
        return [variable.hint(k) for variable, k in target.cells]
    return [target.hint(k) if isinstance(target, Variable) else "unused" for k in range(n)]


def write(c: Context, target: Entity, value: Value) -> None:
    value = values.cast(value, type_held(target), c.decide)
    if isinstance(target, Variable):
        c.flow.assign(target, value)
    elif isinstance(target, Cells):
        held = {v: list(c.flow.store[v].bits) for v in dict.fromkeys(v for v, _ in target.cells)}
        for (v, k), bit in zip(target.cells, value.bits, strict=True):
            held[v][k] = bit
        for v, word in held.items():
            c.spend(len(word) // 256)
            c.flow.assign(v, values.from_word(v.type, tuple(word)))


@meaning.register
def _name(node: ast.Identifier, c: Context, real: bool) -> Entity:
    return c.lookup(node.name)


@meaning.register
def _integer(node: ast.IntegerLiteral, c: Context, real: bool) -> Entity:
    return values.literal(node.value)


@meaning.register
def _float(node: ast.FloatLiteral, c: Context, real: bool) -> Entity:
    return values.real(node.value)


@meaning.register
def _boolean(node: ast.BooleanLiteral, c: Context, real: bool) -> Entity:
    return values.boolean(node.value)


@meaning.register
def _bitstring(node: ast.BitstringLiteral, c: Context, real: bool) -> Entity:
    return Value(Type(Kind.BIT, node.width), node.value)


@meaning.register
def _cast(node: ast.Cast, c: Context, real: bool) -> Entity:
    ty = type_of(c, node.type)
    if ty.kind in (Kind.INT, Kind.UINT) and getattr(node.type, "size", None) is None:
        # Without a width, a cast loses no bit of a long register and gives it no sign.
        value = evaluate(c, node.argument)
        wide = value.type.kind is Kind.BIT and value.type.width >= ty.width
        return values.cast(value, Type(ty.kind, value.type.width + 1) if wide else ty, c.decide)
    return evaluate_as(c, node.argument, ty)


@meaning.register
def _unary(node: ast.UnaryExpression, c: Context, real: bool) -> Entity:
    return operators.unary(node.op.name, evaluate(c, node.expression, real), c.decide)


@meaning.register
def _binary(node: ast.BinaryExpression, c: Context, real: bool) -> Entity:
    op, a = node.op.name, evaluate(c, node.lhs, real)
    if op in ("&&", "||"):
        left = values.truth(a, c.decide)
        if isinstance(left, bool) or not all(map(_harmless, walk(node.rhs))):
            left = c.decide(left)
            if left == (op == "||"):
                return values.boolean(left)
        right = values.truth(evaluate(c, node.rhs), c.decide)
        return values.boolean((bits.both if op == "&&" else bits.either)(left, right))
    b = evaluate(c, node.rhs, real)
    if op == "/" and real and a.type.kind is b.type.kind is Kind.LITERAL:
        a = values.cast(a, values.FLOAT, c.decide)
    return operate(c, op, a, b)


def operate(c: Context, op: str, a: Value, b: Value) -> Value:
    if a.known is None or b.known is None:
        c.spend(len(a.word) * len(b.word) // 4 if op in "*/%" else len(a.word) // 8)
    return operators.binary(op, a, b, c.decide)


def _harmless(node: ast.QASMNode) -> bool:
    """Whether evaluating this can neither act nor fail, so that && and || need not skip it."""
    if isinstance(node, ast.IndexExpression):
        return all(isinstance(part, ast.IntegerLiteral) for part in walk(node.index))
    if isinstance(node, ast.BinaryExpression) and node.op.name in ("/", "%", "<<", ">>"):
        return isinstance(node.rhs, ast.IntegerLiteral)
    return not isinstance(node, ast.FunctionCall) or node.name.name == "popcount"


def built_in(c: Context, node: ast.FunctionCall) -> Value:
    name = node.name.name
    if name not in operators.FUNCTIONS:
        if name in c.frame.gates:
            raise Refusal(f"{name} is a gate: its qubits come after it, without brackets")
        raise unknown("function", name, [*operators.FUNCTIONS, *c.subroutines])
    if len(node.arguments) != operators.FUNCTIONS[name]:
        raise Refusal(f"{name} takes {operators.FUNCTIONS[name]} argument(s)")
    arguments = [evaluate(c, x, real=len(node.arguments) == 1) for x in node.arguments]
    return operators.function(name, arguments, c.decide)


@meaning.register
def _size_of(node: ast.SizeOf, c: Context, real: bool) -> Entity:
    found = entity(c, node.target)
    for _ in range(constant(c, node.index) if node.index else 0):
        if not isinstance(found, Array):
            break
        found = found.items[0]
    if not isinstance(found, Array):
        raise Refusal("sizeof needs an array with that many dimensions")
    return Value(values.INT, len(found.items))


@meaning.register
def _concatenation(node: ast.Concatenation, c: Context, real: bool) -> Entity:
    a, b = entity(c, node.lhs), entity(c, node.rhs)
    if isinstance(a, Qubits) and isinstance(b, Qubits):
        if not set(a.names).isdisjoint(b.names):
            raise Refusal("a register cannot be joined to a part of itself")
        c.spend(len(a.names + b.names) // 64)
        return Qubits(a.names + b.names, register=True)
    cells = _cells(a) + _cells(b)
    c.spend(len(cells) // 64)
    return Cells(cells)


def _cells(found: Entity) -> tuple[tuple[Variable, int], ...]:
    if isinstance(found, Cells):
        return found.cells
    if not isinstance(found, Variable) or found.type.kind is Kind.FLOAT:
        raise Refusal("++ joins qubits to qubits, or bits to bits")
    return tuple([(found, k) for k in range(found.type.width)])


@meaning.register
def _indexed_name(node: ast.IndexedIdentifier, c: Context, real: bool) -> Entity:
    return functools.reduce(functools.partial(_pick, c), node.indices, c.lookup(node.name.name))


@meaning.register
def _indexed(node: ast.IndexExpression, c: Context, real: bool) -> Entity:
    return _pick(c, entity(c, node.collection), node.index)


def _pick(c: Context, found: Entity, index: Any) -> Entity:
    first, *others = [index] if isinstance(index, ast.DiscreteSet) else index
    many = isinstance(first, ast.DiscreteSet | ast.RangeDefinition)
    if isinstance(found, Array):
        items = _items(c, found.items, first)
        picked: list[Any] = [_pick(c, item, others) for item in items] if others else [*items]
        return Array(tuple(picked)) if many else picked[0]
    if others:
        raise Refusal("a register takes one index, or a set of them such as {0, 2}")
    if isinstance(found, Qubits):
        return Qubits(_items(c, found.names, first), many)
    if isinstance(found, Cells):
        return Cells(_items(c, found.cells, first))
    if found.type.kind is Kind.FLOAT:
        raise Refusal("a float has no bits to pick")
    if isinstance(found, Variable):
        return Cells(tuple([(found, k) for k in _items(c, range(found.type.width), first)]))
    word = _items(c, found.bits, first)
    return values.from_word(Type(Kind.BIT, len(word)), word)


def _items(c: Context, items: Sequence[T], index: ast.QASMNode) -> tuple[T, ...]:
    """Ranges include both ends, and a negative index counts from the end."""
    n = len(items)
    if not isinstance(index, ast.RangeDefinition):
        chosen = index.values if isinstance(index, ast.DiscreteSet) else [index]
        return tuple([items[_position(c, node, n)] for node in chosen])
    step = step_of(c, index)
    start = _position(c, index.start, n) if index.start else 0 if step > 0 else n - 1
    end = _position(c, index.end, n) if index.end else n - 1 if step > 0 else 0
    picked = tuple([items[k] for k in inclusive(start, end, step)])
    if not picked:
        raise Fault("this range is empty")
    c.spend(len(picked) // 64)
    return picked


def step_of(c: Context, node: ast.RangeDefinition) -> int:
    step = constant(c, node.step) if node.step else 1
    if not step:
        raise Refusal("the step of a range must not be 0")
    return step


def inclusive(start: int, end: int, step: int) -> range:
    return range(start, end + (1 if step > 0 else -1), step)


def _position(c: Context, node: ast.QASMNode, n: int) -> int:
    value = evaluate(c, node)
    if value.known is None and value.type.kind not in (Kind.FLOAT, Kind.ANGLE):
        # Once it is in range, only its lowest bits and its sign need cases.
        word = value.word
        below, within = bits.less(word, bits.constant(-n)), bits.less(word, bits.constant(n))
        if not c.decide(bits.both(bits.negate(below), within)):
            raise Fault(f"an index is out of range for a size of {n}")
        word = bits.trim((*bits.resize(word, (n - 1).bit_length()), word[-1]))
        k = sum([c.decide(bit) << place for place, bit in enumerate(word)])
        return (k - (k >> len(word) - 1 << len(word))) % n
    k = values.as_integer(value, c.decide)
    if not -n <= k < n:
        shown = f"the index {k}" if abs(k) < 2**64 else "this index"
        raise Fault(f"{shown} is out of range for a size of {n}")
    return k % n
