"""Numbers as a person writes them, where that reads back the same, and else in full."""

import functools
import math

_ROOTS = (1, 2, 3, 5, 6, 7)


def show_real(x: float, slack: float = 0.0) -> str:
    """`slack` is the relative error allowed."""
    if x < 0:
        return "-" + show_real(-x, slack)
    short = f"{x + 0.0:.6g}"
    if abs(float(short) - x) <= slack * x and (len(short) < 5 or x >= 1):
        return "1/2" if short == "0.5" else short
    for text, value in _spellings().get(f"{x:.11g}", ()):
        if abs(value - x) <= slack * x:
            return text
    return short if abs(float(short) - x) <= slack * x else repr(float(x))


def show_complex(z: complex, slack: float = 0.0) -> str:
    real, imaginary = show_real(z.real, slack), show_real(abs(z.imag), slack)
    imaginary = "i" if imaginary == "1" else f"{imaginary}*i"
    if not z.imag:
        return real
    if not z.real:
        return f"-{imaginary}" if z.imag < 0 else imaginary
    return f"{real} {'-' if z.imag < 0 else '+'} {imaginary}"


@functools.cache
def _spellings() -> dict[str, list[tuple[str, float]]]:
    """Short spellings by their leading digits, each with the value that the parser gives it."""
    found = []
    for q in range(1, 33):
        below = "" if q == 1 else f"/{q}"
        found.append((f"1/sqrt({q})", 1 / math.sqrt(q)))
        found += [(f"sqrt({r}){below}", math.sqrt(r) / q) for r in _ROOTS]
        for p in [p for p in range(1, 2 * q + 9) if math.gcd(p, q) == 1]:
            found.append((f"{p}{below}", p / q))
            found.append((f"sqrt({p}{below})", math.sqrt(p / q)))
            found.append((f"{'' if p == 1 else f'{p}*'}pi{below}", p * math.pi / q))
    table: dict[str, list[tuple[str, float]]] = {}
    for text, value in sorted(found, key=lambda entry: len(entry[0])):
        table.setdefault(f"{value:.11g}", []).append((text, value))
    return table
