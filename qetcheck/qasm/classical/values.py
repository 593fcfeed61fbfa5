"""Classical types, their values, and the casts between them."""

import enum
import math
from collections.abc import Sequence
from fractions import Fraction

import attrs

from qetcheck.qasm.classical import bits
from qetcheck.qasm.classical.bits import Bit, Decide, Word
from qetcheck.qasm.errors import Fault, Refusal

MACHINE_WIDTH = 64
"""Of an int, a uint or an angle that is declared without one."""


class Kind(enum.StrEnum):
    BOOL = "bool"
    BIT = "bit"
    INT = "int"
    UINT = "uint"
    ANGLE = "angle"
    FLOAT = "float"
    DURATION = "duration"
    LITERAL = "literal"
    """An integer made of literals alone. It is exact, however large."""


@attrs.frozen
class Type:
    kind: Kind
    width: int
    single: bool = False
    """A `bit`, which is a truth value, as against a `bit[1]`, which is a register."""

    @property
    def signed(self) -> bool:
        return self.kind in (Kind.INT, Kind.LITERAL)

    @property
    def floating(self) -> bool:
        return self.kind in (Kind.FLOAT, Kind.DURATION)

    @property
    def integral(self) -> bool:
        return not self.floating and self.kind is not Kind.ANGLE

    @property
    def register(self) -> bool:
        return self.kind is Kind.BIT and not self.single

    def __str__(self) -> str:
        sized = self.register or self.kind in (Kind.INT, Kind.UINT, Kind.ANGLE)
        return f"{self.kind}[{self.width}]" if sized else self.kind


BOOL = Type(Kind.BOOL, 1)
BIT = Type(Kind.BIT, 1, single=True)
INT = Type(Kind.INT, MACHINE_WIDTH)
FLOAT = Type(Kind.FLOAT, MACHINE_WIDTH)
DURATION = Type(Kind.DURATION, MACHINE_WIDTH)


@attrs.frozen(eq=False)
class Value:
    """An integer of its type's range, or else the bits that will hold one.

    A float, or a duration in seconds, is one of a few `reals`, and the integer says which.
    """

    type: Type
    held: int | Word
    reals: tuple[float, ...] = ()

    @property
    def known(self) -> int | float | None:
        if not isinstance(self.held, int):
            return None
        return self.reals[self.held] if self.reals else self.held

    @property
    def bits(self) -> Word:
        if isinstance(self.held, int):
            return bits.resize(bits.constant(self.held), self.type.width)
        return self.held

    @property
    def word(self) -> Word:
        if isinstance(self.held, int):
            return bits.constant(self.held)
        return bits.trim(self.held if self.type.signed else (*self.held, False))

    @property
    def possible(self) -> Sequence[float]:
        """The `reals` that it may be."""
        return self.reals[self.held :][:1] if isinstance(self.held, int) else self.reals

    def fits(self, width: int) -> bool:
        """Whether it is sure to lie in [0, 2^width)."""
        return self.word[-1] is False and len(self.word) <= width + 1


SOME_TIME = Value(DURATION, 0, (math.inf,))
"""A duration that only the hardware knows."""


def wrapped(ty: Type, n: int) -> Value:
    """n modulo 2^width, in the range of `ty`."""
    if ty.kind is Kind.LITERAL:
        return literal(n)
    offset = 1 << ty.width - 1 if ty.signed else 0
    return Value(ty, (n + offset) % (1 << ty.width) - offset)


def from_word(ty: Type, word: Word) -> Value:
    held = bits.resize(word, ty.width)
    if all(isinstance(bit, bool) for bit in held):
        return wrapped(ty, int("0" + "".join(["1" if bit else "0" for bit in reversed(held)]), 2))
    return Value(ty, held)


def literal(n: int) -> Value:
    return Value(Type(Kind.LITERAL, n.bit_length() + 1), n)


def boolean(bit: Bit) -> Value:
    return Value(BOOL, int(bit) if isinstance(bit, bool) else (bit,))


def real(x: float) -> Value:
    if not math.isfinite(x):
        raise Fault("this number is too large for floating point")
    return Value(FLOAT, 0, (x,))


def zero(ty: Type) -> Value:
    return Value(ty, 0, (0.0,) if ty.floating else ())


def position(v: Value, reals: Sequence[float]) -> Word:
    """Where the float `v` stands among `reals`."""
    width, positions = (len(reals) - 1).bit_length(), {x: k for k, x in enumerate(reals)}
    options = [bits.constant(positions[x]) for x in v.possible]
    for bit in () if isinstance(v.held, int) else v.held:
        pairs = [options[k : k + 2] for k in range(0, len(options), 2)]
        options = [bits.select(bit, pair[-1], pair[0]) for pair in pairs]
    return bits.resize(options[0], width)


def as_integer(v: Value, decide: Decide) -> int:
    """Its value in the case that is being compiled."""
    if not v.type.integral:
        raise Refusal(f"this must be an integer, and it has type {v.type}")
    if isinstance(v.held, int):
        return v.held
    n = bits.settle(v.held, decide)
    return n - (n >> v.type.width - 1 << v.type.width) if v.type.signed else n


def as_real(v: Value, decide: Decide) -> float:
    """Its value in the case that is being compiled."""
    if v.type.kind is Kind.DURATION:
        raise Refusal("a duration is not a number; divide it by another, such as 1ns")
    if v.type.integral:
        try:
            return float(as_integer(v, decide))
        except OverflowError:
            raise Fault("this number is too large for floating point") from None
    n = v.held if isinstance(v.held, int) else bits.settle(v.held, decide)
    if v.type.kind is Kind.ANGLE:
        return math.tau * float(Fraction(n, 2**v.type.width))
    return v.reals[min(n, len(v.reals) - 1)]  # a greater n is never reached


def truth(v: Value, decide: Decide) -> Bit:
    if v.type.floating:
        return as_real(v, decide) != 0
    return bool(v.held) if isinstance(v.held, int) else bits.negate(bits.equal(v.word, (False,)))


def cast(v: Value, ty: Type, decide: Decide) -> Value:
    source = v.type.kind
    if v.type == ty:
        return v
    if Kind.DURATION in (source, ty.kind):
        raise Refusal(f"{v.type} cannot be cast to {ty}")
    if ty.kind is Kind.BOOL or (ty.single and source not in (Kind.BIT, Kind.ANGLE)):
        return Value(ty, boolean(truth(v, decide)).held)
    if ty.kind is Kind.FLOAT:
        return real(as_real(v, decide))
    if ty.kind is Kind.ANGLE and source is Kind.ANGLE:
        grown = ty.width - v.type.width
        return from_word(ty, (False,) * grown + v.word if grown > 0 else (*v.bits[-grown:], False))
    if ty.kind is Kind.ANGLE and source is not Kind.BIT:
        return wrapped(ty, round(Fraction(as_real(v, decide) / math.tau) * 2**ty.width))
    if source is Kind.FLOAT and ty.kind is not Kind.BIT:
        return wrapped(ty, int(as_real(v, decide)))
    if source is Kind.FLOAT or (source is Kind.ANGLE and ty.kind is not Kind.BIT):
        raise Refusal(f"{v.type} cannot be cast to {ty}")
    if source in (Kind.BIT, Kind.ANGLE) and ty.kind in (Kind.BIT, Kind.ANGLE):
        if v.type.width != ty.width:
            raise Refusal(f"{v.type} and {ty} have different widths")
        return Value(ty, v.held)
    return wrapped(ty, v.held) if isinstance(v.held, int) else from_word(ty, v.word)
