"""Bits that may be known only at run time, and exact integer arithmetic on them.

A word is a two's-complement integer, least significant bit first, whose last bit repeats for
ever. Whatever is known at compile time is folded away as the operations are built.
"""

import functools
from collections.abc import Callable, Iterable, Sequence

import attrs


@attrs.define(eq=False)
class Wire:
    """A variable of type Bool in the compiled term. Later wires have greater numbers."""

    hint: str
    number: int
    negation: Choice | None = None


@attrs.define(eq=False, repr=False)
class Choice:
    """`yes` if `test` holds, and else `no`."""

    test: Wire | Choice
    yes: Bit
    no: Bit
    negation: Choice | None = None


type Bit = bool | Wire | Choice
type Word = tuple[Bit, ...]
type Decide = Callable[[Bit], bool]
"""Gives the value of a bit in the case that is being compiled."""


def negate(a: Bit) -> Bit:
    if isinstance(a, bool):
        return not a
    if isinstance(a, Choice) and a.yes is False and a.no is True:
        return a.test
    a.negation = a.negation or Choice(a, False, True)
    return a.negation


def choose(test: Bit, yes: Bit, no: Bit) -> Bit:
    if isinstance(test, bool):
        return yes if test else no
    if isinstance(test, Choice) and test.yes is False and test.no is True:
        test, yes, no = test.test, no, yes
    yes = True if yes is test else False if yes is test.negation else yes
    no = False if no is test else True if no is test.negation else no
    if yes is no:
        return yes
    if isinstance(yes, bool) and isinstance(no, bool):
        return test if yes else negate(test)
    return Choice(test, yes, no)


def both(a: Bit, b: Bit) -> Bit:
    return choose(a, b, False)


def either(a: Bit, b: Bit) -> Bit:
    return choose(a, True, b)


def differ(a: Bit, b: Bit) -> Bit:
    return choose(a, negate(b), b)


def wire_of(a: Bit) -> Wire | None:
    """The wire that `a` is, or is the negation of."""
    if isinstance(a, Choice) and a.test.negation is a:
        a = a.test
    return a if isinstance(a, Wire) else None


def nodes(roots: Iterable[Bit]) -> dict[Wire | Choice, int]:
    """Everything that `roots` are made of, parts first, with the number of uses of each."""
    uses: dict[Wire | Choice, int] = {}

    def visit(a: Bit) -> None:
        if isinstance(a, Choice) and a not in uses:
            for part in (a.test, a.yes, a.no):
                visit(part)
        if not isinstance(a, bool):
            uses[a] = uses.get(a, 0) + 1

    for root in roots:
        visit(root)
    return uses


def wires(roots: Iterable[Bit]) -> list[Wire]:
    return [a for a in nodes(roots) if isinstance(a, Wire)]


def settle(word: Sequence[Bit], decide: Decide) -> int:
    """The bits of `word` as an unsigned number, asking only for the wires that matter."""
    found: dict[Bit, bool] = {False: False, True: True}

    def value(a: Bit) -> bool:
        if a not in found:
            found[a] = value(a.yes if value(a.test) else a.no) if type(a) is Choice else decide(a)
        return found[a]

    return sum([value(a) << k for k, a in enumerate(word)])


def constant(n: int) -> Word:
    digits = format(n & (1 << n.bit_length() + 1) - 1, f"0{n.bit_length() + 1}b")
    return trim([digit == "1" for digit in reversed(digits)])


def trim(a: Sequence[Bit]) -> Word:
    """The same number in the fewest bits."""
    n = len(a)
    while n > 1 and a[n - 1] is a[n - 2]:
        n -= 1
    return tuple(a[:n])


def resize(a: Word, width: int) -> Word:
    return a[:width] + a[-1:] * (width - len(a))


def _columns(a: Word, b: Word, spare: int = 0) -> list[tuple[Bit, Bit]]:
    width = max(len(a), len(b)) + spare
    return list(zip(resize(a, width), resize(b, width), strict=True))


def bitwise(operation: Callable[[Bit, Bit], Bit], a: Word, b: Word) -> Word:
    return trim([operation(x, y) for x, y in _columns(a, b)])


def select(test: Bit, yes: Word, no: Word) -> Word:
    return bitwise(functools.partial(choose, test), yes, no)


def invert(a: Word) -> Word:
    return tuple(map(negate, a))


def equal(a: Word, b: Word) -> Bit:
    result: Bit = True
    for x, y in reversed(_columns(a, b)):
        result = both(negate(differ(x, y)), result)
    return result


def less(a: Word, b: Word) -> Bit:
    *low, (x_sign, y_sign) = _columns(a, b)
    result: Bit = False
    for x, y in [*low, (y_sign, x_sign)]:
        result = choose(x, both(y, result), either(y, result))
    return result


def add(a: Word, b: Word, carry: Bit = False) -> Word:
    total = []
    for x, y in _columns(a, b, spare=1):
        odd = differ(x, y)
        total.append(differ(odd, carry))
        carry = choose(x, either(y, carry), both(y, carry))
    return trim(total)


def subtract(a: Word, b: Word) -> Word:
    return add(a, invert(b), True)


def multiply(a: Word, b: Word, width: int) -> Word:
    """The product, right in its lowest `width` bits."""
    total: Word = (False,)
    for k, bit in enumerate(b[:width]):
        if bit is not False:
            row = ((False,) * k + select(bit, a, (False,)))[:width]
            total = (subtract if k == len(b) - 1 else add)(total, row)[:width]
    return total


def _signed(negative: Bit, a: Word) -> Word:
    return a if negative is False else select(negative, subtract((False,), a), a)


def divide(a: Word, b: Word) -> tuple[Word, Word]:
    """The quotient, rounded toward zero, and the remainder, for b ≠ 0."""
    divisor = (*_signed(b[-1], b)[: len(b)], False)
    remainder: Word = (False,)
    quotient: list[Bit] = [False]
    for bit in reversed(resize(_signed(a[-1], a), len(a))):
        remainder = trim((bit, *remainder))
        quotient.append(negate(less(remainder, divisor)))
        reduced = select(quotient[-1], subtract(remainder, divisor), remainder)
        remainder = trim((*resize(reduced, len(b)), False))
    return _signed(differ(a[-1], b[-1]), trim(quotient[::-1])), _signed(a[-1], remainder)


def shift(a: Word, distance: Word, width: int, left: bool) -> Word:
    """a << distance or a >> distance, for a distance ≥ 0; right in its lowest `width` bits."""
    for k, bit in enumerate(distance[:-1]):
        n = min(2**k, width)
        moved = ((False,) * n + a)[:width] if left else a[n:] or a[-1:]
        a = select(bit, moved, a)
    return a
