"""Section 2.1: cost structures (𝒦, +̂), behind one interface."""

import abc
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from semantics.core.calculus import Family
from semantics.limits.data import dissect
from semantics.limits.extended import INFINITY, times
from semantics.quantum.rounding import Amplitudes


class CostStructure[K](abc.ABC):
    """An ω-Kegelspitze with carrier K, and an operation +̂ that adds a cost to an element."""

    largest_constant: float = 1.0
    """The numerals up to this one are constants of the carrier."""

    forgetful: bool = False
    """Whether c +̂ a = a."""

    @property
    @abc.abstractmethod
    def bottom(self) -> K:
        """⊥"""

    @abc.abstractmethod
    def bary(self, p: float, a: K, q: float, b: K) -> K:
        """a +ₚ b. Its caller supplies q = 1 − p, which subtraction would lose when it is tiny."""

    @abc.abstractmethod
    def add(self, cost: float, a: K) -> K:
        """cost +̂ a"""

    @abc.abstractmethod
    def constant(self, r: float) -> K:
        """The element that the numeral r stands for; 0 stands for ⊥."""

    @abc.abstractmethod
    def coordinates(self, a: K) -> Mapping[Hashable, float]:
        """Numbers in [0, ∞] that determine `a` and grow with it. A missing one is 0."""

    def observe(self, value: Any) -> K:
        """The element that records a value of basic type; by default, only that there was one."""
        return self.constant(1.0)

    def show(self, a: K) -> str:
        return "{" + ", ".join(f"{key}: {x:.12g}" for key, x in self.coordinates(a).items()) + "}"

    @property
    def numeric(self) -> bool:
        """Whether the carrier is numbers, of which any two have a supremum."""
        return isinstance(self.bottom, float | int)

    def paid(self, cost: float) -> Any:
        """cost +̂ ⊥"""
        return self.add(cost, self.bottom)

    def scale(self, r: float, a: K) -> K:
        """r · a = a +ᵣ ⊥"""
        return self.bary(r, a, 1 - r, self.bottom)

    def convex(self, terms: Sequence[tuple[float, K]]) -> K:
        """Σ rᵢ·aᵢ, for Σ rᵢ ≤ 1. Summed in pairs, which the barycentric laws allow."""
        terms = [(r, a) for r, a in terms if r]
        if not terms:
            return self.bottom
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            odd = terms[len(terms) // 2 * 2 :]
            terms = [(r + s, self.bary(r / (r + s), a, s / (r + s), b)) for (r, a), (s, b) in pairs]
            terms += odd
        mass, a = terms[0]
        return a if mass >= 1 else self.scale(mass, a)


class Costs(CostStructure[float]):
    """([0, ∞], +)"""

    largest_constant = INFINITY
    bottom = 0.0

    def bary(self, p: float, a: float, q: float, b: float) -> float:
        return times(p, a) + times(q, b)

    def add(self, cost: float, a: float) -> float:
        return cost + a

    def constant(self, r: float) -> float:
        return r

    def coordinates(self, a: float) -> Mapping[Hashable, float]:
        return {"value": a}

    def show(self, a: float) -> str:
        return f"{a:.12g}"


class Expectations(Costs):
    """([0, ∞], +f)"""

    forgetful = True

    def add(self, cost: float, a: float) -> float:
        return a


class Probabilities(Expectations):
    """([0, 1], +f)"""

    largest_constant = 1.0


class _Pointwise[K](CostStructure[Mapping[Hashable, K]]):
    """Finitely supported maps into a convex cone, with forgetful addition."""

    forgetful = True

    @property
    def bottom(self) -> Mapping[Hashable, K]:
        return {}

    def bary(
        self, p: float, a: Mapping[Hashable, Any], q: float, b: Mapping[Hashable, Any]
    ) -> Mapping[Hashable, K]:
        mixed = {key: p * x for key, x in a.items()}
        for key, x in b.items():
            mixed[key] = mixed[key] + q * x if key in mixed else q * x
        return mixed

    def add(self, cost: float, a: Mapping[Hashable, K]) -> Mapping[Hashable, K]:
        return a


class Subdistributions(_Pointwise[float]):
    """Sub-distributions over the classical shapes of values."""

    def constant(self, r: float) -> Mapping[Hashable, float]:
        return {"constant": r} if r else {}

    def observe(self, value: Any) -> Mapping[Hashable, float]:
        return {dissect(value)[0]: 1.0}

    def coordinates(self, a: Mapping[Hashable, float]) -> Mapping[Hashable, float]:
        return a

    def mass(self, a: Mapping[Hashable, float]) -> float:
        return math.fsum(a.values())


class Subdensities(_Pointwise[Amplitudes]):
    """A sub-density matrix for each of the first `STATES` of a shape, on its first `QUBITS`."""

    STATES = 4
    QUBITS = 3

    def constant(self, r: float) -> Mapping[Hashable, Amplitudes]:
        return {"constant": np.full((1, 1), r, dtype=np.complex128)} if r else {}

    def observe(self, value: Any) -> Mapping[Hashable, Amplitudes]:
        shape, states = dissect(value)
        states = states[: self.STATES]
        halves = [psi.amplitudes.reshape(2 ** min(psi.width, self.QUBITS), -1) for psi in states]
        matrices = [half @ half.conj().T for half in halves] or [np.ones((1, 1), np.complex128)]
        return {f"{shape} #{i + 1}" if i else shape: rho for i, rho in enumerate(matrices)}

    def coordinates(self, a: Mapping[Hashable, Amplitudes]) -> Mapping[Hashable, float]:
        """Each entry's real or imaginary part, plus enough of the diagonal to make it monotone."""
        found: dict[Hashable, float] = {}
        for key, rho in a.items():
            rows = rho.tolist()
            for i, row in enumerate(rows):
                for j, entry in enumerate(row):
                    if entry or row[i] or rows[j][j]:
                        part = entry.real if i <= j else entry.imag
                        found[key, i, j] = (row[i].real + rows[j][j].real + part) / 3
        return found

    def mass(self, a: Mapping[Hashable, Amplitudes]) -> float:
        """The traces, counting the first state of each shape."""
        return math.fsum(rho.trace().real for key, rho in a.items() if " #" not in str(key))

    def show(self, a: Mapping[Hashable, Amplitudes]) -> str:
        def entry(z: complex) -> str:
            return f"{z:.6g}".replace("j", "i") if z.imag else f"{z.real + 0:.6g}"

        def matrix(rho: Amplitudes) -> str:
            rows = "; ".join(" ".join(map(entry, row)) for row in rho.round(15).tolist())
            return f"[{rows}]" if len(rho) > 1 else rows

        return "{" + ", ".join(f"{key}: {matrix(rho)}" for key, rho in a.items()) + "}"


class WithCost[K](CostStructure[tuple[float, K]]):
    """The product of ([0, ∞], +) with another cost structure."""

    def __init__(self, other: CostStructure[K]) -> None:
        self.other = other
        self.largest_constant = other.largest_constant

    @property
    def bottom(self) -> tuple[float, K]:
        return 0.0, self.other.bottom

    def bary(self, p: float, a: tuple[float, K], q: float, b: tuple[float, K]) -> tuple[float, K]:
        return times(p, a[0]) + times(q, b[0]), self.other.bary(p, a[1], q, b[1])

    def add(self, cost: float, a: tuple[float, K]) -> tuple[float, K]:
        return cost + a[0], self.other.add(cost, a[1])

    def constant(self, r: float) -> tuple[float, K]:
        return 0.0, self.other.constant(r)

    def observe(self, value: Any) -> tuple[float, K]:
        return 0.0, self.other.observe(value)

    def coordinates(self, a: tuple[float, K]) -> Mapping[Hashable, float]:
        return {("cost",): a[0], **self.other.coordinates(a[1])}

    def show(self, a: tuple[float, K]) -> str:
        return f"cost {a[0]:.12g}, {self.other.show(a[1])}"


class Forgetful[K](CostStructure[K]):
    """(𝒦, +f), on the Kegelspitze of another cost structure."""

    forgetful = True

    def __init__(self, other: CostStructure[K]) -> None:
        self.other = other
        self.largest_constant = other.largest_constant

    @property
    def bottom(self) -> K:
        return self.other.bottom

    def bary(self, p: float, a: K, q: float, b: K) -> K:
        return self.other.bary(p, a, q, b)

    def add(self, cost: float, a: K) -> K:
        return a

    def constant(self, r: float) -> K:
        return self.other.constant(r)

    def observe(self, value: Any) -> K:
        return self.other.observe(value)

    def coordinates(self, a: K) -> Mapping[Hashable, float]:
        return self.other.coordinates(a)

    def show(self, a: K) -> str:
        return self.other.show(a)


STRUCTURES: Family[CostStructure[Any]] = Family("structures", traced=False)

OBSERVANT = "cost_and_density"
"""The one that tells the most programs apart."""

BUILT_IN = [
    STRUCTURES.rule("cost")(Costs()),
    STRUCTURES.rule("expectation")(Expectations()),
    STRUCTURES.rule("probability")(Probabilities()),
    STRUCTURES.rule("distribution")(Subdistributions()),
    STRUCTURES.rule("density")(Subdensities()),
    STRUCTURES.rule("cost_and_distribution")(WithCost(Subdistributions())),
    STRUCTURES.rule(OBSERVANT)(WithCost(Subdensities())),
]
