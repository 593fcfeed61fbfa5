"""Which variables are a program's result, and their bits wherever it ends."""

from qetcheck.qasm.classical import bits, values
from qetcheck.qasm.classical.bits import Word
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Context
from qetcheck.qasm.front.entities import Array, elements
from qetcheck.qasm.outcomes import Field, Outputs


def resolve(c: Context) -> Outputs:
    """Give each end its bits. It is known only now what they are, since `end` may come first."""
    shown = {name: found for name, found in c.variables.items() if _has_value(found)}
    registers = [x for x, v in shown.items() if isinstance(v, Variable) and v.type.kind is Kind.BIT]
    chosen = {name: shown[name] for name in c.outputs or registers or shown if name in shown}
    fields = []
    for variable in elements(Array(tuple(chosen.values()))):
        found = [store.get(variable, values.zero(variable.type)) for _, store in c.finishes]
        field, words = _field(variable, found)
        fields.append(field)
        for (finish, _), word in zip(c.finishes, words, strict=True):
            finish.bits += bits.resize(word, field.type.width)
    template = " ".join(f"{name}={_template(found)}" for name, found in chosen.items())
    return Outputs(fields, template or "(no bits)")


def _has_value(found: Variable | Array) -> bool:
    return any(v.type.width and v.type.kind is not Kind.DURATION for v in elements(found))


def _template(found: Variable | Array) -> str:
    if isinstance(found, Variable):
        return "{}"
    return "{{" + ",".join(map(_template, found.items)) + "}}"


def _field(variable: Variable, found: list[Value]) -> tuple[Field, list[Word]]:
    name, ty = variable.name, variable.type
    if ty.floating:
        reals = tuple(dict.fromkeys(x for value in found for x in value.possible))
        width = max(len(reals) - 1, 0).bit_length()
        return Field(name, Type(ty.kind, width), reals), [values.position(v, reals) for v in found]
    words = [value.word for value in found]
    if ty.kind in (Kind.INT, Kind.UINT):
        signed = any(word[-1] is not False for word in words)
        width = max(map(len, words), default=1)
        ty = Type(Kind.INT, width) if signed else Type(Kind.UINT, width - 1)
    return Field(name, ty), words
