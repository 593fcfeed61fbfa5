"""Bounds as sums of  coefficient · monomial · tr(K†AK ρ),  which are linear in the state ρ.

A state in a formula is Kψ/‖Kψ‖, for a matrix K and the states ψ of some variables. What it gives
is a quotient by ‖Kψ‖², and that divisor is the probability of the measurements in K. So it cancels
in a product such as p₁(X)·c(H M₁X), and the product is linear.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.limits.extended import times
from semantics.prover.trusted.validity.theory import INTERNAL, Unsupported
from semantics.quantum import rounding
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import Observable, kron, normalised

_ENTRIES = 2**21
_SUMMANDS = 20_000


class Atom(NamedTuple):
    """A number in [0, ∞] of which nothing else is known."""

    name: str
    counts: str = ""
    """For a natural: the constructor whose occurrences in the variable `name` it counts."""
    finite: bool = True


INFINITE_ATOM = Atom(f"{INTERNAL}∞", finite=False)

Monomial: TypeAlias = tuple[Atom, ...]
"""Sorted, with an atom repeated for each power."""


@attrs.frozen(eq=False)
class Register:
    """The state Kψ/‖Kψ‖, where ψ is the tensor product of the variables `inputs`."""

    kraus: Amplitudes
    inputs: tuple[str, ...] = ()
    measured: tuple[Register, ...] = ()
    """‖Kψ‖ is the product of the norms of these."""

    @property
    def width(self) -> int:
        return len(self.kraus).bit_length() - 1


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
    coefficient: float
    monomial: Monomial = ()
    factors: tuple[Factor, ...] = ()
    divisors: tuple[Register, ...] = ()
    """The squared norms that have not cancelled."""

    def __mul__(self, other: Summand) -> Summand:
        factors, divisors = [*self.factors, *other.factors], []
        for register in (*self.divisors, *other.divisors):
            norm = [f for f in factors if f.observable is ONE and f.registers[0] is register]
            if norm:
                factors.remove(norm[0])
            else:
                divisors.append(register)
        size = times(abs(self.coefficient), abs(other.coefficient))
        if math.isinf(size):
            raise Unsupported("a coefficient is too large")
        sign = math.copysign(1, self.coefficient) * math.copysign(1, other.coefficient)
        monomial = tuple(sorted((*self.monomial, *other.monomial)))
        return Summand(sign * size, monomial, tuple(factors), tuple(divisors))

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
    def observables(self) -> list[Observable]:
        return [f.observable for f in self.factors if isinstance(f.observable, Observable)]

    @property
    def positive(self) -> bool:
        return self.coefficient > 0 and all(a.positive for a in self.observables)

    def kraus(self, widths: Mapping[str, int]) -> Amplitudes:
        """K on the variables of `widths`, in order. Its axes: observed qubits, others, inputs."""
        if not self.linear:
            raise Unsupported("a bound is not linear in a state")
        idle = [x for x in widths if x not in self.inputs]
        blocks = [
            register.kraus.reshape(2**k, -1, register.kraus.shape[1])
            for f in self.factors
            for register, k in zip(f.registers, f.observable.qubits, strict=True)
        ]
        fitting(math.prod([b.size for b in blocks]) * 4 ** sum([widths[x] for x in idle]))
        blocks += [np.eye(2 ** widths[x], dtype=np.complex128)[None] for x in idle]
        k, order = kron(blocks, axes=3), [*self.inputs, *idle]
        split = k.reshape(*k.shape[:2], *[2 ** widths[x] for x in order])
        return split.transpose(0, 1, *[2 + order.index(x) for x in widths]).reshape(k.shape)

    def operator(self, widths: Mapping[str, int]) -> Amplitudes:
        """coefficient · K†AK"""
        matrix = kron([a.matrix for a in self.observables])
        return self.coefficient * pulled_back(self.kraus(widths), matrix)

    def root(self, widths: Mapping[str, int]) -> Amplitudes:
        """A matrix of norm 1 or 0, which vanishes on the states where the summand does."""
        k = normalised(self.kraus(widths))
        roots = kron([normalised(a.root) for a in self.observables])
        return normalised(rounding.product(roots, k.reshape(len(k), -1)).reshape(-1, k.shape[2]))


Form: TypeAlias = list[Summand]


def pulled_back(k: Amplitudes, matrix: Amplitudes) -> Amplitudes:
    """K†(A ⊗ I)K"""
    image = matrix @ k.reshape(len(k), -1)
    return k.reshape(-1, k.shape[2]).conj().T @ image.reshape(-1, k.shape[2])


def fitting(entries: int) -> None:
    if entries > _ENTRIES:
        raise OutOfBudget("too many qubits matter at once")


def constant(r: float) -> Form:
    if math.isinf(r):
        return [Summand(1.0, (INFINITE_ATOM,))]
    return [Summand(r)] if r else []


def value_of(form: Form) -> float | None:
    """The number that a form is, if it depends on no variable."""
    if any(s.inputs or set(s.monomial) - {INFINITE_ATOM} for s in form):
        return None
    if any(s.monomial and s.root({}).any() for s in form):
        return math.inf
    return math.fsum([s.operator({})[0, 0].real for s in form if not s.monomial])


def product(a: Form, b: Form) -> Form:
    """Multiplying out must not split a number that may be ∞ into parts of both signs."""
    for one, other in ((a, b), (b, a)):
        if not all(s.finite for s in one) and not all(s.positive for s in other):
            raise Unsupported("something that may be infinite is subtracted")
    if len(a) * len(b) > _SUMMANDS:
        raise OutOfBudget("a bound has too many summands")
    return [s * t for s in a for t in b]


def inputs_of(summands: Sequence[Summand], widths: Mapping[str, int]) -> dict[str, int]:
    """The variables that some summand looks at, with their widths."""
    used = {x: widths[x] for x in sorted({x for s in summands for x in s.inputs})}
    fitting(4 ** sum(used.values()))
    return used
