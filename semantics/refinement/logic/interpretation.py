"""Figure 10: ρ ⊨ φ, ⟦S⟧ρ and ⟦Θ⟧, by the denotation of figure 7 alone.

A quantifier ranges over samples that the caller supplies. So "every v" means "every v tried":
a failure of it is a fact, and a success is only evidence.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

from semantics.core.errors import OutOfBudget
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Meaning, Number, Valuation
from semantics.cs.interpreter import DENOTATION, Interpreter
from semantics.limits.data import Data
from semantics.quantum.states import State
from semantics.refinement.logic.floating import calculate, expected
from semantics.refinement.logic.syntax import (
    And,
    Annotated,
    Arithmetic,
    Binding,
    Bounded,
    Cases,
    Compare,
    Conditional,
    Context,
    Count,
    Dependent,
    Exists,
    Expectation,
    Forall,
    Formula,
    Implies,
    Instantiated,
    Iterate,
    Narrow,
    Not,
    Or,
    Probability,
    Refined,
    RType,
    Truth,
    unrefined,
)

TOLERANCE = 1e-9
"""Numbers this close, relative to their size, count as equal."""

Samples = Callable[[RType, Valuation], Iterable[Any]]
"""Values of the skeleton of a type, to try where a quantifier ranges over it under ρ.

Those that do not lie in the type are passed over. A function may be a Python function.
"""


def number(d: Interpreter, value: Any) -> float:
    """A real, an element of a numeric carrier or a natural, as a float.

    Raises `OutOfBudget` if it is a limit that could not be solved for.
    """
    if isinstance(value, Data):
        return occurrences("s", value)
    if isinstance(value, float | int):
        return float(value)
    element = d.limit(value)
    if not element.exact:
        raise OutOfBudget(element.why)
    return float(element.value)


def occurrences(c: str, value: Any) -> float:
    parts = [value]
    for part in parts:
        parts += part.args if isinstance(part, Data) else ()
    return float(sum([isinstance(part, Data) and part.c == c for part in parts]))


@DENOTATION.rule(Arithmetic)
def arithmetic(d: Interpreter, t: Arithmetic, rho: Valuation) -> Any:
    """⟦T₀ ∘ T₁⟧ρ = ⟦T₀⟧ρ ∘ ⟦T₁⟧ρ"""
    return Number(calculate(t.operator, *[number(d, d.denote(u, rho)) for u in t.operands]))


@DENOTATION.rule(Probability)
def probability(d: Interpreter, t: Probability, rho: Valuation) -> Any:
    """⟦p_b(V)⟧ρ = p_b ⟦V⟧ρ"""
    return Number(d.quantum.p(t.b, d.denote(t.state, rho)))


@DENOTATION.rule(Expectation)
def expectation(d: Interpreter, t: Expectation, rho: Valuation) -> Any:
    """⟦tr(A, V)⟧ρ = ⟨ψ|A ⊗ I|ψ⟩ for |ψ⟩ = ⟦V⟧ρ, and 0 if A is wider than |ψ⟩"""
    states = [d.denote(v, rho) for v in t.states]
    if any(psi.width < k for psi, k in zip(states, t.observable.qubits, strict=True)):
        return Number(0)
    d.quantum.afford(states)
    return Number(expected(t.observable, [psi.amplitudes for psi in states]))


@DENOTATION.rule(Count)
def count(d: Interpreter, t: Count, rho: Valuation) -> Any:
    """⟦count(c, V)⟧ρ is how often c occurs in ⟦V⟧ρ"""
    return Number(occurrences(t.c, d.denote(t.data, rho)))


@DENOTATION.rule(Conditional)
def conditional(d: Interpreter, t: Conditional, rho: Valuation) -> Any:
    """⟦if φ then T₀ else T₁⟧ρ = ⟦T₀⟧ρ if ρ ⊨ φ, and ⟦T₁⟧ρ otherwise"""
    taken = t.then if Model(d, tolerance=0).satisfies(rho, t.condition) else t.otherwise
    return Number(number(d, d.denote(taken, rho)))


@DENOTATION.rule(Iterate)
def iterate(d: Interpreter, t: Iterate, rho: Valuation) -> Any:
    """⟦(λX.T)ᴺ V⟧ρ applies ⟦λX.T⟧ρ to ⟦V⟧ρ, ⟦N⟧ρ times"""
    value = d.denote(t.start, rho)
    for _ in range(int(number(d, d.denote(t.n, rho)))):
        value = d.denote(t.step, {**rho, t.x: value})
    return value


@DENOTATION.rule(Annotated)
def annotation(d: Interpreter, t: Annotated, rho: Valuation) -> Any:
    """⟦(T : S)⟧ρ = ⟦T⟧ρ. Its ghosts occur only in hints, so any value will do for them"""
    return Meaning(t.body, {**rho, **dict.fromkeys(t.ghosts, 0.0)})


@DENOTATION.rule(Instantiated)
def instantiation(d: Interpreter, t: Instantiated, rho: Valuation) -> Any:
    """⟦T @[V]⟧ρ = ⟦T⟧ρ"""
    return Meaning(t.body, rho)


def _no_samples(s: RType, rho: Valuation) -> Iterable[Any]:
    raise OutOfBudget("a quantifier ranges over infinitely many values")


class Model:
    """The relations of figure 10, in the cost structure of `d`, whose carrier is numeric.

    Each raises `OutOfBudget` where it needs a limit that cannot be solved for.
    """

    def __init__(
        self, d: Interpreter, samples: Samples = _no_samples, tolerance: float = TOLERANCE
    ) -> None:
        self.d, self.samples, self.tolerance = d, samples, tolerance

    def satisfies(self, rho: Valuation, phi: Formula) -> bool:
        """ρ ⊨ φ"""
        match phi:
            case Truth(value):
                return value
            case Compare(relation, left, right):
                return self._related(relation, self.d.denote(left, rho), self.d.denote(right, rho))
            case Narrow(state, qubits):
                return bool(self.d.denote(state, rho).width <= qubits)
            case Not(body):
                return not self.satisfies(rho, body)
            case And(a, b):
                return self.satisfies(rho, a) and self.satisfies(rho, b)
            case Or(a, b):
                return self.satisfies(rho, a) or self.satisfies(rho, b)
            case Implies(a, b):
                return not self.satisfies(rho, a) or self.satisfies(rho, b)
            case Forall(x, sort, body):
                return all(self.satisfies({**rho, x: v}, body) for v in self._all(sort, rho))
            case Exists(x, sort, body):
                return any(self.satisfies({**rho, x: v}, body) for v in self._all(sort, rho))
        assert isinstance(phi, Cases)
        v = self.d.denote(phi.scrutinee, rho)
        if v.c == phi.c:
            return self.satisfies({**rho, **dict(zip(phi.xs, v.args, strict=True))}, phi.match)
        return self.satisfies({**rho, phi.y: v}, phi.default)

    def contains(self, rho: Valuation, s: RType, value: Any) -> bool:
        """value ∈ ⟦S⟧ρ"""
        match s:
            case Dependent(x, domain, codomain):
                return all(
                    self.contains({**rho, x: v}, codomain, self.d.call(value, v))
                    for v in self.members(domain, rho)
                )
            case Bounded(x, bound, body):
                members = self.members(bound, rho)
                return all(self.contains({**rho, x: v}, body, value) for v in members)
        assert isinstance(s, Refined)
        if s.base in (cs.K, cs.R) and s.z in s.formula.fv:
            value = Number(number(self.d, value))
        return self.satisfies({**rho, s.z: value}, s.formula)

    def adheres(self, rho: Valuation, theta: Context) -> bool:
        """ρ ∈ ⟦Θ⟧"""
        return all(
            self.contains(rho, entry.type, rho[entry.name])
            if isinstance(entry, Binding)
            else self.satisfies(rho, entry)
            for entry in theta.entries
        )

    def members(self, s: RType, rho: Valuation) -> Iterable[Any]:
        """The samples that lie in ⟦S⟧ρ."""
        return (v for v in self.samples(s, rho) if self.contains(rho, s, v))

    def _all(self, sort: Type, rho: Valuation) -> Iterable[Any]:
        return self.samples(unrefined(sort), rho)

    def _related(self, relation: str, a: Any, b: Any) -> bool:
        if relation == "=" and isinstance(a, State | Data) and isinstance(b, State | Data):
            return bool(a == b)
        x, y = number(self.d, a), number(self.d, b)
        # Subtraction can leave noise where the value is 0, which no relative tolerance absorbs.
        if math.isclose(x, y, rel_tol=self.tolerance, abs_tol=self.tolerance * 1e-3):
            return relation != "<"
        return relation != "=" and x < y
