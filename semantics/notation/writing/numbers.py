"""Numbers as a person writes them, where that reads back the same, and else in full."""

from semantics.exact.expressions import Expression, Literal, expression, near

SUM, PRODUCT, SIGNED, ATOM = range(4)

_OPERANDS = {
    "+": (SUM, PRODUCT),
    "-": (SUM, PRODUCT),
    "*": (PRODUCT, SIGNED),
    "/": (PRODUCT, SIGNED),
    "^": (ATOM, SIGNED),
}
"""How tightly the left and the right operand must bind."""


def show_real(x: float, slack: float = 0.0) -> str:
    return phrase(spelling(x, slack))[1]


def spelling(x: float, slack: float = 0.0) -> Expression:
    """`slack` is the relative error allowed."""
    if isinstance(x, Literal):
        return x.written
    if x < 0:
        return "-", spelling(-x, slack)
    short = f"{x + 0.0:.6g}"
    fits = not abs(float(short) - x) > slack * x
    if fits and (len(short) < 5 or x >= 1):
        return ("/", "1", "2") if short == "0.5" else short
    for written, value in near(x):
        if abs(value - x) <= slack * x:
            return written
    return short if fits else expression(x)


def phrase(e: Expression) -> tuple[int, str]:
    """How tightly an expression binds, and its text."""

    def operand(part: Expression, level: int) -> str:
        own, text = phrase(part)
        return text if own >= level else f"({text})"

    if not isinstance(e, tuple):
        return (ATOM, e) if isinstance(e, str) else phrase(spelling(e))
    operator, first, *others = e
    if operator not in _OPERANDS:
        return ATOM, f"{operator}({operand(first, SUM)})"
    if not others:  # −a·b is (−a)·b, which has the same value
        level = min(max(phrase(first)[0], PRODUCT), SIGNED)
        return level, f"-{operand(first, PRODUCT)}"
    left, right = _OPERANDS[operator]
    between = f" {operator} " if left == SUM else operator
    parts = [operand(first, left), *[operand(part, right) for part in others]]
    return min(left, SIGNED), between.join(parts).replace("+ -", "- ")


def show_complex(z: complex, slack: float = 0.0) -> str:
    real, imaginary = show_real(z.real, slack), show_real(abs(z.imag), slack)
    imaginary = "i" if imaginary == "1" else f"{imaginary}*i"
    if not z.imag:
        return real
    if not z.real:
        return f"-{imaginary}" if z.imag < 0 else imaginary
    return f"{real} {'-' if z.imag < 0 else '+'} {imaginary}"
