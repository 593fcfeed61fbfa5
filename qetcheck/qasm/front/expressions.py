"""Expressions and types. Calls and indices add their own cases to `meaning`."""

import functools

from openqasm3 import ast

from qetcheck.qasm.classical import bits, operators, values
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Refusal, unknown
from qetcheck.qasm.front import conversions
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Context
from qetcheck.qasm.front.conversions import ARITHMETIC, Wanted
from qetcheck.qasm.front.entities import Entity, Qubits
from qetcheck.qasm.front.storage import read
from qetcheck.qasm.text.syntax import walk

_KINDS = {
    ast.BitType: Kind.BIT,
    ast.IntType: Kind.INT,
    ast.UintType: Kind.UINT,
    ast.AngleType: Kind.ANGLE,
}
_UNSIZED: dict[type, Type] = {
    ast.BoolType: values.BOOL,
    ast.FloatType: values.FLOAT,
    **dict.fromkeys([ast.DurationType, ast.StretchType], values.DURATION),
}
_PER_SECOND = {"ns": 1e9, "us": 1e6, "ms": 1e3, "s": 1.0}


@functools.singledispatch
def meaning(node: ast.QASMNode, c: Context, wanted: Wanted) -> Entity:
    """What `node` stands for."""
    raise Refusal("this kind of expression is not covered here")


def entity(c: Context, node: ast.QASMNode, wanted: Wanted = Wanted.ANY) -> Entity:
    try:
        return meaning(node, c, wanted)
    except Refusal as refusal:
        raise c.located(refusal, node) from None


def evaluate(c: Context, node: ast.QASMNode, wanted: Wanted = Wanted.ANY) -> Value:
    try:
        return read(c, meaning(node, c, wanted))
    except Refusal as refusal:
        raise c.located(refusal, node) from None


def evaluate_as(c: Context, node: ast.QASMNode, ty: Type) -> Value:
    return conversions.convert(c, evaluate(c, node, Wanted.by(ty)), ty)


def number(c: Context, node: ast.QASMNode) -> float:
    return values.as_real(evaluate(c, node, Wanted.REAL), c.decide)


def constant(c: Context, node: ast.QASMNode) -> int:
    """An integer that no measurement affects."""
    with c.without_cases():
        return values.as_integer(evaluate(c, node), c.decide)


def size(c: Context, node: ast.QASMNode, least: int = 0) -> int:
    n = constant(c, node)
    if n < least:
        raise c.located(Refusal(f"this must be at least {least}"), node)
    if n > c.limits.numeral:
        raise c.limits.exceeded("numeral", "this size is too large", c.place(node))
    return n


def type_of(c: Context, node: ast.ClassicalType) -> Type:
    if type(node) in _UNSIZED:
        return _UNSIZED[type(node)]
    if not isinstance(node, ast.BitType | ast.IntType | ast.UintType | ast.AngleType):
        raise c.located(Refusal("this type is not covered here"), node)
    of_bits = isinstance(node, ast.BitType)
    if not node.size:
        return values.BIT if of_bits else Type(_KINDS[type(node)], values.MACHINE_WIDTH)
    width = size(c, node.size, least=0 if of_bits else 1)
    c.spend(width // values.MACHINE_WIDTH)
    return Type(_KINDS[type(node)], width)


def qubits(c: Context, node: ast.QASMNode) -> Qubits:
    found = entity(c, node)
    if not isinstance(found, Qubits):
        raise c.located(Refusal("this must be a qubit or a register of qubits"), node)
    return found


def duration(c: Context, node: ast.QASMNode | None) -> None:
    """Check a duration, if one is written. Without noise, its length changes nothing."""
    if node and (value := evaluate(c, node)).type.kind is not Kind.DURATION and value.known != 0:
        raise c.located(Refusal("this must be a duration, such as 100ns"), node)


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
def _name(node: ast.Identifier, c: Context, wanted: Wanted) -> Entity:
    return c.lookup(node.name)


@meaning.register
def _integer(node: ast.IntegerLiteral, c: Context, wanted: Wanted) -> Entity:
    return values.literal(node.value)


@meaning.register
def _float(node: ast.FloatLiteral, c: Context, wanted: Wanted) -> Entity:
    return values.real(node.value)


@meaning.register
def _boolean(node: ast.BooleanLiteral, c: Context, wanted: Wanted) -> Entity:
    return values.boolean(node.value)


@meaning.register
def _bitstring(node: ast.BitstringLiteral, c: Context, wanted: Wanted) -> Entity:
    return Value(Type(Kind.BIT, node.width), node.value)


@meaning.register
def _time(node: ast.DurationLiteral, c: Context, wanted: Wanted) -> Entity:
    if node.unit.name not in _PER_SECOND:
        return values.SOME_TIME
    return Value(values.DURATION, 0, values.real(node.value / _PER_SECOND[node.unit.name]).reals)


@meaning.register
def _time_taken(node: ast.DurationOf, c: Context, wanted: Wanted) -> Entity:
    return values.SOME_TIME


@meaning.register
def _cast(node: ast.Cast, c: Context, wanted: Wanted) -> Entity:
    ty = type_of(c, node.type)
    if ty.kind in (Kind.INT, Kind.UINT) and getattr(node.type, "size", None) is None:
        # Without a width, a cast loses no bit of a long register and gives it no sign.
        value = evaluate(c, node.argument)
        wide = value.type.kind is Kind.BIT and value.type.width >= ty.width
        return values.cast(value, Type(ty.kind, value.type.width + 1) if wide else ty, c.decide)
    return conversions.cast(c, evaluate(c, node.argument, Wanted.by(ty)), ty)


@meaning.register
def _unary(node: ast.UnaryExpression, c: Context, wanted: Wanted) -> Entity:
    op = node.op.name
    a = evaluate(c, node.expression, wanted if op == "-" else Wanted.ANY)
    result = operators.unary(op, a, c.decide)
    if op == "-":
        conversions.check_range(c, result, a)
    return result


@meaning.register
def _binary(node: ast.BinaryExpression, c: Context, wanted: Wanted) -> Entity:
    op = node.op.name
    if op in ("&&", "||"):
        return _logical(c, op, node)
    if op == "^" and wanted is Wanted.REAL:
        c.warn("caret", "in version 3, ^ is XOR; a power is written **")
    if op in operators.COMPARISONS or (op in ARITHMETIC and wanted is Wanted.ANY):
        wanted = conversions.mixing(c, node.lhs, node.rhs)
    elif op not in ARITHMETIC:
        wanted = Wanted.ANY
    a = evaluate(c, node.lhs, wanted)
    b = evaluate(c, node.rhs, Wanted.MIXED if op == "**" and wanted is Wanted.INTEGER else wanted)
    return conversions.operate(c, op, a, b, wanted)


def _logical(c: Context, op: str, node: ast.BinaryExpression) -> Value:
    left = values.truth(evaluate(c, node.lhs), c.decide)
    if isinstance(left, bool) or not all(map(_harmless, walk(node.rhs))):
        left = c.decide(left)
        if left == (op == "||"):
            return values.boolean(left)
    right = values.truth(evaluate(c, node.rhs), c.decide)
    return values.boolean((bits.both if op == "&&" else bits.either)(left, right))


def _harmless(node: ast.QASMNode) -> bool:
    """Whether evaluating this can neither act nor fail, so that && and || need not skip it."""
    if isinstance(node, ast.IndexExpression):
        return all(isinstance(part, ast.IntegerLiteral) for part in walk(node.index))
    if isinstance(node, ast.BinaryExpression) and node.op.name in ("/", "%", "<<", ">>"):
        return isinstance(node.rhs, ast.IntegerLiteral)
    return not isinstance(node, ast.FunctionCall) or node.name.name == "popcount"


def built_in(c: Context, node: ast.FunctionCall, wanted: Wanted) -> Value:
    name = node.name.name
    if name not in operators.FUNCTIONS:
        if name in c.frame.gates or name in c.undeclared:
            raise Refusal(f"{name} is a gate: its qubits come after it, without brackets")
        raise unknown("function", name, [*operators.FUNCTIONS, *c.subroutines])
    if len(node.arguments) != operators.FUNCTIONS[name]:
        raise Refusal(f"{name} takes {operators.FUNCTIONS[name]} argument(s)")
    if name == "pow":
        return evaluate(c, ast.BinaryExpression(ast.BinaryOperator["**"], *node.arguments), wanted)
    wanted = Wanted.REAL if name in operators.REAL_FUNCTIONS else Wanted.ANY
    arguments = [evaluate(c, x, wanted) for x in node.arguments]
    return operators.function(name, arguments, c.decide)
