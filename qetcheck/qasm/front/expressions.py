"""Expressions and types. Calls and indices add their own cases to `meaning`."""

from __future__ import annotations

import functools

from openqasm3 import ast

from qetcheck.qasm.classical import bits, operators, values
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Refusal, unknown
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Context, Entity, Qubits
from qetcheck.qasm.front.storage import read
from qetcheck.qasm.front.syntax import walk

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
