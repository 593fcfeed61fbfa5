"""Gates and their definitions, measurement and reset."""

from collections.abc import Sequence

import attrs
from openqasm3 import ast

from qetcheck.qasm.circuits import modifiers
from qetcheck.qasm.circuits.library import BRAKET, BUILT_IN, INCLUDES, WAIT, Primitive
from qetcheck.qasm.circuits.modifiers import Application, Circuit
from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.bits import Bit
from qetcheck.qasm.classical.values import Kind, Type
from qetcheck.qasm.errors import Refusal, unknown
from qetcheck.qasm.flow import Apply, Measure, Reset
from qetcheck.qasm.front import expressions, storage
from qetcheck.qasm.front.context import Context, Frame
from qetcheck.qasm.front.entities import DefinedGate, Entity, Qubits
from qetcheck.qasm.text.syntax import walk

EVERY_GATE = "gates"
"""As a cost, this stands for every built-in or standard gate that acts on a qubit."""


def find(c: Context, node: ast.QuantumGate) -> Primitive | DefinedGate:
    try:
        gate = c.frame.gates.get(node.name.name) or _undeclared(c, node.name.name)
    except Refusal as refusal:
        raise c.located(refusal, node.name) from None
    c.named.add(gate)
    return gate


def _undeclared(c: Context, name: str) -> Primitive:
    version = c.frame.source.version
    if any(name in source.opaque for source in c.including) or name in c.opaque:
        if name == "delay":  # as Qiskit writes it in version 2
            return WAIT
        raise Refusal(f"the opaque gate {name} is not covered: it has no definition")
    if name in c.subroutines:
        raise Refusal(f"{name} is a subroutine: its qubits go in its brackets")
    undeclared = {} if version == 2 and c.undeclared is BRAKET else c.undeclared
    if name in undeclared:
        return undeclared[name]
    files = [file for file, library in INCLUDES.items() if name in library]
    if files := [file for file in files if version == 3 or file != "stdgates.inc"]:
        raise Refusal(f'unknown gate {name}; define it, or add include "{files[0]}";')
    raise unknown("gate", name, [*c.frame.gates, *undeclared])


def named_in(c: Context, tree: object) -> list[tuple[str, Primitive | DefinedGate]]:
    """Each use of a gate. Looking them up also checks the code that is never reached."""
    return [(x.name.name, find(c, x)) for x in walk(tree) if isinstance(x, ast.QuantumGate)]


def define(c: Context, node: ast.QuantumGateDefinition) -> None:
    """A program may define its own version of a standard gate, as older files often do."""
    name = node.name.name
    if isinstance(c.gates.get(name), DefinedGate) or name in c.subroutines or name == "U":
        raise Refusal(f"{name} is already defined")
    for part in walk(node.body):
        if isinstance(part, ast.QuantumGate) and part.name.name == name and name not in c.gates:
            raise c.located(Refusal(f"the gate {name} cannot apply itself"), part)
    used = named_in(c, node.body)
    size = 1 + sum(gate.size if isinstance(gate, DefinedGate) else 1 for _, gate in used)
    c.gates[name] = DefinedGate(node, c.frame.source, dict(used), size)


def _circuit(c: Context, name: str, gate: Primitive | DefinedGate, angles: list[float]) -> Circuit:
    wanted = gate.angles if isinstance(gate, Primitive) else len(gate.definition.arguments)
    optional = gate.optional if isinstance(gate, Primitive) else 0
    if not wanted - optional <= len(angles) <= wanted:
        raise Refusal(f"{name} takes {wanted} parameter(s), not {len(angles)}")
    if isinstance(gate, Primitive):
        counts = name in c.settings.cost or (EVERY_GATE in c.settings.cost and gate.acts)
        return attrs.evolve(gate.circuit(*angles), cost=1) if counts else gate.circuit(*angles)
    if tuple(angles) not in gate.circuits:
        c.afford(gate.size)
        body = _expand(c, gate, angles)
        gate.circuits[*angles,] = attrs.evolve(
            body, cost=body.cost + (name in c.settings.cost), name=name
        )
    return gate.circuits[*angles,]


def _expand(c: Context, gate: DefinedGate, angles: Sequence[float]) -> Circuit:
    node = gate.definition
    applications: list[Application] = []
    with c.scope(Frame(gate.source, gate.gates, c.frame.depth + 1, applications)):
        for parameter, angle in zip(node.arguments, angles, strict=True):
            c.declare(parameter, values.real(angle))
        for k, qubit in enumerate(node.qubits):
            c.declare(qubit, Qubits((str(k),), register=False))
        c.run(node.body)
    return modifiers.sequence(len(node.qubits), applications)


def _modified(c: Context, u: Circuit, written: Sequence[ast.QuantumGateModifier]) -> Circuit:
    """Controls commute with the other modifiers, so they go on last and stay out of any matrix."""
    controls: list[int] = []
    for modifier in reversed(written):
        name, argument = modifier.modifier.name, modifier.argument
        if name == "inv":
            u = modifiers.inverse(u)
        elif name == "pow" and argument:
            k = expressions.number(c, argument)
            c.spend(modifiers.repeats(u, k) * len(u.parts) or len(u.parts) * 2 ** min(u.width, 8))
            u = modifiers.power(u, k)
        else:
            controls[:0] = [int(name == "ctrl")] * (
                expressions.size(c, argument, least=1) if argument else 1
            )
    if len(controls) > c.limits.qubits:
        raise c.limits.exceeded("qubits", f"this gate has {len(controls)} controls", c.place())
    return modifiers.controlled(u, controls) if controls else u


def apply(c: Context, node: ast.QuantumGate | ast.QuantumPhase) -> None:
    if isinstance(node, ast.QuantumGate):
        name, gate, arguments = node.name.name, find(c, node), node.arguments
        expressions.duration(c, node.duration)
    else:
        name, gate, arguments = "gphase", BUILT_IN["gphase"], [node.argument]
    u = _circuit(c, name, gate, [expressions.number(c, argument) for argument in arguments])
    u = _modified(c, u, node.modifiers) if node.modifiers else u
    operands = [expressions.qubits(c, operand) for operand in node.qubits]
    if isinstance(node, ast.QuantumPhase):
        del operands[u.width :]  # it may name qubits that it is a phase on
    elif name == "id" and isinstance(gate, Primitive) and not node.modifiers:
        # PennyLane gives it any number of qubits.
        operands = [Qubits(tuple([q for x in operands for q in x.names]), register=True)]
    if len(operands) != u.width:
        raise Refusal(f"{name} acts here on {u.width} qubit(s), and is given {len(operands)}")
    sizes = {len(operand.names) for operand in operands if operand.register}
    if len(sizes) > 1:
        raise Refusal(f"a gate cannot be broadcast over registers of sizes {sorted(sizes)}")
    rows = [[x.names[k * x.register] for x in operands] for k in range(max(sizes, default=1))]
    if any(len(set(row)) < len(row) for row in rows):
        raise Refusal(f"{name} is given the same qubit twice")
    for row in rows:
        emit(c, u, row)


def emit(c: Context, u: Circuit, qubits: Sequence[str]) -> None:
    c.spend(max(len(u.parts) // 3, u.cost))
    if c.frame.applications is None:
        slots = tuple([_slot(c, qubit) for qubit in qubits]) if u.parts else ()
        c.flow.emit(Apply(u, slots, c.place()))
    elif all(qubit.isdigit() for qubit in qubits):
        c.frame.applications.append((u, [int(qubit) for qubit in qubits]))
    else:
        raise Refusal("a gate's body acts only on its own arguments")


def charge(c: Context, name: str, times: int = 1) -> None:
    if name in c.settings.cost:
        emit(c, Circuit((), 0, cost=times), ())


def _slot(c: Context, qubit: str) -> int:
    """The state holds only the qubits that are used, in order of first use."""
    if qubit not in c.slots and len(c.slots) == c.limits.qubits:
        what = f"with {qubit}, this program uses {len(c.slots) + 1} qubits"
        raise c.limits.exceeded("qubits", what, c.place())
    return c.slots.setdefault(qubit, len(c.slots))


def _untouched(c: Context, qubit: str) -> bool:
    return qubit not in c.slots and not c.flow.loops


def measure(c: Context, node: ast.QASMNode, target: Entity | None) -> None:
    if not isinstance(node, ast.QuantumMeasurement):
        raise Refusal("only measure gives a result: calibrated operations are not covered")
    qubits = expressions.qubits(c, node.qubit).names
    ty = Type(Kind.BIT, len(qubits)) if target is None else storage.type_held(target)
    if ty.floating or (ty.kind in (Kind.BIT, Kind.BOOL) and ty.width != len(qubits)):
        raise Refusal(f"{len(qubits)} qubit(s) cannot be measured into a {ty}")
    c.spend(len(qubits))
    outcomes: list[Bit] = []
    for qubit, hint in zip(qubits, storage.hints(target, len(qubits)), strict=True):
        if c.qubits_declared > c.limits.qubits and _untouched(c, qubit):
            charge(c, "measure")
            outcomes.append(False)
        else:
            wire = c.flow.wire(hint)
            c.flow.emit(
                Measure(_slot(c, qubit), wire, int("measure" in c.settings.cost), c.place())
            )
            outcomes.append(wire)
    if target is not None:
        storage.write(c, target, values.from_word(Type(Kind.BIT, len(qubits)), (*outcomes,)))


def reset(c: Context, node: ast.QuantumReset) -> None:
    qubits = expressions.qubits(c, node.qubits).names
    c.spend(len(qubits))
    charge(c, "reset", len(qubits))
    for qubit in qubits:
        if not _untouched(c, qubit):
            c.flow.emit(Reset(_slot(c, qubit), c.place()))


def barrier(c: Context, node: ast.QuantumBarrier) -> None:
    for operand in node.qubits:
        expressions.qubits(c, operand)
    charge(c, "barrier")


def delay(c: Context, node: ast.DelayInstruction) -> None:
    expressions.duration(c, node.duration)
    for operand in node.qubits:
        expressions.qubits(c, operand)
    charge(c, "delay")
