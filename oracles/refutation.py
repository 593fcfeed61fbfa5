"""Looking for an input on which a claim fails. Only running the program can confirm one."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.data import Data
from semantics.limits.extended import times
from semantics.limits.multidistributions import Step
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.search.inference.cases import tidy_state
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.trusted.validity.theory import Theory
from semantics.quantum.rounding import NOISE
from semantics.quantum.states import State
from semantics.refinement.claims import Claim, Quantity
from semantics.refinement.logic.arithmetic import nonnegative
from semantics.refinement.logic.interpretation import TOLERANCE, Model, number, occurrences
from semantics.refinement.logic.syntax import Binding, Dependent, Refined
from semantics.refinement.rules.judgments import Typing
from semantics.source import syntax as source
from semantics.source.machine import Configuration, Reducer
from semantics.source.substitution import Substitution
from semantics.transformer import Transformer

_SIZES = (0, 1, 2, 3, 4, 6, 9, 14, 24, 48, 128, 256, 1024, 2048, 8192, 32768)
_SAMPLES = 300
_WIDEST_SAMPLE = 6

GLANCE = Budget(configurations=50, patience=50, steps=2_000, qubits=12)
QUICK = Budget(configurations=600, patience=600, steps=60_000, qubits=16)
THOROUGH = Budget(configurations=40_000, patience=5_000, steps=1_500_000, qubits=20)


@attrs.frozen
class Counterexample:
    inputs: Mapping[str, source.Term]
    value: float | None = None
    """What running gave, if the claim is a bound; only a lower bound on it unless `exact`."""
    bound: float | None = None
    exact: bool = True


class Refuter:
    def __init__(self, theory: Theory, claim: Claim, deadline: Deadline) -> None:
        self._theory, self._quantity, self._deadline = theory, claim.quantity, deadline
        self._goal = _applied(claim.judgment)
        self._arguments = [cs.Var(x) for x in self._goal.theta.types][
            len(claim.judgment.theta.types) :
        ]
        self._bound = stated_bound(self._goal.type)
        self._tried: set[tuple[Any, ...]] = set()

    def refute(self, estimate: cs.Term | None, budget: Budget, runs: int) -> Counterexample | None:
        """`estimate` is believed to be at least the true value, and says where to look."""
        sorts = self._goal.theta.skeleton
        if not isinstance(self._goal.type, Refined) or not all(b.basic() for b in sorts.values()):
            return None
        estimate = estimate and cs.apply(estimate, *self._arguments)
        inputs = samples(self._theory, sorts, self._numerals())
        timely = itertools.takewhile(lambda _: not self._deadline.passed, inputs)
        for rho in itertools.islice((x for x in timely if self._worth(x, estimate, budget)), runs):
            with contextlib.suppress(OutOfBudget):
                if found := self._run(rho, budget):
                    return found
        return None

    def _numerals(self) -> list[int]:
        """A claim is most likely to fail at the numbers that it mentions, or beside them."""
        formulae = [x.type if isinstance(x, Binding) else x for x in self._goal.theta.entries]
        parts = [t for phi in [*formulae, self._goal.type] for t in subterms(phi)]
        found = {int(t.r) for t in parts if isinstance(t, cs.Real) and t.r < _SIZES[-4]}
        return sorted({max(n + step, 0) for n in found for step in (-1, 0, 1)})

    def _interpreter(self, budget: Budget) -> Interpreter:
        return Interpreter(self._theory.calculus, self._theory.kost, budget)

    def _worth(self, rho: Valuation, estimate: cs.Term | None, budget: Budget) -> bool:
        d, key = self._interpreter(budget), (budget, *rho.values())
        try:
            if key in self._tried or not Model(d, tolerance=0).adheres(rho, self._goal.theta):
                return False
            self._tried.add(key)
            if estimate is None or self._bound is None:
                return True
            return self._exceeds(*[number(d, d.denote(t, rho)) for t in (estimate, self._bound)])
        except OutOfBudget:
            return False

    def _exceeds(self, value: float, bound: float) -> bool:
        """By more than rounding explains, which is more where something is subtracted."""
        terms = [self._bound, *([self._quantity.continuation] if self._quantity else [])]
        cancels = not all(t == cs.ZERO or (t and nonnegative(t)) for t in terms)
        return value > bound + TOLERANCE * abs(bound) + (NOISE if cancels else NOISE**2)

    def _run(self, rho: Valuation, budget: Budget) -> Counterexample | None:
        d, inputs = self._interpreter(budget), {x: as_term(v) for x, v in rho.items()}
        if self._bound is None:
            inside = Model(d).contains(rho, self._goal.type, d.denote(self._goal.term, rho))
            return None if inside else Counterexample(inputs)
        if self._quantity:
            value, exact = measure(
                self._theory.calculus, self._quantity, rho, budget, self._deadline
            )
        else:
            result = d.denote(self._goal.term, rho)
            element = d.limit(occurrences("s", result) if isinstance(result, Data) else result)
            value, exact = float(element.value), element.exact
        bound = number(d, d.denote(self._bound, rho))
        return Counterexample(inputs, value, bound, exact) if self._exceeds(value, bound) else None


class _Hurried(Reducer):
    """What it has found when the time runs out is still a lower bound."""

    def __init__(self, calculus: Calculus, budget: Budget, deadline: Deadline | None) -> None:
        super().__init__(calculus, budget)
        self._deadline = deadline

    def steps(self, a: Configuration) -> Sequence[Step[Configuration]]:
        if self._deadline and self._deadline.passed:
            raise OutOfBudget("the time ran out")
        return super().steps(a)


def measure(
    calculus: Calculus,
    quantity: Quantity,
    rho: Valuation,
    budget: Budget,
    deadline: Deadline | None = None,
) -> tuple[float, bool]:
    """A lower bound on the quantity at these inputs, by reduction, and whether it is exact."""
    sigma = {x: as_term(v) for x, v in rho.items()}
    limit = _Hurried(calculus, budget, deadline).run(
        Substitution(calculus).apply(quantity.term, sigma)
    )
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


def as_term(value: Any) -> source.Term:
    """The source value that denotes a state or some data."""
    if isinstance(value, State):
        return source.Ket(value)
    return source.Con(value.c, tuple([as_term(field) for field in value.args]))


def _applied(goal: Typing) -> Typing:
    """Θ, X:S ⊢ T · X : S′  for  Θ ⊢ T : (X : S) ⇒ S′"""
    while isinstance(s := goal.type, Dependent):
        (x,) = goal.theta.fresh(s.x.strip("_") or "x")
        theta = goal.theta.extended(Binding(x, s.domain))
        goal = Typing(theta, cs.App(goal.term, cs.Var(x)), s.at(cs.Var(x)))
    return goal


def _sized(
    theory: Theory, sort: Type, n: int, psi: State | None = None, seen: tuple[Type, ...] = ()
) -> Any:
    """A value of this sort with n constructors in a chain, if it can have; None if it has none."""
    if sort == Q:
        return psi or State.named("0")
    constructors = () if sort in seen else theory.signature.types[str(sort)].constructors

    def field(b: Type) -> Any:
        return None if b == sort else _sized(theory, b, (n - 1) % 4, psi, (*seen, sort))

    made = [(c, [field(b) for b in c.fields]) for c in constructors]
    leaves = [Data(c.name, tuple(fields)) for c, fields in made if None not in fields]
    links = [(c, fields) for c, fields in made if fields.count(None) == c.fields.count(sort) > 0]
    value = leaf = leaves[n % len(leaves)] if leaves else None
    for c, fields in links[:1] * n * bool(leaf):
        grown = c.fields.index(sort)
        value = Data(
            c.name, tuple([value if i == grown else x or leaf for i, x in enumerate(fields)])
        )
    return value


def samples(
    theory: Theory, sorts: Mapping[str, Type], numerals: Sequence[int] = ()
) -> Iterator[Valuation]:
    """Small inputs first: basis and random states of each width, and data of growing sizes."""
    random = np.random.default_rng(0)

    def state(turn: int) -> State:
        width = int(random.integers(1, min(2 + turn // 4, _WIDEST_SAMPLE + 1)))
        if turn % 3 < 2:
            return State.named("".join(random.choice(list("01+-"[: 2 + 2 * (turn % 3)]), width)))
        return tidy_state(random.normal(size=2 ** (width + 1)).view(np.complex128))

    for turn in range(_SAMPLES if sorts else 1):
        largest = min(turn // 2, len(_SIZES) - 5)
        sizes = [_SIZES[random.integers(largest + 1) if turn % 2 else largest] for _ in sorts]
        if numerals and turn % 3 == 2:
            sizes = [
                numerals[-1 - (turn // 3 + i * turn // 9) % len(numerals)]
                for i in range(len(sorts))
            ]
        rho = {
            x: _sized(theory, b, n, state(turn))
            for (x, b), n in zip(sorts.items(), sizes, strict=True)
        }
        if None not in rho.values():
            yield rho
