"""An exact number as an expression that a person can read."""

import decimal
import functools
import math
from collections import defaultdict
from fractions import Fraction

from flint import fmpq

from semantics.exact.expressions import Expression
from semantics.exact.functions import fraction
from semantics.exact.numbers import PI, Exact, Generator, Monomial, product

_ONE = "1"
_BITS = 128


def spelled(x: Exact) -> Expression:
    """An expression whose value is the real part of x. If x is rough, it is only near."""
    if x.rough:
        return spelled(Exact.of(x.ball(_BITS).real.mid().fmpq()))
    terms: dict[tuple[Expression, Expression], Fraction] = defaultdict(Fraction)
    for m, c in _halved(x).terms.items():
        angles = [g.arguments[0] * q for g, q in m.powers if g.kind == "turn"]
        sign, wave = _cosine(sum(angles, Exact.of(0)))
        above, below = _factors([(g, q) for g, q in m.powers if g.kind != "turn"])
        terms[_times(*above, wave), _times(*below)] += sign * fraction(c)
    total: Expression = "0"
    for (top, bottom), q in sorted(terms.items(), key=lambda t: (t[1] < 0, t[0] != (_ONE, _ONE))):
        term = _quotient(abs(q), top, bottom)
        if q and total == "0":
            total = term if q > 0 else ("-", term)
        elif q:
            total = "+" if q > 0 else "-", total, term
    return total


def rows(a: Exact) -> list[list[Expression]]:
    """The entries of a complex matrix."""

    def entry(z: Exact) -> Expression:
        real, imaginary = spelled(z.real), spelled(z.imag)
        if imaginary == "0":
            return real
        return ("*", imaginary, "i") if real == "0" else ("+", real, ("*", imaginary, "i"))

    return [[entry(a[i, j]) for j in range(a.shape[1])] for i in range(a.shape[0])]


def digits(x: Exact, n: int) -> str:
    """A real number, rounded to n significant digits, however large or small it is."""
    if x.is_zero():
        return "0"
    middle = fraction(x.enclosure(4 * n + 64).real.mid().fmpq())
    context = decimal.Context(prec=n, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    rounded = context.normalize(context.divide(middle.numerator, middle.denominator))
    return format(rounded, "f" if -5 < rounded.adjusted() < n else "e")


def _halved(x: Exact) -> Exact:
    """A number with the same real part, with the shorter of each pair of conjugate parts: a root
    of unity may be one term, and its conjugate two."""
    parts: dict[Fraction, dict[Monomial, fmpq]] = defaultdict(dict)
    eighth = "turn", PI / 4
    for m, c in x.terms.items():
        parts[sum([q for g, q in m.powers if (g.kind, *g.arguments) == eighth], Fraction(0))][m] = c
    for q in [q for q in parts if 0 < q < 1 - q and 1 - q in parts]:
        longer = Exact(max(parts[q], parts[1 - q], key=len))
        x += longer.conj() - longer
    return x


def _cosine(angle: Exact) -> tuple[int, Expression]:
    """cos θ as a sign and an expression, alike for θ and −θ, and as a sine if that is simpler."""
    (pi,) = PI.terms
    quarters = int((angle.terms.get(pi, fmpq(0)) * 2).floor())
    rest, sign = angle - PI * Fraction(quarters, 2), (1, -1, -1, 1)[quarters % 4]
    direction = rest.sign()
    if quarters % 2:
        return sign * direction, ("sin", spelled(rest * direction))
    return sign, ("cos", spelled(rest * direction)) if direction else _ONE


def _factors(powers: list[tuple[Generator, Fraction]]) -> tuple[list[Expression], list[Expression]]:
    """Those above the line and those below it. The square roots of primes are taken together."""
    surds = [(g, q) for g, q in powers if g.base and g.base.rational and q == Fraction(1, 2)]
    radicand = product([(g, 2 * q) for g, q in surds])
    above: list[Expression] = [("sqrt", spelled(radicand))] if surds else []
    below: list[Expression] = []
    for g, q in [power for power in powers if power not in surds]:
        (above if q > 0 else below).append(_power(g, abs(q)))
    return above, below


def _power(g: Generator, q: Fraction) -> Expression:
    if g.kind == "exp":
        return "exp", spelled(g.arguments[0] * q)
    arguments = [spelled(x) for x in g.arguments]
    base = arguments[0] if g.kind == "root" else (g.kind, *arguments) if arguments else g.kind
    if q.numerator == 1 and q.denominator <= 2:
        return base if q == 1 else ("sqrt", base)
    return "^", base, _quotient(q, _ONE, _ONE)


def _quotient(q: Fraction, top: Expression, bottom: Expression) -> Expression:
    above, below = str(fmpq(q.numerator)), str(fmpq(q.denominator))
    places = math.ceil(math.log2(q.denominator))
    if len(below) > 3 and 10**places % q.denominator == 0:
        shifted = str(fmpq(q.numerator * 10**places // q.denominator)).zfill(places + 1)
        above, below = f"{shifted[:-places]}.{shifted[-places:]}".rstrip("0"), _ONE
    divisor = _times(below, bottom)
    return _times(above, top) if divisor == _ONE else ("/", _times(above, top), divisor)


def _times(*factors: Expression) -> Expression:
    kept = [e for e in factors if e != _ONE]
    return functools.reduce(lambda a, b: ("*", a, b), kept) if kept else _ONE
