"""Reading and writing variables, and bits picked out of them."""

from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Refusal
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Context
from qetcheck.qasm.front.conversions import convert
from qetcheck.qasm.front.entities import Array, Cells, Entity, Qubits, elements, shape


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
        return Type(Kind.BIT, len(target.cells), single=not target.register)
    what = {Value: "a constant", Qubits: "a qubit", Array: "a whole array"}[type(target)]
    raise Refusal(f"{what} cannot be assigned to")


def hints(target: Entity | None, n: int) -> list[str]:
    """Names for n bits that are about to be assigned to `target`."""
    if isinstance(target, Cells):
        return [variable.hint(k) for variable, k in target.cells]
    return [target.hint(k) if isinstance(target, Variable) else "unused" for k in range(n)]


def write(c: Context, target: Entity, value: Value) -> None:
    value = convert(c, value, type_held(target))
    if isinstance(target, Variable):
        _assign(c, target, value)
    elif isinstance(target, Cells):
        held = {v: list(c.flow.store[v].bits) for v in dict.fromkeys(v for v, _ in target.cells)}
        for (v, k), bit in zip(target.cells, value.bits, strict=True):
            held[v][k] = bit
        for v, word in held.items():
            c.spend(len(word) // 256)
            _assign(c, v, values.from_word(v.type, tuple(word)))


def _assign(c: Context, variable: Variable, value: Value) -> None:
    if variable in c.frame.readonly:
        c.warn("readonly", "this writes to a readonly array; the caller sees the change")
    c.flow.assign(variable, value)


def copy(c: Context, target: Array, source: Entity) -> None:
    """All is read before anything is written, since the two may overlap."""
    if not isinstance(source, Array) or shape(source) != shape(target):
        found = f"one of size {shape(source)}" if shape(source) else "a single value"
        raise Refusal(f"an array of size {shape(target)} cannot be assigned {found}")
    pairs = zip(elements(target), elements(source), strict=True)
    for item, value in [(x, convert(c, read(c, y), type_held(x))) for x, y in pairs]:
        c.spend(1 + len(c.flow.store) // 256)
        write(c, item, value)
