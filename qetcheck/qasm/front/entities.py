"""What names stand for."""

from collections.abc import Mapping

import attrs
from openqasm3 import ast

from qetcheck.qasm.circuits.library import Primitive
from qetcheck.qasm.circuits.modifiers import Circuit
from qetcheck.qasm.classical.values import Value
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.text.source import Source


@attrs.frozen
class Qubits:
    names: tuple[str, ...]
    register: bool
    """Whether a gate is broadcast over them, even if there is only one."""


@attrs.frozen
class Cells:
    """Some bits of variables, as an index or an alias picks them."""

    cells: tuple[tuple[Variable, int], ...]
    register: bool


@attrs.frozen
class Array:
    items: tuple[Variable | Array, ...]


type Entity = Value | Variable | Qubits | Cells | Array
"""What a name or an indexed name stands for. A `Value` is a constant."""


def shape(found: Entity) -> list[int]:
    """The size of each dimension of an array; none for anything else."""
    if not isinstance(found, Array):
        return []
    return [len(found.items), *(shape(found.items[0]) if found.items else [])]


def elements(found: Variable | Array) -> list[Variable]:
    if not isinstance(found, Array):
        return [found]
    return [element for item in found.items for element in elements(item)]


@attrs.frozen(eq=False)
class DefinedGate:
    definition: ast.QuantumGateDefinition
    source: Source
    gates: Mapping[str, Primitive | DefinedGate]
    """The gates that its body names, as they were when it was defined."""
    size: int
    circuits: dict[tuple[float, ...], Circuit] = attrs.Factory(dict)
