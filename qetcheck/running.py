"""Evaluates a program by both semantics, and compares them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

from oracles.enclosures import Enclosure, enclose
from oracles.meanings import SOLVED
from oracles.tolerance import at_most
from oracles.verdicts import Status, Verdict, crashed, disagree, undecided
from semantics.core.budget import DEFAULT_BUDGET, Budget, deep
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.core.types import NAT
from semantics.cs.interpreter import Element
from semantics.cs.syntax import OBSERVE
from semantics.limits.cost_structures import (
    STRUCTURES,
    CostStructure,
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

_LIMITS = ("configurations", "steps", "qubits")


@attrs.frozen
class Bounds:
    """`lower` equals `upper` when the quantity was solved for."""

    lower: float
    upper: float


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


@attrs.frozen
class Run:
    verdict: str
    """`agree`, `disagree` or `undecided`."""
    method: str
    """`solved` or `approximants`; or why neither could be done."""
    operational: Side
    denotational: Side
    differences: tuple[str, ...]
    warnings: tuple[str, ...]


@deep
def evaluate(
    calculus: Calculus,
    program: Program,
    budget: Budget = DEFAULT_BUDGET,
    outcome: Callable[[Term], str] | None = None,
) -> Run:
    """An exception inside the rules, which a plugin or a mutant may have broken, is a finding."""
    nodes = _nodes(program)
    if foreign := sorted({type(t).__name__ for t in nodes if type(t) not in calculus[TYPING]}):
        raise InputError(f"this program uses {', '.join(foreign)}; pass the plugin that adds it")
    # Without recursion its configurations are finite, however unlikely some are.
    if not any(isinstance(t, Letrec) and t != OMEGA for t in nodes):
        budget = attrs.evolve(budget, patience=budget.configurations)
    try:
        return _evaluate(calculus, program, budget, outcome)
    except MemoryError:
        verdict = undecided("not enough memory")
    except Exception as error:
        verdict = crashed(error)
    nothing = Side(Bounds(0, INFINITY), Bounds(0, 1))
    return _run(verdict, attrs.evolve(nothing, outcomes=()), nothing, ())


def _evaluate(
    calculus: Calculus, program: Program, budget: Budget, outcome: Callable[[Term], str] | None
) -> Run:
    warnings: dict[str, None] = {}
    watched = _watching_widths(calculus, warnings)
    results = Subdistributions() if program.type.duplicable() else Subdensities()
    main = enclose(watched, program, WithCost(results), OBSERVE, budget)
    most = INFINITY if main.limit.exact else _proved_bound(calculus, program)
    operational, denotational = [
        Side(*_cost_and_termination(element, results.mass(element.value[1]), most))
        for element in (main.operational, main.denotational)
    ]

    def show(v: Term) -> str:
        if program.type == NAT:  # a count may have thousands of outcomes, thousands deep
            return repr(main.embed(v))
        return show_term(v, calculus, program.data)

    operational = attrs.evolve(operational, outcomes=_outcomes(main, outcome or show))
    enclosures = [main]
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
    from semantics.prover.search.inference.bounds import upper_bound

    bound = upper_bound(calculus, program)
    return INFINITY if bound is None else bound


def _cost_and_termination(element: Element, mass: float, most: float) -> tuple[Bounds, Bounds]:
    cost, mass = float(element.value[0]), min(mass, 1.0)
    return (
        Bounds(cost, cost if element.exact else max(cost, most)),
        Bounds(mass, min(mass + element.unexplored, 1.0)),
    )


def _value(kost: CostStructure[Any], element: Element) -> Bounds | str:
    value = element.value
    if not isinstance(value, float):
        return ("" if element.exact else "at least ") + kost.show(value)
    top = kost.largest_constant
    return Bounds(value, value if element.exact else min(value + element.unexplored * top, top))


def _outcomes(main: Enclosure, show: Callable[[Term], str]) -> tuple[Outcome, ...]:
    by_value: dict[Term, float] = {}
    for p, v in main.limit.results:
        by_value[v] = by_value.get(v, 0.0) + p
    by_text: dict[str, float] = {}
    for v, p in by_value.items():
        text = show(v)
        by_text[text] = by_text.get(text, 0.0) + p
    ranked = sorted(by_text.items(), key=lambda item: (-float(f"{item[1]:.9g}"), item[0]))
    return tuple(Outcome(text, min(p, 1.0)) for text, p in ranked)
