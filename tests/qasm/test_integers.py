"""Integer expressions against a reading of C99 (6.3.1 and 6.5) that shares no code with ours.

An int has 64 bits. The one departure is the specification's: ~, <<, >>, &, | and ^ act on the bits
of unsigned operands, and so do not promote them.
"""

import operator
from typing import NamedTuple

from hypothesis import given, settings
from hypothesis import strategies as st


class CType(NamedTuple):
    signed: bool
    width: int

    @property
    def least(self):
        return -(2 ** (self.width - 1)) if self.signed else 0

    @property
    def greatest(self):
        return self.least + 2**self.width - 1

    def convert(self, n):
        """6.3.1.3, where a signed type wraps as in gcc."""
        return (n - self.least) % 2**self.width + self.least

    def promote(self):
        """6.3.1.1: to int, if that can represent all its values."""
        return INT if INT.least <= self.least and self.greatest <= INT.greatest else self

    def __str__(self):
        return f"{'int' if self.signed else 'uint'}[{self.width}]"


INT = CType(True, 64)
TYPES = [CType(signed, n) for signed in (True, False) for n in (1, 4, 8, 32, 63, 64, 70)]


class Undefined(Exception):
    pass


def usual(a, b):
    """6.3.1.8"""
    a, b = a.promote(), b.promote()
    if a.signed == b.signed:
        return max(a, b, key=lambda ty: ty.width)
    signed, unsigned = (a, b) if a.signed else (b, a)
    return unsigned if unsigned.width >= signed.width else signed


def result(ty, n):
    """6.2.5: unsigned arithmetic is modular. 6.5: signed overflow is undefined."""
    if ty.signed and ty.convert(n) != n:
        raise Undefined
    return ty, ty.convert(n)


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
RELATIONS |= {"==": operator.eq, "!=": operator.ne}


def binary(op, left, right):
    (s, x), (t, y) = left, right
    if op in ("<<", ">>"):
        ty = s.promote() if s.signed else s
        if not 0 <= y < 64 or (x < 0 and op == "<<"):
            raise Undefined
        return result(ty, x * 2**y if op == "<<" else x // 2**y)
    if op in BITWISE and not s.signed and not t.signed:
        return max(s, t), BITWISE[op](x, y)
    ty = usual(s, t)
    x, y = ty.convert(x), ty.convert(y)
    if op in RELATIONS:
        return INT, int(RELATIONS[op](x, y))
    if op not in "/%":
        return result(ty, (ARITHMETIC | BITWISE)[op](x, y))
    if y == 0:
        raise Undefined
    quotient = result(ty, x // y + (x % y != 0 and (x < 0) != (y < 0)))[1]  # 6.5.5: toward zero
    return ty, quotient if op == "/" else x - quotient * y


def unary(op, operand):
    ty, x = operand
    if isinstance(op, CType):
        return op, op.convert(x)
    if op == "!":
        return INT, int(x == 0)
    if op == "~":
        return result(ty.promote() if ty.signed else ty, -1 - x)
    return result(ty.promote(), -x)


def numbers(ty):
    edges = [ty.least, ty.greatest, ty.greatest // 2 + 1, -1, 3, 100, 200]
    return st.sampled_from(edges).map(ty.convert) | st.integers(ty.least, ty.greatest)


@st.composite
def programs(draw):
    """Declarations, and expressions with their values if a coin shows 0 and if it shows 1."""
    lines, pool = [], [(str(n), [(INT, n)] * 2) for n in (1, 3, 300)]
    for name in "abcde":
        ty = draw(st.sampled_from(TYPES))
        first = draw(numbers(ty))
        second = draw(numbers(ty)) if name in "abc" else first
        lines.append(f"{ty} {name} = {first}; if (coin) {name} = {second};")
        pool.append((name, [(ty, first), (ty, second)]))
    built = len(pool)
    operators = [*ARITHMETIC, *BITWISE, *RELATIONS, "/", "%", "/", "%", "<<", ">>"]
    for _ in range(16):
        (a, xs), (b, ys) = (draw(st.sampled_from(pool[::-1])) for _ in range(2))
        try:
            if draw(st.integers(0, 3)):
                op = draw(st.sampled_from(operators))
                text, found = (
                    f"({a} {op} {b})",
                    [binary(op, *xy) for xy in zip(xs, ys, strict=True)],
                )
            else:
                op = draw(st.sampled_from(["-", "~", "!"]) | st.sampled_from(TYPES))
                text, found = f"({op}({a}))", [unary(op, x) for x in xs]
        except Undefined:
            continue
        # A truth value is an int in C, and here a bool, on which ~ and & act as on one bit.
        text = f"int{text}" if op == "!" or op in RELATIONS else text
        if len(text) < 120:
            pool.append((text, found))
    return lines, pool[built:]


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(programs())
def test_expressions_follow_c99(solve, program):
    declarations, expressions = program
    lines = ["qubit q; h q; output bit coin; coin = measure q;", *declarations]
    lines += [f"output int[72] r{k}; r{k} = {text};" for k, (text, _) in enumerate(expressions)]
    expected = {
        " ".join([f"coin={coin}", *[f"r{k}={v[coin][1]}" for k, (_, v) in enumerate(expressions)]])
        for coin in (0, 1)
    }
    assert solve("\n".join(lines), imported=False).outcomes.keys() == expected
