"""The two meanings of a program, and the verdict on an equation between them.

Both are limits. They are solved for where the configurations are finite. Otherwise the equation
is checked between matched approximants, where it must hold exactly as well.
"""

from collections.abc import Callable, Sequence
from typing import Any

from oracles import tolerance
from oracles.approximants import matched, unfolded
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.budget import Budget, deep
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.cs.interpreter import Element, Interpreter
from semantics.limits.cost_structures import STRUCTURES, CostStructure
from semantics.limits.data import Data
from semantics.limits.equations import Limit
from semantics.limits.pars import evalue
from semantics.limits.schedulers import NO_SUPREMUM, Objective
from semantics.paper import PAPER
from semantics.program import Program
from semantics.source.machine import Reducer
from semantics.source.syntax import Con, Term
from semantics.transformer import Transformer

SOLVED, APPROXIMANTS = "solved", "approximants"
SIDES_DIFFER = "the two sides differ"

Attempt = tuple[int | None, Budget]
"""Which approximant to compare, or None for the limit itself, and what that may spend."""

_EXPLORING = Budget(configurations=10, steps=2_000, qubits=9, enclose=False)
_UNFOLDING = Budget(configurations=150, steps=4_000, qubits=10, enclose=False)
_PERSISTING = Budget(configurations=400, steps=20_000, qubits=13, enclose=False)

ATTEMPTS: Sequence[Attempt] = (
    (None, _EXPLORING),
    (3, _UNFOLDING),
    (2, _UNFOLDING),
    (None, _PERSISTING),
    (1, _PERSISTING),
)
"""In order, until one fits its budget."""


class Meanings:
    """The terms of Theorem 4.2 for one program, at the limit or at its n-th approximant.

    Each raises `OutOfBudget` rather than return a mere bound.
    """

    def __init__(
        self, calculus: Calculus, program: Program, kost: CostStructure[Any], attempt: Attempt
    ) -> None:
        self.program, self.kost, (self.n, budget) = program, kost, attempt
        calculus = calculus.lowered(program.threshold)
        self.qet = Transformer(calculus)
        self.reducer = Reducer(calculus, budget)
        self.interpreter = Interpreter(calculus, kost, budget, self.n)
        self._embedded: dict[int, tuple[Data, Term]] = {}
        self.rho = {x.name: self.embed(x.value) for x in program.given}
        """ρ_σ"""
        self._limit: Limit[Term] | None = None

    def embed(self, v: Term) -> Any:
        """⟦v•⟧. Data is read off as it stands; results that share parts are visited once."""
        if type(v) is not Con:
            return self.interpreter.denote(self.qet.value(v), {})
        if id(v) not in self._embedded:
            self._embedded[id(v)] = Data(v.c, tuple([self.embed(arg) for arg in v.args])), v
        return self._embedded[id(v)][0]

    def denote(self, t: cs.Term) -> Any:
        """⟦T⟧ρ_σ, for T : K"""
        d = self.interpreter
        element = d.evaluate(t, self.rho)
        if not element.exact and self.n is None and self._limit is not None:
            # The reduction is finite, so this should be too. If it takes many unknowns, they may
            # be iterates that stand in for a limit, which no approximant would show.
            element = Interpreter(d.calculus, self.kost, _PERSISTING).evaluate(t, self.rho)
        return _exactly(element)

    def limit(self) -> Limit[Term]:
        """The cost and the normal forms of tσ, under the costliest scheduler if it has choices."""
        if self._limit is None:
            self._limit = self.reducer.run(self._closed())
        return _solved(self._limit)

    def _closed(self) -> Term:
        t = self.program.closed(self.reducer.calculus)
        return t if self.n is None else unfolded(t, self.n)

    def ecost(self) -> float:
        """ecost(tσ)"""
        return self.limit().cost

    def evalue(self, t: cs.Term) -> Any:
        """evalue(tσ)(⟦T⟧ρ_σ), for T : B ⇒ K. Like ecost, it is a supremum over schedulers."""
        return self._best(t, lambda cost: 0.0)[1]

    def _best(self, t: cs.Term, paid: Callable[[float], float]) -> tuple[float, Any]:
        """ecost and evalue under the scheduler for which paid(ecost) + evalue is greatest."""

        def f(v: Term) -> Any:
            return _exactly(self.interpreter.evaluate(t, self.rho, self.embed(v)))

        limit = self.limit()
        if limit.scheduled:
            if not self.kost.numeric:
                raise OutOfBudget(NO_SUPREMUM)
            limit = _solved(self.reducer.run(self._closed(), Objective(paid, f)))
        return limit.cost, evalue(self.kost, limit, f)

    def operational(self, t: cs.Term) -> Any:
        """ecost(tσ) +̂ evalue(tσ)(⟦T⟧ρ_σ). With choices it is the supremum of that sum."""
        return self.kost.add(*self._best(t, self.kost.paid))

    def sides(self, t: cs.Term) -> tuple[Any, Any]:
        """The `operational` meaning, and ⟦qet[t](T)⟧ρ_σ"""
        return self.operational(t), self.denote(self.qet.term(self.program.term, t))


def _solved(limit: Limit[Term]) -> Limit[Term]:
    if not limit.exact:
        raise OutOfBudget(limit.why)
    return limit


def _exactly(element: Element) -> Any:
    if not element.exact:
        raise OutOfBudget(element.why)
    return element.value


def compare(
    calculus: Calculus,
    program: Program,
    kost: CostStructure[Any],
    sides: Callable[[Meanings], tuple[Any, Any]],
    attempts: Sequence[Attempt] = ATTEMPTS,
) -> Verdict:
    """Whether the operational and the denotational element that `sides` gives are equal."""
    why = "nothing was attempted"
    for attempt in attempts:
        try:
            m = Meanings(calculus, program, kost, attempt)
            operational, denotational = sides(m)
        except OutOfBudget as reason:
            if (why := str(reason)) == NO_SUPREMUM:
                break
            continue
        method = SOLVED if m.n is None else APPROXIMANTS
        if tolerance.equal(kost, operational, denotational):
            return agree(method, *_tags(m), nontrivial=m.reducer.ticked and m.reducer.forked)
        if m.n is not None and not matched(calculus, program):
            why = "a construct has a recursion of its own, which no approximant matches"
            continue
        where = () if m.n is None else [("at approximant", m.n)]
        contrast = tolerance.contrast(kost, operational, denotational)
        return disagree(method, SIDES_DIFFER, *contrast, *where)
    return undecided(why)


@deep
def soundness(program: Program, calculus: Calculus = PAPER) -> Verdict:
    """Theorem 4.2 on one program, in its cost structure. By default its result is observed."""
    kost, k = calculus[STRUCTURES][program.structure], program.continuation or cs.OBSERVE
    return compare(calculus, program, kost, lambda m: m.sides(k))


def _tags(m: Meanings) -> list[str]:
    if m.n is not None:
        return []
    limit = m.limit()
    tags = ["infinite cost"] if limit.cost == float("inf") else []
    if not tolerance.close(sum([p for p, _ in limit.results]), 1):
        tags.append("may diverge")
    return tags
