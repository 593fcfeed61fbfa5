"""Reading and writing variables, and bits picked out of them."""

from __future__ import annotations

from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Array, Cells, Context, Entity, Qubits


def read(c: Context, found: Entity) -> Value:
    c.spend(0.05)
    match found:
        case Value():
            return found
        case Variable():
            c.spend(found.type.width // 256)
            return c.flow.store[found]
        case Cells(cells):
            held = {v: c.flow.store[v].bits for v in {v for v, _ in cells}}
            c.spend(sum(map(len, held.values())) // 256)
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
