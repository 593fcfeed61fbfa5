"""A program's result as its user reads it: `c=001 n=-2`."""

import functools
import itertools
from collections.abc import Sequence

import attrs

from qetcheck.qasm.classical import values
from qetcheck.qasm.classical.values import Kind, Type, Value

_WIDEST_DECIMAL = 10_000
"""Python refuses to write an integer in much more digits than this many bits take."""


@attrs.frozen
class Field:
    """One variable of the result. An integer has only the bits that it can need."""

    name: str
    type: Type
    reals: tuple[float, ...] = ()
    """What a float may be. Its bits say which."""

    def describe(self) -> str:
        """Which bits it has, and how to read them."""
        name, width = self.name, self.type.width
        text = f"{name}[0..{width - 1}]" if width > 1 else name
        if not width:
            return f"none for {name}, which is {self.show(0)}"
        if self.reals:
            return f"{text} (an index into {', '.join(map(repr, self.reals))})"
        return text + {Kind.INT: " (signed)", Kind.ANGLE: " (an angle)"}.get(self.type.kind, "")

    def show(self, n: int) -> str:
        """The value whose bits are those of the unsigned n."""
        if self.type.kind is Kind.BIT:
            return f"{n:0{self.type.width}b}"
        if not self.type.integral:
            return repr(values.as_real(Value(self.type, n, self.reals), bool))
        number = values.wrapped(self.type, n).known
        return f"{number:#x}" if self.type.width > _WIDEST_DECIMAL else str(number)


@attrs.frozen
class Outputs:
    fields: Sequence[Field]
    template: str
    """The text of an outcome, with `{}` for each field."""

    @functools.cached_property
    def parts(self) -> list[slice]:
        """Where each field stands among the result's bits."""
        ends = [0, *itertools.accumulate(field.type.width for field in self.fields)]
        return [slice(*pair) for pair in itertools.pairwise(ends)]

    def show(self, bits: Sequence[bool]) -> str:
        numbers = [sum([bit << k for k, bit in enumerate(bits[part])]) for part in self.parts]
        return self.template.format(*map(Field.show, self.fields, numbers, strict=True))
