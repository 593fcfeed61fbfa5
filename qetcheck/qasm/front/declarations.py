"""Declarations, assignments and subroutines."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
from openqasm3 import ast

from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.front import expressions, quantum, storage
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import (
    BYTES_PER_STEP,
    Array,
    Context,
    DefinedGate,
    Entity,
    Frame,
    Qubits,
)


def qubits(c: Context, node: ast.QubitDeclaration) -> None:
    name = node.qubit.name
    names = [f"{name}[{k}]" for k in range(expressions.size(c, node.size))] if node.size else [name]
    c.spend(len(names) // BYTES_PER_STEP)
    c.qubits_declared += len(names)
    c.declare(node.qubit, Qubits(tuple(names), register=node.size is not None))


def variable(c: Context, node: ast.ClassicalDeclaration | ast.IODeclaration) -> None:
    """What is not given a value starts at zero."""
    ty, name = node.type, node.identifier.name
    if isinstance(ty, ast.ArrayType):
        sizes = [expressions.size(c, dimension) for dimension in ty.dimensions]
        new = _allocate(c, name, expressions.type_of(c, ty.base_type), sizes)
    else:
        new = _allocate(c, name, expressions.type_of(c, ty), [])
    if isinstance(node, ast.ClassicalDeclaration) and node.init_expression:
        _initialise(c, new, node.init_expression)
    c.declare(node.identifier, new)
    if isinstance(new, Variable) and new.type.kind is Kind.BIT and c.names.maps[0] is c.globals:
        c.registers.append(new)


def _allocate(c: Context, name: str, ty: Type, sizes: Sequence[int]) -> Variable | Array:
    c.spend(1 + len(c.flow.store) // 256)
    if sizes:
        c.afford(sizes[0] * (1 + sizes[0] // 512))
        return Array(tuple([_allocate(c, f"{name}{k}", ty, sizes[1:]) for k in range(sizes[0])]))
    new = Variable(name, ty)
    c.flow.assign(new, values.zero(ty))
    return new


def _initialise(c: Context, target: Variable | Array, node: ast.QASMNode) -> None:
    if not isinstance(target, Array):
        c.by_cases(lambda: _store(c, target, node))
    elif isinstance(node, ast.ArrayLiteral) and len(node.values) == len(target.items):
        for item, value in zip(target.items, node.values, strict=True):
            _initialise(c, item, value)
    else:
        raise c.located(Refusal(f"this must list {len(target.items)} values in braces"), node)


def _store(c: Context, target: Entity, node: ast.QASMNode) -> None:
    if isinstance(node, ast.QuantumMeasurement | ast.QuantumCallExpression):
        quantum.measure(c, node, target)
    else:
        storage.write(c, target, expressions.evaluate_as(c, node, storage.type_held(target)))


def constant(c: Context, node: ast.ConstantDeclaration) -> None:
    value = expressions.joined(c, node.init_expression, expressions.type_of(c, node.type))
    if value.known is None:
        raise Refusal(f"the const {node.identifier.name} depends on a measurement")
    c.declare(node.identifier, value)


def alias(c: Context, node: ast.AliasStatement) -> None:
    found: list[Entity] = []
    c.by_cases(lambda: found.append(expressions.entity(c, node.value)))
    if len(found) != 1 or (isinstance(found[0], Value) and found[0].known is None):
        raise Refusal("an alias that depends on a measurement is not covered")
    c.declare(node.target, found[0])


def assignment(c: Context, node: ast.ClassicalAssignment) -> None:
    target, op = expressions.entity(c, node.lvalue), node.op.name.removesuffix("=")
    real = storage.type_held(target).kind in (Kind.FLOAT, Kind.ANGLE)
    value = expressions.evaluate(c, node.rvalue, real)
    if op:
        value = expressions.operate(c, op, storage.read(c, target), value)
    storage.write(c, target, value)


def measurement(c: Context, node: ast.QuantumMeasurementStatement) -> None:
    quantum.measure(c, node.measure, expressions.entity(c, node.target) if node.target else None)


def subroutine(c: Context, node: ast.SubroutineDefinition) -> None:
    name = node.name.name
    if name in c.subroutines or isinstance(c.gates.get(name), DefinedGate):
        raise Refusal(f"{name} is already defined")
    c.subroutines[name] = node, c.frame.source


@expressions.meaning.register
def _call(node: ast.FunctionCall, c: Context, real: bool) -> Entity:
    """A subroutine is written out where it is called, since its qubits differ from call to call."""
    name = node.name.name
    if name not in c.subroutines:
        return expressions.built_in(c, node)
    if c.frame.applications is not None:
        raise Refusal("a gate cannot call a subroutine")
    definition, source = c.subroutines[name]
    if len(node.arguments) != len(definition.arguments):
        raise Refusal(
            f"{name} takes {len(definition.arguments)} argument(s), not {len(node.arguments)}"
        )
    frame = Frame(source, c.gates, c.frame.depth + 1)
    pairs = zip(definition.arguments, node.arguments, strict=True)
    arguments = [_argument(c, frame, parameter, given) for parameter, given in pairs]
    passed = [q for x in arguments if isinstance(x, Qubits) for q in x.names]
    if len(set(passed)) < len(passed):
        raise Refusal(f"{name} is given the same qubit twice")
    result = c.once(lambda: _run(c, frame, definition, arguments))
    statement = c.statement
    if result is None and not (
        isinstance(statement, ast.ExpressionStatement) and statement.expression is node
    ):
        raise Refusal(f"{name} returns no value")
    return result or values.literal(0)


def _argument(
    c: Context,
    frame: Frame,
    parameter: ast.ClassicalArgument | ast.QuantumArgument,
    given: ast.Expression,
) -> Entity:
    """Qubits and arrays are passed by reference, and everything else by value."""
    if isinstance(parameter, ast.QuantumArgument):
        with c.scope(frame):
            n = expressions.size(c, parameter.size) if parameter.size else 1
        names = expressions.qubits(c, given).names
        if len(names) != n:
            raise c.located(
                Refusal(f"{parameter.name.name} takes {n} qubit(s), not {len(names)}"), given
            )
        return Qubits(names, register=parameter.size is not None)
    if isinstance(parameter.type, ast.ArrayReferenceType):
        if not isinstance(array := expressions.entity(c, given), Array):
            raise c.located(Refusal(f"{parameter.name.name} takes an array"), given)
        return array
    with c.scope(frame):
        ty = expressions.type_of(c, parameter.type)
    return expressions.evaluate_as(c, given, ty)


def _run(
    c: Context, frame: Frame, definition: ast.SubroutineDefinition, arguments: Sequence[Entity]
) -> Value | None:
    name, written = definition.name.name, definition.return_type
    c.spend(8)
    quantum.charge(c, name)
    with c.scope(frame):
        result = Variable(name, expressions.type_of(c, written) if written else values.BOOL)
        c.flow.assign(result, values.zero(result.type))
        with c.flow.meeting() as after:
            c.frame = attrs.evolve(frame, exit=after, result=result if written else None)
            for parameter, argument in zip(definition.arguments, arguments, strict=True):
                if isinstance(argument, Value):
                    copy = Variable(parameter.name.name, argument.type)
                    c.flow.assign(copy, argument)
                    argument = copy
                c.declare(parameter.name, argument)
            c.run(definition.body)
        c.flow.resume()
        return c.flow.store[result] if written else None


def return_(c: Context, node: ast.ReturnStatement) -> None:
    result, given = c.frame.result, node.expression
    if result and given:
        _initialise(c, result, given)
    elif result or given:
        raise Refusal(
            f"this subroutine is declared to return {result.type if result else 'nothing'}"
        )
    assert c.frame.exit is not None  # the parser sees to it
    c.flow.jump(c.frame.exit)
