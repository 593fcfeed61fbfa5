"""Complex numbers, and arrays of them, as rational combinations of products of known numbers.

Every rewriting here is an identity, so a sum that cancels is zero. One that does not cancel may be
zero too. Ball arithmetic then decides: it separates the sum from 0 or, if the sum is algebraic,
shows it to be smaller than any nonzero number of its degree and height. What neither settles
raises `OutOfBudget`.

A product that would have too many terms becomes *rough*: from then on, only a ball that contains
it is known. A rough number can still be shown to be positive, but not to be zero.
"""

import contextlib
import functools
import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

import attrs
import numpy as np
from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat

from semantics.core.errors import OutOfBudget
from semantics.exact import deadline

_PRECISIONS = [64 * 4**k for k in range(6)]
_PRODUCTS = 100_000
_TERMS, _WORK = 64, 400_000
"""Unless it is algebraic, a product turns rough past so many terms of an array, or such work."""
_ROUGH_BITS = 384
_BITS = 1_000_000
_RATIONALISED = 128
"""Up to this degree, dividing by a sum of square roots gives another."""

_VALUES: Mapping[str, Callable[..., Any]] = {
    "rough": lambda: acb(1),
    "pi": acb.pi,
    "root": lambda x: x,
    "exp": acb.exp,
    "asin": lambda x: acb(x.real.asin()),
    "^": operator.pow,
}


@attrs.frozen(eq=False)
class Generator:
    """A `turn` is e^(iθ), and its qth power is e^(iqθ). The other kinds are positive."""

    kind: str
    arguments: tuple[Exact, ...]
    base: Exact | None
    """The same number in terms of earlier generators, if it can be written so."""
    rank: int = attrs.Factory(itertools.count().__next__)

    @property
    def algebraic(self) -> bool:
        return self.base is not None and self.base.algebraic

    def ball(self, q: Fraction, bits: int) -> acb:
        xs, exponent = [x.ball(bits) for x in self.arguments], fmpq(q.numerator, q.denominator)
        if self.kind == "turn":
            return acb(0, xs[0].real * exponent).exp()
        return acb(_VALUES[self.kind](*xs).real ** arb(exponent))


@attrs.frozen(eq=False)
class Monomial:
    """A product of rational powers of generators, the earliest first. It is never 0."""

    powers: tuple[tuple[Generator, Fraction], ...]
    _balls: dict[int, acb] = attrs.field(factory=dict, repr=False)

    def ball(self, bits: int) -> acb:
        if bits not in self._balls:
            with ctx.workprec(bits):
                factors = [g.ball(q, bits) for g, q in self.powers]
                self._balls[bits] = functools.reduce(operator.mul, factors, acb(1))
        return self._balls[bits]


_INTERNED: WeakValueDictionary[Any, Any] = WeakValueDictionary()
_UNIT = _INTERNED[()] = Monomial(())
_ROUGH = Monomial(((Generator("rough", (), None), Fraction(1)),))
"""1, as the only monomial of a rough number. Its coefficient is a ball, or an array with some."""


def generator(kind: str, *arguments: Exact, base: Exact | None = None) -> Generator:
    found: Generator = _INTERNED.setdefault((kind, *arguments), Generator(kind, arguments, base))
    return found


def product(powers: Iterable[tuple[Generator, Fraction]]) -> Exact:
    """Π g^q. Whole powers are multiplied out, unless that would mean dividing by a sum."""
    exponents: dict[Generator, Fraction] = defaultdict(Fraction)
    for g, q in powers:
        exponents[g] += q
    factors = []
    for g, q in exponents.items():
        whole = math.floor(q)
        if g.base is None or not whole:
            continue
        if whole > 0 or g.kind == "turn" or g.base.rational is not None:
            turned_back = whole < 0 and g.kind == "turn"
            factors.append(g.base.conj() ** -whole if turned_back else g.base**whole)
            exponents[g] -= whole
    key = tuple(sorted([(g, q) for g, q in exponents.items() if q], key=lambda p: p[0].rank))
    monomial = _INTERNED.setdefault(key, Monomial(key))
    return functools.reduce(operator.mul, factors, Exact({monomial: fmpq(1)}))


@functools.lru_cache(maxsize=2**16)
def _times(m: Monomial, n: Monomial) -> Exact:
    return product(m.powers + n.powers)


@functools.lru_cache(maxsize=2**12)
def _conjugate(m: Monomial) -> Exact:
    return product([(g, -q if g.kind == "turn" else q) for g, q in m.powers])


type Operand = "Exact | int | Fraction | fmpq"


class Exact:
    """Σ coefficient · monomial. The coefficients are all `fmpq`, or all arrays of them.

    `==` says whether two scalars are written alike. For their values, use `is_zero` and `sign`.
    """

    __slots__ = ("terms",)
    __array_ufunc__ = None

    def __init__(self, terms: Mapping[Monomial, Any]) -> None:
        if _ROUGH in terms:
            terms = {_ROUGH: _with_zeros(_ball(terms, _ROUGH_BITS))}
        self.terms = {m: c for m, c in terms.items() if _nonzero(c)}
        if not self.terms:  # an array keeps its shape
            self.terms = {_UNIT: next(iter(terms.values()))}

    @staticmethod
    def of(x: Operand | np.ndarray) -> Exact:
        """A rational, or an array of them. The floats of an array are read bit for bit."""
        if isinstance(x, Exact):
            return x
        if isinstance(x, np.ndarray):
            entries = np.fromiter(map(_fmpq, x.ravel().tolist()), dtype=object, count=x.size)
            return Exact({_UNIT: entries.reshape(x.shape)})
        if isinstance(x, float):
            raise TypeError("a float is not an exact number")
        return Exact({_UNIT: _fmpq(x)})

    @staticmethod
    def sum(terms: Iterable[tuple[Exact, Any]]) -> Exact:
        """Σ scalar · coefficient, of at least one term."""
        total: dict[Monomial, Any] = {}
        for scalar, coefficient in terms:
            for m, q in scalar.terms.items():
                c = coefficient if q == 1 else coefficient * q
                total[m] = total[m] + c if m in total else c
        return Exact(total)

    @property
    def shape(self) -> tuple[int, ...]:
        return getattr(next(iter(self.terms.values())), "shape", ())

    @property
    def rational(self) -> Any:
        """The `fmpq`, or the array of them, if no generator occurs. Otherwise None."""
        return self.terms.get(_UNIT) if len(self.terms) == 1 else None

    @property
    def algebraic(self) -> bool:
        return all(g.algebraic for g in self._exponents())

    @property
    def rough(self) -> bool:
        return _ROUGH in self.terms

    @property
    def cancelled(self) -> bool:
        """Whether it is written as 0, which is quicker to ask than whether it is 0."""
        return self.rational is not None and not _nonzero(self.rational)

    def monomials(self) -> list[Exact]:
        """A rough number has none that are known."""
        return [Exact({m: fmpq(1)}) for m in self.terms if m is not _ROUGH]

    def map(self, linear: Callable[[Any], Any]) -> Exact:
        """The image under a function that is linear and rational, such as a transposition."""
        with ctx.workprec(_ROUGH_BITS) if self.rough else _AS_IT_IS:
            return Exact({m: linear(c) for m, c in self.terms.items()})

    def reshape(self, *shape: int) -> Exact:
        return self.map(lambda c: c.reshape(shape))

    def combine(self, other: Exact, bilinear: Callable[[Any, Any], Any]) -> Exact:
        if self.rough or other.rough or self._too_long(other):
            deadline.check()
            with ctx.workprec(_ROUGH_BITS):
                return Exact({_ROUGH: bilinear(self.ball(_ROUGH_BITS), other.ball(_ROUGH_BITS))})

        def products() -> Iterator[tuple[Exact, Any]]:
            for m, a in self.terms.items():
                deadline.check()
                yield from ((_times(m, n), bilinear(a, b)) for n, b in other.terms.items())

        return Exact.sum(products())

    def _too_long(self, other: Exact) -> bool:
        pairs = len(self.terms) * len(other.terms)
        if pairs <= _TERMS or pairs > _PRODUCTS:
            return pairs > _PRODUCTS
        entries = max(math.prod(self.shape), math.prod(other.shape))
        wide = entries > 1 and max(len(self.terms), len(other.terms)) > _TERMS
        return (wide or pairs * (entries + 50) > _WORK) and not (self.algebraic and other.algebraic)

    def __getitem__(self, index: Any) -> Exact:
        return self.map(operator.itemgetter(index))

    def __add__(self, other: Operand) -> Exact:
        other, total = Exact.of(other), dict(self.terms)
        assert self.shape == other.shape
        with ctx.workprec(_ROUGH_BITS) if self.rough else _AS_IT_IS:
            for m, c in other.terms.items():
                total[m] = total[m] + c if m in total else c
        return Exact(total)

    def __neg__(self) -> Exact:
        return self.map(operator.neg)

    def __sub__(self, other: Operand) -> Exact:
        return self + -Exact.of(other)

    def __rsub__(self, other: Operand) -> Exact:
        return -self + other

    def __mul__(self, other: Operand) -> Exact:
        other = Exact.of(other)
        for x, y in ((self, other), (other, self)):
            if isinstance(q := y.rational, fmpq):
                return x if q == 1 else x.map(functools.partial(operator.mul, q))
        return self.combine(other, operator.mul)

    __radd__, __rmul__ = __add__, __mul__

    def __matmul__(self, other: Exact) -> Exact:
        return self.combine(other, _matrix_product)

    def __truediv__(self, other: Operand) -> Exact:
        return self * Exact.of(other)._inverse()

    def __rtruediv__(self, other: Operand) -> Exact:
        return self._inverse() * other

    def __pow__(self, n: int) -> Exact:
        if n < 2:
            return self._inverse() ** -n if n < 0 else self if n else Exact.of(1)
        root = self ** (n // 2)
        if root.rough and not arb(2) ** -_BITS < abs(root.ball(_ROUGH_BITS)) < arb(2) ** _BITS:
            raise OutOfBudget("a number has too many digits")
        if not root.rough and sum([c.height_bits() for c in root.terms.values()]) > _BITS:
            root = Exact({_ROUGH: root.ball(_ROUGH_BITS)})
        return root * root * self ** (n % 2)

    def _inverse(self) -> Exact:
        if self.is_zero():
            raise ZeroDivisionError
        if self.rough:
            return Exact.of(1).combine(self, operator.truediv)
        (m, c), *others = self.terms.items()
        if not others:
            return product([(g, -q) for g, q in m.powers]) * Exact.of(1 / c)
        small = self.algebraic and self._degree() <= _RATIONALISED
        if small and not (other := self._flipped()).is_zero() and other != self:
            return other / (self * other)
        if not self.imag.is_zero():
            return self.conj() / (self * self.conj())
        size = self * (sign := self.sign())
        return product([(generator("root", size, base=size), Fraction(-1))]) * sign

    def _flipped(self) -> Exact:
        """a − b·√g for a + b·√g, where √g is the last root taken. Itself, if that is odd."""
        g, exponents = max(self._exponents().items(), key=lambda item: item[0].rank)
        n = math.lcm(*[q.denominator for q in exponents])
        odd = {m for m in self.terms if dict(m.powers).get(g, 0) * n % 2 and n % 2 == 0}
        return Exact({m: -c if m in odd else c for m, c in self.terms.items()})

    def conj(self) -> Exact:
        if self.rough:
            return self.map(lambda c: np.conjugate(c * acb(1)))
        return Exact.sum([(_conjugate(m), c) for m, c in self.terms.items()])

    @property
    def H(self) -> Exact:
        return self.conj().map(np.transpose)

    @property
    def real(self) -> Exact:
        return (self + self.conj()) * fmpq(1, 2)

    @property
    def imag(self) -> Exact:
        return (self.conj() - self) * I * fmpq(1, 2)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Exact) and not self.rough and self.terms == other.terms
        )

    def __hash__(self) -> int:
        return id(self) if self.rough else hash(frozenset(self.terms.items()))

    def __bool__(self) -> bool:
        return not self.is_zero()

    def __repr__(self) -> str:
        return f"<Exact {self.approximate()}>"

    def ball(self, bits: int) -> Any:
        """An `acb` that contains the number, or an array of them."""
        return _ball(self.terms, bits)

    def enclosure(self, bits: int) -> Any:
        """A ball with about this many correct bits, however much cancels. The number is not 0,
        unless it is written so. A rough number may have fewer."""
        ball = self.ball(bits)
        if ball.rel_accuracy_bits() > (16 if self.rough else bits - 32):
            return ball
        return self._refined(lambda ball: ball.rel_accuracy_bits() > bits)

    def is_zero(self) -> bool:
        if self.rough and all(x.contains(0) for x in np.ravel(self.ball(_ROUGH_BITS))):
            raise OutOfBudget("a number has too many terms to tell whether it is 0")
        if len(self.terms) == 1:
            return self.cancelled
        if self.shape:
            return all(self[tuple(index)].is_zero() for index in np.argwhere(self.written()))
        if not self.ball(_PRECISIONS[0]).contains(0):
            return False
        if self._vanishes():
            return True
        self._refined(lambda ball: not ball.contains(0))
        return False

    def sign(self) -> int:
        """Of the real part."""
        ball = self.rational if self.rational is not None else self.ball(_PRECISIONS[0]).real
        if not (ball > 0 or ball < 0) and not self.real.is_zero():
            ball = self._refined(lambda ball: ball.real > 0 or ball.real < 0).real
        return int(ball > 0) - int(ball < 0)

    def written(self) -> np.ndarray:
        """Which entries of an array have a term. The others are 0."""
        mask: np.ndarray = np.any([c.astype(bool) for c in self.terms.values()], axis=0)
        return mask

    def cleared(self) -> Exact:
        """A positive multiple in which no sum is a divisor."""
        exponents = self._exponents()
        divisors = [g for g, qs in exponents.items() if g.base is not None and min(qs) < 0]
        if not divisors:
            return self
        g = max(divisors, key=lambda g: g.rank)
        power = g, Fraction(math.ceil(-min(exponents[g])))
        return Exact.sum(
            [(product([*m.powers, power]), c) for m, c in self.terms.items()]
        ).cleared()

    def _exponents(self) -> dict[Generator, list[Fraction]]:
        found = defaultdict(list)
        for g, q in [power for m in self.terms for power in m.powers]:
            found[g].append(q)
        return found

    def _refined(self, settled: Callable[[acb], bool]) -> Any:
        for bits in _PRECISIONS:
            deadline.check()
            if settled(ball := self.ball(bits)):
                return ball
        raise OutOfBudget("a number is too near 0 to tell whether it is 0")

    def _vanishes(self) -> bool:
        """Whether each product of transcendental generators has the coefficient 0."""
        parts = defaultdict(list)
        for m, c in self.cleared().terms.items():
            algebraic = product([(g, q) for g, q in m.powers if g.algebraic])
            parts[tuple([(g, q) for g, q in m.powers if not g.algebraic])].append((algebraic, c))
        return all(Exact.sum(part)._is_algebraic_zero() for part in parts.values())

    def _is_algebraic_zero(self) -> bool:
        """Liouville: a nonzero algebraic number of degree d and height h is at least 2^(−d·h)."""
        least = arb(2) ** (-self._degree() * self._height())
        return bool(self._refined(lambda x: not x.contains(0) or abs(x) < least).contains(0))

    def _degree(self) -> int:
        """At least the degree of an algebraic number."""
        return math.prod([math.lcm(*ns) for ns in self._roots(defaultdict(set)).values()])

    def _roots(self, found: dict[Generator, set[int]]) -> dict[Generator, set[int]]:
        """Which roots of which generators make a field that contains the number."""
        for g, exponents in self._exponents().items():
            if g.base is not None and g not in found:
                g.base._roots(found)
            found[g].update([q.denominator for q in exponents])
        return found

    def _height(self) -> int:
        """At least the logarithmic Weil height, in bits:  h(P(x⃗)) ≤ log ‖P‖₁ + Σ degᵢ(P)·h(xᵢ)"""
        below = math.lcm(*[int(c.q) for c in self.terms.values()])
        bits = int(below + sum([abs(c) * below for c in self.terms.values()])).bit_length()
        for g, qs in self._exponents().items():
            assert g.base is not None
            bits += math.ceil(2 * max(map(abs, qs)) * g.base._height())
        return bits

    def approximate(self) -> Any:
        """A complex float, or an array of them, in which cancellation has lost few digits."""
        if not self.shape:
            return self._rounded()
        if self.rough:
            return np.frompyfunc(_nearest, 1, 1)(self.ball(_ROUGH_BITS)).astype(complex)
        with np.errstate(all="ignore"):
            terms = [_floats(c) * complex(m.ball(128)) for m, c in self.terms.items()]
            total = np.sum(terms, axis=0)
            accurate = np.abs(total) >= np.abs(terms).sum(axis=0) / 64
        for index in map(tuple, np.argwhere(~accurate)):
            total[index] = self[index]._rounded()
        return total

    def _rounded(self) -> complex:
        for bits in _PRECISIONS[1:-2]:
            if (ball := self.ball(bits)).rel_accuracy_bits() > 60:
                break
        return _nearest(ball)

    def __float__(self) -> float:
        return self._rounded().real


def _ball(terms: Mapping[Monomial, Any], bits: int) -> Any:
    with ctx.workprec(bits):
        return functools.reduce(operator.add, [c * m.ball(bits) for m, c in terms.items()])


def _nearest(ball: acb) -> complex:
    return complex(*[0.0 if x.contains(0) else float(x) for x in (ball.real, ball.imag)])


_with_zeros = np.frompyfunc(lambda ball: fmpq(0) if ball.is_zero() else ball, 1, 1)
_AS_IT_IS = contextlib.nullcontext()


def _nonzero(c: Any) -> bool:
    return bool(np.count_nonzero(c) if isinstance(c, np.ndarray) else c)


def _fmpq(x: Any) -> fmpq:
    return fmpq(*x.as_integer_ratio()) if isinstance(x, Fraction | float) else fmpq(x)


def _floats(c: np.ndarray) -> np.ndarray:
    try:
        return c.astype(float)
    except OverflowError:
        return np.full(c.shape, math.nan)


def _matrix_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    rows, columns = np.nonzero(a)
    if len(rows) > 2 * len(a) and b.size:
        matrix: Any = acb_mat if isinstance(a[0, 0], acb) else fmpq_mat
        entries = (matrix(a.tolist()) * matrix(b.tolist())).entries()
        return np.fromiter(entries, dtype=object, count=len(entries)).reshape(len(a), -1)
    result, previous = np.full((len(a), b.shape[1]), fmpq(0), dtype=object), -1
    for i, j in zip(rows.tolist(), columns.tolist(), strict=True):  # most gates are sparse
        term = b[j] if a[i, j] == 1 else b[j] * a[i, j]
        result[i], previous = result[i] + term if i == previous else term, i
    return result


PI = product([(generator("pi"), Fraction(1))])
I = product([(generator("turn", PI, base=Exact.of(-1)), Fraction(1, 2))])  # noqa: E741
