"""Bounds as sums of  coefficient · monomial · tr(K†AK ρ),  which are linear in the state ρ.

A state in a formula is Kψ/‖Kψ‖, for a matrix K and the states ψ of some variables. What it gives
is a quotient by ‖Kψ‖², and that divisor is the probability of the measurements in K. So it cancels
in a product such as p₁(X)·c(H M₁X), and the product is linear.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.exact.extended import Extended
from semantics.exact.functions import power, turn
from semantics.exact.matrices import identity, kron
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.registers import Register, fitting
from semantics.prover.trusted.validity.theory import INTERNAL, Unsupported
from semantics.refinement.logic.observables import Observable

_SUMMANDS = 20_000


class Atom(NamedTuple):
    """A number in [0, ∞] of which nothing else is known; or a power, which may be complex."""

    name: str
    counts: str = ""
    """For a natural: the constructor whose occurrences in the variable `name` it counts."""
    finite: bool = True
    base: Exact | None = None
    """If there is one, which is not 0: the atom is this to the power of the natural."""

    @property
    def size(self) -> Atom:
        return Atom(self.name, self.counts, self.finite)

    @property
    def oscillates(self) -> bool:
        return self.base is not None and (bool(self.base.imag) or self.base.sign() < 0)


INFINITE_ATOM = Atom(f"{INTERNAL}∞", finite=False)

type Monomial = tuple[Atom, ...]
"""In the order that `monomial` gives, with an atom repeated for each power."""


def monomial(atoms: Iterable[Atom]) -> Monomial:
    """Their product, in which rⁿ·sⁿ is (r·s)ⁿ."""
    plain, bases = [], dict[Atom, Exact]()
    for n in atoms:
        if n.base is None:
            plain.append(n)
        else:
            bases[n.size] = n.base * bases.get(n.size, 1)
    return *sorted(plain), *[n._replace(base=bases[n]) for n in sorted(bases) if bases[n] - 1]


@attrs.frozen
class Hole:
    """An observable that is still to be found."""

    qubits: tuple[int, ...]


ONE = Observable(np.ones((1, 1), dtype=np.complex128), (0,))


class Factor(NamedTuple):
    """⟨Kψ|A|Kψ⟩, over some registers side by side. With A = `ONE` it is ‖Kψ‖²."""

    observable: Observable | Hole
    registers: tuple[Register, ...]


@attrs.frozen
class Summand:
    coefficient: Exact
    monomial: Monomial = ()
    factors: tuple[Factor, ...] = ()
    divisors: tuple[Register, ...] = ()
    """The squared norms that have not cancelled."""
    wave: bool = False
    """Whether it comes from a cosine. It may then be complex, though its whole form is real."""

    def __mul__(self, other: Summand) -> Summand:
        factors, divisors = [*self.factors, *other.factors], []
        for register in (*self.divisors, *other.divisors):
            norm = [f for f in factors if f.observable is ONE and f.registers[0] is register]
            if norm:
                factors.remove(norm[0])
            else:
                divisors.append(register)
        atoms = monomial((*self.monomial, *other.monomial))
        coefficient = self.coefficient * other.coefficient
        return Summand(coefficient, atoms, tuple(factors), tuple(divisors), self.wave or other.wave)

    @property
    def inputs(self) -> list[str]:
        return [x for f in self.factors for register in f.registers for x in register.inputs]

    @property
    def linear(self) -> bool:
        return not self.divisors and len(set(self.inputs)) == len(self.inputs)

    @property
    def finite(self) -> bool:
        return all(atom.finite for atom in self.monomial)

    @property
    def sized(self) -> bool:
        """Whether it is a constant, or a multiple of one size."""
        plain = [n for n in self.monomial[:1] if n.counts and n.base is None]
        return not (self.factors or self.wave) and len(plain) == len(self.monomial)

    @property
    def observables(self) -> list[Observable]:
        return [f.observable for f in self.factors if isinstance(f.observable, Observable)]

    @property
    def positive(self) -> bool:
        if self.wave:
            return False
        return self.coefficient.sign() >= 0 and all(a.semidefinite for a in self.observables)

    @property
    def weight(self) -> Exact:
        """The coefficient, over the squared norms that `kraus` leaves out."""
        norms = [register.norm2 for f in self.factors for register in f.registers]
        return self.coefficient / math.prod(norms, start=Exact.of(1))

    def kraus(self, widths: Mapping[str, int]) -> Exact:
        """K on the variables of `widths`, in order. Its axes: observed qubits, others, inputs."""
        if not self.linear:
            raise Unsupported("a bound is not linear in a state")
        idle = [x for x in widths if x not in self.inputs]
        blocks = [
            register.kraus.reshape(2**k, -1, register.kraus.shape[1])
            for f in self.factors
            for register, k in zip(f.registers, f.observable.qubits, strict=True)
        ]
        blocks += [identity(2 ** widths[x])[None] for x in idle]
        fitting(math.prod([n for block in blocks for n in block.shape]))
        k, order = kron(blocks, axes=3), [*self.inputs, *idle]
        split = k.reshape(*k.shape[:2], *[2 ** widths[x] for x in order])
        axes = 0, 1, *[2 + order.index(x) for x in widths]
        return split.map(lambda c: c.transpose(axes)).reshape(*k.shape)

    def operator(self, widths: Mapping[str, int]) -> Exact:
        """weight · K†(A ⊗ I)K"""
        k = self.kraus(widths)
        fitting(k.shape[0] ** 2)
        return pulled_back(k, kron([a.exact for a in self.observables])) * self.weight


type Form = list[Summand]


def pulled_back(k: Exact, matrix: Exact) -> Exact:
    """K†(A ⊗ I)K"""
    observed, _, inputs = k.shape
    return k.reshape(-1, inputs).H @ (matrix @ k.reshape(observed, -1)).reshape(-1, inputs)


def constant(r: Extended | int) -> Form:
    if isinstance(r, float):
        return [Summand(Exact.of(1), (INFINITE_ATOM,))]
    return [] if Exact.of(r).cancelled else [Summand(Exact.of(r))]


def value_of(form: Form) -> Extended | None:
    """The number that a form is, if it depends on no variable."""
    if any(s.inputs or set(s.monomial) - {INFINITE_ATOM} for s in form):
        return None
    if any(len(s.observables) < len(s.factors) for s in form):
        return None
    values = [s.operator({})[0, 0] if s.factors else s.coefficient for s in form]
    if any(s.monomial and x for s, x in zip(form, values, strict=True)):
        return math.inf
    return sum(values, Exact.of(0))


def product(a: Form, b: Form) -> Form:
    """Multiplying out must not split a number that may be ∞ into parts of both signs."""
    for one, other in ((a, b), (b, a)):
        if not all(s.finite for s in one) and not all(s.positive for s in other):
            raise Unsupported("something that may be infinite is subtracted")
    if len(a) * len(b) > _SUMMANDS:
        raise OutOfBudget("a bound has too many summands")
    return [s * t for s in a for t in b]


def at(m: Monomial, sizes: Mapping[Atom, Mapping[Atom | None, int]]) -> Form:
    """A monomial, with linear forms in the place of some sizes. None stands for the constant 1."""
    found = constant(1)
    for n in m:
        size = linear(sizes.get(n.size, {n.size: 1}))
        factor = size if n.base is None else exponential(n.base, size)
        found = [s * t for s in found for t in factor]
    return found


def linear(size: Mapping[Atom | None, int]) -> Form:
    return [Summand(Exact.of(k), (n,) if n else ()) for n, k in size.items()]


def exponential(r: Exact, exponent: Form) -> Form:
    """r^exponent, for summands that are `sized`. They are whole, unless r > 0."""
    return [_raised(lambda c: power(r, c), exponent)]


def cosine(angle: Form) -> Form:
    """(e^(i·angle) + e^(−i·angle)) / 2, for summands that are `sized`."""
    half = Summand(Exact.of(1) / 2, wave=True)
    return [half * _raised(turn, angle), half * _raised(lambda c: turn(-c), angle)]


def _raised(power_of: Callable[[Exact], Exact], exponent: Form) -> Summand:
    found = Summand(Exact.of(1))
    for s in exponent:
        base = power_of(s.coefficient)
        powers = tuple([n._replace(base=base) for n in s.monomial])
        found *= Summand(Exact.of(1), powers) if powers else Summand(base)
    return found


def reciprocal(form: Form) -> Form | None:
    """Of c·rⁿ·sᵐ·…, with c other than 0. None for any other form."""
    match form:
        case [Summand(c, powers, (), (), False)] if c and all(n.base is not None for n in powers):
            inverses = [n._replace(base=1 / n.base) for n in powers if n.base is not None]
            return [Summand(1 / c, monomial(inverses))]
    return None


def inputs_of(summands: Sequence[Summand], widths: Mapping[str, int]) -> dict[str, int]:
    """The variables that some summand looks at, with their widths."""
    used = {x: widths[x] for x in sorted({x for s in summands for x in s.inputs})}
    fitting(4 ** sum(used.values()))
    return used
