"""Declarations and assignments."""

from collections.abc import Sequence

from openqasm3 import ast

from qetcheck.qasm.classical import operators, values
from qetcheck.qasm.classical.values import Type, Value
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.front import conversions, expressions, storage
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import BYTES_PER_STEP, Context
from qetcheck.qasm.front.conversions import ARITHMETIC, Wanted
from qetcheck.qasm.front.entities import Array, Entity, Qubits
from qetcheck.qasm.statements import inputs, quantum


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
        initialise(c, new, node.init_expression)
    elif isinstance(ty, ast.StretchType):
        storage.write(c, new, values.SOME_TIME)
    c.declare(node.identifier, new)
    if inputs.is_input(node):
        inputs.bind(c, name, new)
    elif c.names.maps[0] is c.globals:
        c.variables[name] = new
        c.outputs += [name] * isinstance(node, ast.IODeclaration)


def _allocate(c: Context, name: str, ty: Type, sizes: Sequence[int]) -> Variable | Array:
    c.spend(1 + len(c.flow.store) // 256)
    if sizes:
        c.afford(sizes[0] * (1 + sizes[0] // 512))
        return Array(tuple([_allocate(c, f"{name}{k}", ty, sizes[1:]) for k in range(sizes[0])]))
    new = Variable(name, ty)
    c.flow.assign(new, values.zero(ty))
    return new


def initialise(c: Context, target: Variable | Array, node: ast.QASMNode) -> None:
    if not isinstance(target, Array) or not isinstance(node, ast.ArrayLiteral):
        c.by_cases(lambda: _store(c, target, node))
    elif len(node.values) == len(target.items):
        for item, value in zip(target.items, node.values, strict=True):
            initialise(c, item, value)
    else:
        raise c.located(Refusal(f"this must list {len(target.items)} values in braces"), node)


def _store(c: Context, target: Entity, node: ast.QASMNode) -> None:
    if isinstance(node, ast.QuantumMeasurement | ast.QuantumCallExpression):
        quantum.measure(c, node, target)
    elif isinstance(target, Array):
        storage.copy(c, target, expressions.entity(c, node))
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
    if not op:
        _store(c, target, node.rvalue)
        return
    wanted = Wanted.by(storage.type_held(target)) if op in ARITHMETIC else Wanted.ANY
    value = expressions.evaluate(c, node.rvalue, wanted)
    old = storage.read(c, target)
    if op == "<<":  # the bits are dropped on any reading
        storage.write(c, target, operators.binary(op, old, value, c.decide))
    else:
        storage.write(c, target, conversions.operate(c, op, old, value, wanted))


def measurement(c: Context, node: ast.QuantumMeasurementStatement) -> None:
    quantum.measure(c, node.measure, expressions.entity(c, node.target) if node.target else None)
