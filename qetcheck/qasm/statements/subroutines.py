"""Subroutines, their calls and their results."""

from collections.abc import Sequence

import attrs
from openqasm3 import ast

from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.values import Value
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.front import expressions, storage
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Context, Frame
from qetcheck.qasm.front.conversions import Wanted
from qetcheck.qasm.front.entities import Array, DefinedGate, Entity, Qubits, elements, shape
from qetcheck.qasm.statements import declarations, quantum


def define(c: Context, node: ast.SubroutineDefinition) -> None:
    name = node.name.name
    if name in c.subroutines or isinstance(c.gates.get(name), DefinedGate):
        raise Refusal(f"{name} is already defined")
    c.subroutines[name] = node, c.frame.source


@expressions.meaning.register
def _call(node: ast.FunctionCall, c: Context, wanted: Wanted) -> Entity:
    """A subroutine is written out where it is called, since its qubits differ from call to call."""
    name = node.name.name
    if name not in c.subroutines:
        return expressions.built_in(c, node, wanted)
    if c.frame.applications is not None:
        raise Refusal("a gate cannot call a subroutine")
    definition, source = c.subroutines[name]
    if len(node.arguments) != len(definition.arguments):
        raise Refusal(
            f"{name} takes {len(definition.arguments)} argument(s), not {len(node.arguments)}"
        )
    frame = Frame(source, c.gates, c.frame.depth + 1, readonly=c.frame.readonly)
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
        _check_array(c, frame, parameter.name.name, parameter.type, array)
        return array
    with c.scope(frame):
        ty = expressions.type_of(c, parameter.type)
    return expressions.evaluate_as(c, given, ty)


def _check_array(
    c: Context, frame: Frame, name: str, ty: ast.ArrayReferenceType, array: Array
) -> None:
    sizes = shape(array)
    with c.scope(frame):
        base = expressions.type_of(c, ty.base_type)
        if isinstance(ty.dimensions, list):
            declared = [expressions.size(c, dimension) for dimension in ty.dimensions]
            fits, written = sizes == declared, ", ".join(map(str, declared))
        else:
            n = expressions.size(c, ty.dimensions)
            fits, written = len(sizes) == n, f"#dim = {n}"
    own = next(map(storage.type_held, elements(array)), base)
    if not fits or own != base:
        c.warn(
            "size",
            f"{name} is an array[{base}, {written}], and is given one of another size or type: "
            f"array[{own}, {', '.join(map(str, sizes))}]",
        )


def _is_readonly(parameter: ast.QASMNode) -> bool:
    return getattr(parameter, "access", None) is ast.AccessControl.readonly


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
            readonly = set(frame.readonly)
            for parameter, argument in zip(definition.arguments, arguments, strict=True):
                if isinstance(argument, Array) and _is_readonly(parameter):
                    readonly.update(elements(argument))
                if isinstance(argument, Value):
                    copy = Variable(parameter.name.name, argument.type)
                    c.flow.assign(copy, argument)
                    argument = copy
                c.declare(parameter.name, argument)
            c.frame = attrs.evolve(
                frame, exit=after, result=result if written else None, readonly=frozenset(readonly)
            )
            c.run(definition.body)
            if written and c.flow.reachable:
                _returns_nothing(c, result, definition)
        c.flow.resume()
        return c.flow.store[result] if written else None


def return_(c: Context, node: ast.ReturnStatement) -> None:
    result, given = c.frame.result, node.expression
    if result and given:
        declarations.initialise(c, result, given)
    elif result:
        _returns_nothing(c, result, node)
    elif given:
        raise Refusal("this subroutine is declared to return nothing")
    assert c.frame.exit is not None  # the parser sees to it
    c.flow.jump(c.frame.exit)


def _returns_nothing(c: Context, result: Variable, node: ast.Statement) -> None:
    message = f"{result.name} may end without a return of its {result.type}; 0 is used"
    c.warn("return", message, node)
