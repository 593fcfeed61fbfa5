"""Evaluates a program by both semantics, and compares them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import attrs

from oracles.enclosures import enclose
from oracles.meanings import APPROXIMANTS, SOLVED
from oracles.tolerance import at_most
from oracles.verdicts import Status, Verdict, disagree, undecided
from qetcheck.summaries import Rows, Summarised
from semantics.core.budget import DEFAULT_BUDGET, Budget, deep
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.core.types import NAT
from semantics.cs.interpreter import Element
from semantics.cs.syntax import OBSERVE, ZERO
from semantics.limits.cost_structures import (
    STRUCTURES,
    Costs,
    CostStructure,
    Probabilities,
    Subdensities,
    Subdistributions,
    WithCost,
)
from semantics.limits.extended import INFINITY
from semantics.notation.printing import show_term
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.quantum.operations import QUANTUM
from semantics.quantum.states import State
from semantics.source.checker import TYPING
from semantics.source.syntax import OMEGA, Letrec, Term
from theorems.framework.plugins.diagnosis import finding
from theorems.framework.plugins.structures import require_laws
lazy from semantics.prover.search.inference.bounds import upper_bound

Observer = Callable[[Any], Mapping[Any, float]]

_LIMITS = ("configurations", "steps", "qubits")
_METHODS = {SOLVED: "both limits solved for", APPROXIMANTS: "at matched approximants"}
_CHOICES = (
    "the program has choices: cost and termination are each the greatest over schedulers, "
    "and the outcomes are those of the costliest"
)


@attrs.frozen
class Bounds:
    """`lower` equals `upper` when the quantity was solved for."""

    lower: float
    upper: float

    def __str__(self) -> str:
        lower, upper = f"{self.lower:.10g}", f"{self.upper:.10g}"
        return lower if self.lower == self.upper else f"[{lower}, {upper}]"


@attrs.frozen
class Outcome:
    value: str
    probability: float


@attrs.frozen
class Side:
    """What one semantics says of a program."""

    cost: Bounds
    termination: Bounds
    value: Bounds | str | None = None
    """Its meaning under the program's own continuation, if it has one; text if not a number."""
    outcomes: tuple[Outcome, ...] | None = None
    """The likeliest first. Only the operational side has them."""


@attrs.frozen(repr=False)
class Run(Summarised):
    verdict: str
    """`agree`, `disagree` or `undecided`."""
    method: str
    """`solved` or `approximants`; or why neither could be done."""
    operational: Side
    denotational: Side
    differences: tuple[str, ...]
    warnings: tuple[str, ...]
    final_measurements: int | None = None
    """How many were read off each side's last states, and so were not among the rules compared."""

    def conclusion(self) -> str:
        how = _METHODS.get(self.method, self.method)
        if n := self.final_measurements:
            how += f", up to the {n} final measurements, which are read off each side's state"
        return f"{self.verdict} ({how})"

    def quantities(self) -> list[tuple[str, str, str]]:
        """The name of each, and its value on each side."""
        a, b = self.operational, self.denotational
        rows = [
            ("expected cost", a.cost, b.cost),
            ("termination", a.termination, b.termination),
            ("continuation", a.value, b.value),
        ]
        return [(name, str(x), str(y)) for name, x, y in rows if x is not None and y is not None]

    def summary(self) -> tuple[str, Rows]:
        return self.conclusion(), [
            *[(name, x if x == y else f"{x} against {y}") for name, x, y in self.quantities()],
            *[("difference", text) for text in self.differences],
            *[("warning", text) for text in self.warnings],
            *[(f"{o.probability:.10g}", o.value) for o in self.operational.outcomes or ()],
        ]


class _Observed(Subdistributions):
    """Observes a result by the distribution of the outcomes that it leads to."""

    def __init__(self, outcomes: Observer) -> None:
        self._outcomes = outcomes

    def observe(self, value: Any) -> Mapping[Hashable, float]:
        return self._outcomes(value)


@deep
def evaluate(
    calculus: Calculus,
    program: Program,
    budget: Budget = DEFAULT_BUDGET,
    outcome: Callable[[Term], str] | None = None,
    *,
    observe: Observer | None = None,
    most: float | None = None,
) -> Run:
    """An exception inside the rules, which a plugin or a mutant may have broken, is a finding.

    A result is an outcome, which `outcome` may show; or `observe` gives the outcomes that it leads
    to. `most` is a bound on the cost, if one is known.
    """
    require_laws(calculus, program.structure)
    nodes = _nodes(program)
    if foreign := sorted({type(t).__name__ for t in nodes if type(t) not in calculus[TYPING]}):
        raise InputError(f"this program uses {', '.join(foreign)}; pass the plugin that adds it")
    # Without recursion its configurations are finite, however unlikely some are.
    if not any(isinstance(t, Letrec) and t != OMEGA for t in nodes):
        budget = attrs.evolve(budget, patience=budget.configurations)
    try:
        return _evaluate(calculus, program, budget, outcome, observe, most)
    except MemoryError:
        verdict = undecided("not enough memory")
    except Exception as error:
        verdict = finding(calculus, program, error)
    nothing = Side(Bounds(0, INFINITY), Bounds(0, 1))
    return _run(verdict, attrs.evolve(nothing, outcomes=()), nothing, ())


def _evaluate(
    calculus: Calculus,
    program: Program,
    budget: Budget,
    outcome: Callable[[Term], str] | None,
    observe: Observer | None,
    most: float | None,
) -> Run:
    warnings: dict[str, None] = {}
    watched = _watching_widths(calculus, warnings)
    plain = Subdistributions() if program.type.duplicable() else Subdensities()
    results = _Observed(observe) if observe else plain
    main = enclose(watched, program, WithCost(results), OBSERVE, budget)
    if most is None:
        most = INFINITY if main.limit.exact else _proved_bound(calculus, program)
    if main.limit.scheduled:
        # A supremum over schedulers exists only for numbers, so each gets its own.
        warnings[_CHOICES] = None
        cost = enclose(watched, program, Costs(), ZERO, budget, main.limit)
        mass = enclose(watched, program, Probabilities(), OBSERVE, budget, main.limit)
        enclosures = [cost, mass]
        pairs = [(cost.operational, mass.operational), (cost.denotational, mass.denotational)]
    else:
        enclosures = [main]
        pairs = [
            (attrs.evolve(e, value=e.value[0]), attrs.evolve(e, value=results.mass(e.value[1])))
            for e in (main.operational, main.denotational)
        ]
    operational, denotational = [_side(*pair, most) for pair in pairs]

    def show(v: Term) -> str:
        if program.type == NAT:  # a count may have thousands of outcomes, thousands deep
            return repr(main.embed(v))
        return show_term(v, calculus, program.data)

    found = main.operational.value[1] if observe else _by_text(main.limit.results, outcome or show)
    operational = attrs.evolve(operational, outcomes=_ranked(found))
    if program.continuation is not None:
        kost = calculus[STRUCTURES][program.structure]
        own = enclose(calculus, program, kost, program.continuation, budget, main.limit)
        operational = attrs.evolve(operational, value=_value(kost, own.operational))
        denotational = attrs.evolve(denotational, value=_value(kost, own.denotational))
        enclosures.append(own)
    if whys := [s.why for e in enclosures for s in (e.operational, e.denotational) if s.why]:
        flag = next((f" (see --max-{limit})" for limit in _LIMITS if limit in whys[0]), "")
        warnings[f"the limit is enclosed, not solved for: it needs {whys[0]}{flag}"] = None
    verdict = max((e.verdict for e in enclosures), key=_gravity)
    if not verdict.failed and not at_most(main.limit.cost, most):
        sides = ("cost so far", main.limit.cost), ("proved bound", most)
        verdict = disagree(verdict.method, "a proved bound is exceeded", *sides)
    return _run(verdict, operational, denotational, tuple(warnings))


def _run(verdict: Verdict, operational: Side, denotational: Side, warnings: tuple[str, ...]) -> Run:
    found = tuple(f"{name}: {value}" for name, value in verdict.sides)
    return Run(verdict.status.value, verdict.method, operational, denotational, found, warnings)


def _nodes(program: Program) -> list[Term]:
    """Shared ones only once."""
    pending = [program.term, *(x.value for x in program.given)]
    seen: dict[int, Term] = {}
    while pending:
        if id(t := pending.pop()) not in seen:
            seen[id(t)] = t
            pending += t.children()
    return list(seen.values())


def _gravity(verdict: Verdict) -> tuple[bool, bool, bool]:
    return verdict.failed, verdict.status is Status.UNDECIDED, verdict.method != SOLVED


def _watching_widths(calculus: Calculus, warnings: dict[str, None]) -> Calculus:
    extension = calculus[QUANTUM]["extension"]

    @QUANTUM.rule("extension")
    def watched(psi: State, u: Gate) -> Any:
        if u.width > psi.width:
            name = u.name or "; ".join([part.label or "a matrix" for part in u.parts[:4]])
            message = f"a gate on {u.width} qubits ({name}) met a state of {psi.width}"
            warnings[f"{message}, and acted as the identity"] = None
        return extension(psi, u)

    return calculus.extended(watched)


def _proved_bound(calculus: Calculus, program: Program) -> float:
    bound = upper_bound(calculus, program)
    return INFINITY if bound is None else bound


def _side(cost: Element, termination: Element, most: float) -> Side:
    least, mass = float(cost.value), min(termination.value, 1.0)
    return Side(
        Bounds(least, least if cost.exact else max(least, most)),
        Bounds(mass, min(mass + termination.unexplored, 1.0)),
    )


def _value(kost: CostStructure[Any], element: Element) -> Bounds | str:
    value = element.value
    if not isinstance(value, float):
        return ("" if element.exact else "at least ") + kost.show(value)
    top = kost.largest_constant
    return Bounds(value, value if element.exact else min(value + element.unexplored * top, top))


def _by_text(
    results: Sequence[tuple[float, Term]], show: Callable[[Term], str]
) -> dict[str, float]:
    by_value: dict[Term, float] = {}
    for p, v in results:
        by_value[v] = by_value.get(v, 0.0) + p
    by_text: dict[str, float] = {}
    for v, p in by_value.items():
        text = show(v)
        by_text[text] = by_text.get(text, 0.0) + p
    return by_text


def _ranked(by_text: Mapping[str, float]) -> tuple[Outcome, ...]:
    ranked = sorted(by_text.items(), key=lambda item: (-float(f"{item[1]:.9g}"), item[0]))
    return tuple(Outcome(text, min(p, 1.0)) for text, p in ranked)
