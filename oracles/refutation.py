"""Looking for an input on which a claim fails. Only `trusted.refutation` can confirm one."""

import contextlib
import itertools
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from semantics.core.binding import substitute
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.cs.interpreter import Interpreter
from semantics.exact import deadline
from semantics.exact.expressions import near
from semantics.exact.extended import Extended, order
from semantics.exact.numbers import Exact
from semantics.exact.spelling import digits
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.extended import times
from semantics.notation.writing.quantum import Verbatim
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.search.inputs import numerals, samples, worst
from semantics.prover.trusted.chains import Constants
from semantics.prover.trusted.refutation import Violation, admitted, applied, violation
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.quantum.rounding import NOISE
from semantics.quantum.states import State
from semantics.refinement.claims import Quantity
from semantics.refinement.logic.syntax import Refined
from semantics.refinement.rules.judgments import Rejected, Typing
from semantics.source import syntax as source
from semantics.source.machine import Reducer
from semantics.source.substitution import Substitution
from semantics.transformer import Transformer

__all__ = ["GLANCE", "Counterexample", "Refuter", "as_term", "measure", "samples"]

GLANCE = Budget(configurations=50, patience=50, steps=2_000, qubits=12)


class _Effort(NamedTuple):
    nodes: int
    """How many configurations to explore in one run."""
    runs: int
    samples: int | None = None


_GLANCE = _Effort(100, 3, 12)
_SEARCH = _Effort(1_200, 4), _Effort(100, 60), _Effort(40_000, 2), _Effort(1_200, 30)

_Inputs = Mapping[str, source.Term]

_GIVING_UP = (OutOfBudget, Unsupported, Rejected)


@attrs.frozen
class Counterexample:
    inputs: Mapping[str, source.Term]
    violation: Violation

    @property
    def value(self) -> float | None:
        """What running gave, if the claim is a bound; only a lower bound on it unless `exact`."""
        return _float(self.violation.value)

    @property
    def bound(self) -> float | None:
        """Below `value`, even if both would round to the same float."""
        bound, value = _float(self.violation.bound), self.value
        return (
            None if bound is None or value is None else min(bound, math.nextafter(value, -math.inf))
        )

    @property
    def exact(self) -> bool:
        return self.violation.complete

    @property
    def excess(self) -> float:
        """By what share of the bound the value exceeds it."""
        value, bound, _ = self.violation
        finite = isinstance(value, Exact) and isinstance(bound, Exact) and bound.sign() > 0
        return float(value / bound - 1) if finite else math.inf  # type: ignore[operator]

    @property
    def text(self) -> str:
        """With as many digits as it takes to tell the two numbers apart."""
        if self.violation.bound is None:
            return "the result is not in the type"
        for n in (12, 24, 48, 96):
            value, bound = [
                digits(x, n) if isinstance(x, Exact) else "inf" for x in self.violation[:2]
            ]
            if value != bound:
                break
        gives = f"{'' if self.exact else 'at least '}{value}"
        return f"running gives {gives}, and the bound is {'just under ' * (value == bound)}{bound}"


def _float(x: Extended | None) -> float | None:
    """A finite number stays finite."""
    largest = sys.float_info.max
    return max(-largest, min(largest, float(x))) if isinstance(x, Exact) else x


class Refuter:
    """An `estimate` is believed to be at least the true value, and says where to look."""

    def __init__(self, theory: Theory, goal: Typing) -> None:
        self._theory, self._goal = theory, applied(goal)
        self._arguments = [cs.Var(x) for x in self._goal.theta.types][len(goal.theta.types) :]
        self._bound = stated_bound(self._goal.type)
        self._explored: dict[tuple[source.Term, ...], float] = {}

    def glance(self, estimate: cs.Term | None) -> Counterexample | None:
        return self._refute(estimate, _GLANCE)

    def search(self, estimate: cs.Term | None) -> Counterexample | None:
        return next(filter(None, (self._refute(estimate, effort) for effort in _SEARCH)), None)

    def _refute(self, estimate: cs.Term | None, effort: _Effort) -> Counterexample | None:
        estimate = estimate and cs.apply(estimate, *self._arguments)
        fresh = (x for x in self._suspects(estimate, effort) if self._worth(x, estimate, effort))
        for terms in itertools.islice(fresh, effort.runs):
            with contextlib.suppress(*_GIVING_UP):
                if found := violation(self._theory, self._goal, self._values(terms), effort.nodes):
                    return Counterexample(terms, found)
        return None

    def _suspects(self, estimate: cs.Term | None, effort: _Effort) -> Iterator[_Inputs]:
        theory, sorts = self._theory, self._goal.theta.skeleton
        if isinstance(self._goal.type, Refined) and all(b.basic() for b in sorts.values()):
            aimed = worst(theory, sorts, estimate, self._bound) if estimate and self._bound else ()
            drawn = itertools.islice(samples(theory, sorts, numerals(self._goal)), effort.samples)
            for rho in itertools.chain(aimed, drawn):
                deadline.check()
                yield {x: as_term(v, _printed) for x, v in rho.items()}

    def _worth(self, terms: _Inputs, estimate: cs.Term | None, effort: _Effort) -> bool:
        """Whether they satisfy Θ, are not known to be safe, and have not been run as far."""
        if self._explored.get(key := tuple(terms.values()), 0) >= effort.nodes:
            return False
        self._explored[key], inputs = math.inf, self._values(terms)
        with contextlib.suppress(*_GIVING_UP):
            if estimate and self._bound:
                number = Constants(self._theory).number
                most, bound = [number(substitute(t, inputs)) for t in (estimate, self._bound)]
                if order(most, bound) >= 0:
                    return False
            if not admitted(self._theory, self._goal.theta, inputs):
                return False
        self._explored[key] = effort.nodes
        return True

    def _values(self, terms: _Inputs) -> dict[str, cs.Term]:
        return {x: Transformer(self._theory.calculus).value(v) for x, v in terms.items()}


def measure(
    calculus: Calculus, quantity: Quantity, rho: Valuation, budget: Budget
) -> tuple[float, bool]:
    """A lower bound on the quantity at these inputs, by reduction, and whether it is exact."""
    sigma = {x: as_term(v) for x, v in rho.items()}
    limit = Reducer(calculus, budget).run(Substitution(calculus).apply(quantity.term, sigma))
    if quantity.kind == "cost":
        return limit.cost, limit.exact
    d, qet = (
        Interpreter(calculus, calculus[STRUCTURES][quantity.structure], budget),
        Transformer(calculus),
    )
    worth = [
        (p, d.evaluate(cs.App(quantity.continuation, qet.value(v)), rho)) for p, v in limit.results
    ]
    value = math.fsum([times(p, element.value) for p, element in worth])
    return value, limit.exact and all(element.exact for _, element in worth)


def as_term(value: Any, ket: Callable[[State], State] = lambda psi: psi) -> source.Term:
    """The source value that denotes a state or some data."""
    if isinstance(value, State):
        return source.Ket(ket(value))
    return source.Con(value.c, tuple([as_term(field, ket) for field in value.args]))


def _printed(psi: State) -> State:
    """A state beside this one that prints briefly and in full, so that it is the one tested."""

    def snapped(x: float) -> float:
        simple = [r for _, r in near(abs(x)) if abs(r - abs(x)) <= NOISE / 10 * r]
        return math.copysign(simple[0], x) if simple else float(f"{x:.10g}")

    if isinstance(psi, Verbatim):
        return psi
    return State(np.array([complex(snapped(z.real), snapped(z.imag)) for z in psi.amplitudes]))
