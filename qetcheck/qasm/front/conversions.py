"""Arithmetic and casts, with a warning wherever other readers of OpenQASM would differ."""

import enum
from collections.abc import Iterator

from openqasm3 import ast

from qetcheck.qasm.classical import operators, values
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import CONSTANTS, Context
from qetcheck.qasm.front.entities import Array

ARITHMETIC = ("+", "-", "*", "/", "%", "**")


class Wanted(enum.Enum):
    """What becomes of an expression's value, which bears on a division of integers inside it."""

    ANY = enum.auto()
    INTEGER = enum.auto()
    MIXED = enum.auto()
    """It meets a float or an angle, or is an exponent."""
    REAL = enum.auto()
    """It is a gate's parameter or power, or is stored in a float or an angle."""

    @staticmethod
    def by(ty: Type) -> Wanted:
        return Wanted.REAL if ty.kind in (Kind.FLOAT, Kind.ANGLE) else Wanted.ANY


def mixing(c: Context, *operands: ast.QASMNode) -> Wanted:
    """Whether arithmetic on these has a float or an angle in it, before any is evaluated."""
    reals = any(_is_real(c, leaf) for operand in operands for leaf in _leaves(operand))
    return Wanted.MIXED if reals else Wanted.INTEGER


def _leaves(node: ast.QASMNode) -> Iterator[ast.QASMNode]:
    pending = [node]
    while pending:
        match pending.pop():
            case ast.BinaryExpression(op, left, right) if op.name in ARITHMETIC:
                pending += [left, right]
            case ast.UnaryExpression(_, inner) | ast.IndexExpression(inner):
                pending.append(inner)
            case leaf:
                yield leaf


def _is_real(c: Context, leaf: ast.QASMNode) -> bool:
    match leaf:
        case ast.Identifier(name):
            found = c.names.get(name) or c.globals.get(name)
            while isinstance(found, Array) and found.items:
                found = found.items[0]
            if isinstance(found, Value | Variable):
                return Wanted.by(found.type) is Wanted.REAL
            return name in CONSTANTS
        case ast.FunctionCall(ast.Identifier(name)) if name in c.subroutines:
            return isinstance(c.subroutines[name][0].return_type, ast.FloatType | ast.AngleType)
        case ast.FunctionCall(ast.Identifier(name)):
            return name in operators.REAL_FUNCTIONS
        case ast.Cast(ty):
            return isinstance(ty, ast.FloatType | ast.AngleType)
    return isinstance(leaf, ast.FloatLiteral)


def operate(c: Context, op: str, a: Value, b: Value, wanted: Wanted) -> Value:
    if a.known is None or b.known is None:
        c.spend(len(a.word) * len(b.word) // 4 if op in "*/%" else len(a.word) // 8)
    if op == "/" and wanted in (Wanted.MIXED, Wanted.REAL) and a.type.integral and b.type.integral:
        return _quotient(c, a, b, wanted)
    if op == "<<" and c.frame.source.version == 2 and a.type.register:
        a = values.cast(a, operators.promoted(a.type), c.decide)  # to pytket it is a number
    result = operators.binary(op, a, b, c.decide)
    if op in ARITHMETIC:
        check_range(c, result, a, b)
    elif op == "<<" and a.type.kind is Kind.UINT and a.type.width < values.INT.width:
        promoted = values.cast(a, values.INT, c.decide)
        if not operators.binary(op, promoted, b, c.decide).fits(a.type.width):
            c.warn("wrap", f"this {a.type} may wrap: << drops the bits that C would keep")
    return result


def check_range(c: Context, result: Value, *operands: Value) -> None:
    """The specification has no arithmetic on registers, and some tools keep it to their width."""
    types = [v.type for v in operands if v.type.kind is not Kind.LITERAL]
    if types and all(ty.register for ty in types) and result.type.integral:
        widest = max(types, key=lambda ty: ty.width)
        if not result.fits(widest.width):
            c.warn(
                "wrap",
                f"arithmetic on a {widest} register may wrap in other tools; "
                "here it is done on integers, and wraps only when it is stored",
            )


def _quotient(c: Context, a: Value, b: Value, wanted: Wanted) -> Value:
    """By the specification integers divide to an integer, and its examples often mean a real."""
    reading = "real" if c.frame.source.version == 2 else c.settings.division
    rounded = operators.binary("/", a, b, c.decide)
    if reading == "integer":
        return rounded
    if not c.decide(values.truth(operators.binary("%", a, b, c.decide), c.decide)):
        return rounded
    exact = operators.binary("/", values.cast(a, values.FLOAT, c.decide), b, c.decide)
    if reading is None:
        literals = a.type.kind is b.type.kind is Kind.LITERAL
        reading = "real" if literals and wanted is Wanted.REAL else "integer"
        x, y, n = (values.as_real(v, c.decide) for v in (a, b, rounded))
        c.warn(
            "division",
            f"the division {x:.15g} / {y:.15g} is {n:.15g} on integers and {exact.known:.10g} on "
            f"reals, and is read on {reading}s; --division integer|real decides",
        )
    return exact if reading == "real" else rounded


def convert(c: Context, value: Value, ty: Type) -> Value:
    """`value` as it is stored in a `ty`, or passed as one."""
    if c.frame.source.version == 2 and ty.kind is Kind.BIT and value.type.integral:
        # pytket assigns any number or register to any other, and keeps the lowest bits.
        value = values.cast(value, Type(Kind.INT, value.type.width + 1), c.decide)
        return values.cast(_converted(c, value, Type(Kind.BIT, ty.width)), ty, c.decide)
    return _converted(c, value, ty)


def _converted(c: Context, value: Value, ty: Type) -> Value:
    result = values.cast(value, ty, c.decide)
    between = value.type.register != ty.register and ty.kind in (Kind.BIT, Kind.INT, Kind.UINT)
    if between and value.type.width > ty.width and not value.fits(ty.width):
        c.warn("wrap", f"this value may wrap: a {ty} keeps only its lowest {ty.width} bit(s)")
    return result


def cast(c: Context, value: Value, ty: Type) -> Value:
    """A cast that is written out. Between an integer and a register, the sizes must be equal."""
    if ty == Type(Kind.INT, 1) and value.type.kind in (Kind.BIT, Kind.BOOL):
        c.warn("size", "an int[1] has only a sign, so this cast turns 1 into -1; uint[1] keeps it")
    for register, integer in ((value.type, ty), (ty, value.type)):
        sized = integer.kind in (Kind.INT, Kind.UINT)
        if register.register and sized and register.width != integer.width:
            how = "cut to their lowest" if value.type.width > ty.width else "extended to"
            c.warn(
                "size",
                f"this cast from {value.type} to {ty} has the wrong size; "
                f"the bits are {how} {ty.width}",
            )
            return values.cast(value, ty, c.decide)
    return convert(c, value, ty)
