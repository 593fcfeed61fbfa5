"""`input` variables, bound to the values that the user gives."""

import numbers
import re
from collections.abc import Iterable

import attrs
import numpy as np
from openqasm3 import ast

from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.values import Kind
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.front import expressions
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Context
from qetcheck.qasm.front.conversions import Wanted
from qetcheck.qasm.front.entities import Array
from qetcheck.qasm.text import parser
from semantics.core.errors import InputError


def is_input(node: ast.Statement) -> bool:
    return isinstance(node, ast.IODeclaration) and node.io_identifier.name == "input"


def bind(c: Context, name: str, target: Variable | Array) -> None:
    """The value is a constant expression, in which a division is of reals."""
    settings = c.settings
    if name not in settings.inputs:
        flags = " ".join(f"--input {x}=VALUE" for x in _unbound(c))
        raise Refusal(f"the input {name} has no value; give it with {flags}")
    c.inputs.append(name)
    text = _written(settings.inputs[name])
    if isinstance(target, Variable) and target.type.register and re.fullmatch("[01_]{2,}", text):
        text = f'"{text}"'  # a shell takes the quotation marks away
    try:
        node = parser.fragment(c.frame.source, f"int value = {text};")
        assert isinstance(node, ast.ClassicalDeclaration) and node.init_expression
        c.settings = attrs.evolve(settings, division="real")
        with c.without_cases():
            _assign(c, target, node.init_expression)
    except InputError as error:
        raise Refusal(f"--input {name}={text[:60]}: {error.message}") from None
    finally:
        c.settings = settings


def _unbound(c: Context) -> list[str]:
    names = [
        node.identifier.name
        for node in parser.statements(c.frame.source)
        if isinstance(node, ast.IODeclaration) and is_input(node)
    ]
    return [name for name in names if name not in c.settings.inputs]


def _written(value: object) -> str:
    """A Python value as OpenQASM. An integer is in hexadecimal, so as not to pass for bits."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return hex(int(value))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "{" + ", ".join(map(_written, value)) + "}"
    return str(value).strip()


def _assign(c: Context, target: Variable | Array, node: ast.QASMNode) -> None:
    if isinstance(target, Array):
        if not isinstance(node, ast.ArrayLiteral) or len(node.values) != len(target.items):
            raise Refusal(f"this must list {len(target.items)} values in braces")
        for item, part in zip(target.items, node.values, strict=True):
            _assign(c, item, part)
        return
    given = expressions.evaluate(c, node, Wanted.REAL)
    value = values.cast(given, target.type, c.decide)
    if target.type.integral and (value.known != given.known or given.type.kind is Kind.ANGLE):
        raise Refusal(f"this is not a value of type {target.type}")
    c.flow.assign(target, value)
