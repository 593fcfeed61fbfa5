"""Whether a value lies in ⟦S⟧ρ for each ρ ⊨ Θ, as far as samples show.

A valuation on which it does not is a fact. That it does on all those tried is only evidence.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs

from generators.refinement.cases import Conjecture
from oracles.refinement.inhabitants import Inhabitants
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.domains import Number, Valuation
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.data import Data
from semantics.quantum.states import State
from semantics.refinement.logic.interpretation import TOLERANCE, number
from semantics.refinement.logic.syntax import (
    TRUE,
    Binding,
    Bounded,
    Compare,
    Context,
    Dependent,
    Formula,
    Refined,
    RType,
)
from semantics.refinement.rules.judgments import Typing

SAMPLED, NO_SAMPLE = "sampled", "no sample fits"
ACCEPTED, TIGHT = "accepted", "tight"
"""Tight: on all finite samples the bound is finite and within 10% of the value, not always 0."""

OUTSIDE = "an accepted type does not hold"
BUDGET = Budget(configurations=60, steps=20_000, qubits=10)

_TRIALS = 26
"""About how many valuations and arguments a judgment is tried on."""


class Trial(NamedTuple):
    """A value that ought to lie in a base type under ρ, and what was chosen on the way."""

    value: Any
    type: Refined
    rho: Valuation
    chosen: tuple[tuple[str, Any], ...]


class Sampler:
    def __init__(self, calculus: Calculus, case: Conjecture) -> None:
        self.d = Interpreter(calculus, calculus[STRUCTURES][case.claim.structure], BUDGET)
        self.inhabitants = Inhabitants(self.d, Signature(calculus, case.data), case.states)
        self._data, self._turn = case.data, 0

    def valuations(self, theta: Context, room: int = _TRIALS) -> Iterator[tuple[Valuation, int]]:
        """About `room` of the ρ ⊨ Θ, each with the room that is left for what depends on it."""
        return self._extending({}, theta.entries, room)

    def _extending(
        self, rho: Valuation, entries: Sequence[Binding | Formula], room: int
    ) -> Iterator[tuple[Valuation, int]]:
        if not entries:
            yield rho, room
        elif isinstance(entry := entries[0], Binding):
            for v, share in self._some(entry.type, rho, room):
                yield from self._extending({**rho, entry.name: v}, entries[1:], share)
        elif self.inhabitants.surely(rho, entry):
            yield from self._extending(rho, entries[1:], room)

    def _some(self, s: RType, rho: Valuation, room: int) -> list[tuple[Any, int]]:
        """All the inhabitants if there is room, and otherwise others each time."""
        found = self.inhabitants.of(s, rho)
        if len(found) > room:
            self._turn += 1
            found = [found[(self._turn * (room | 1) + i) % len(found)] for i in range(room)]
        return [(v, max(1, room // len(found))) for v in found]

    def _trials(self, value: Any, s: RType, at: Trial, room: int) -> Iterator[Trial]:
        """Figure 10, down to the base types."""
        if isinstance(s, Refined):
            yield at._replace(value=value, type=s)
            return
        assert isinstance(s, Dependent | Bounded)
        domain, rest = s.children()
        applies = isinstance(s, Dependent)
        choices = self._some(domain, at.rho, room)
        if not applies and s.x not in rest.fv:  # one instance is as good as another
            choices = [(v, room) for v, _ in choices[:1]]
        for v, share in choices:
            label = "argument" if applies else f"∀{s.x}"
            inner = at._replace(rho={**at.rho, s.x: v}, chosen=(*at.chosen, (label, v)))
            yield from self._trials(self.d.call(value, v) if applies else value, rest, inner, share)

    def values(self, goal: Typing) -> list[float]:
        """What T comes to on the samples, once it has been given all the arguments of S."""
        found = []
        for rho, room in self.valuations(goal.theta):
            start = Trial(None, Refined("z", cs.K, TRUE), rho, ())
            trials = self._trials(self.d.denote(goal.term, rho), goal.type, start, room)
            found += [number(self.d, trial.value) for trial in trials]
        return found

    def judge_typing(self, goal: Typing) -> Verdict:
        """Whether ⟦T⟧ρ ∈ ⟦S⟧ρ for every ρ ⊨ Θ."""
        return self.judge(goal.theta, lambda rho: self.d.denote(goal.term, rho), goal.type)

    def judge(self, theta: Context, meaning: Callable[[Valuation], Any], s: RType) -> Verdict:
        """Whether `meaning(ρ)` ∈ ⟦S⟧ρ for every ρ ⊨ Θ, where the checker has accepted as much."""
        pairs, tried, why = [], False, ""
        for rho, room in self.valuations(theta):
            start = Trial(None, Refined("z", cs.K, TRUE), rho, tuple(rho.items()))
            try:
                for trial in self._trials(meaning(rho), s, start, room):
                    value, bound = self._measured(trial)
                    if not self._holds(trial._replace(value=value)):
                        return self._failure(trial, value, bound)
                    if all(v != math.inf for _, v in trial.chosen):
                        pairs.append((value, bound))
                    tried = True
            except OutOfBudget as reason:
                why = str(reason)
        if why or not tried:
            return attrs.evolve(undecided(why or NO_SAMPLE), tags=frozenset([ACCEPTED]))
        return agree(SAMPLED, ACCEPTED, *[TIGHT] * _tight(pairs))

    def _measured(self, trial: Trial) -> tuple[Any, float | None]:
        """The value, and the bound on it if the type states one."""
        if trial.type.base not in (cs.K, cs.R):
            return trial.value, None
        value = Number(number(self.d, trial.value))
        match trial.type.formula:
            case Compare(_, cs.Var(z), bound) if z == trial.type.z and z not in bound.fv:
                return value, number(self.d, self.d.denote(bound, trial.rho))
        return value, None

    def _holds(self, trial: Trial) -> bool:
        value, s = trial.value, trial.type
        largest = self.inhabitants.largest(s.base) * (1 + TOLERANCE)
        if isinstance(value, float) and not 0 <= value <= largest:
            return False
        return self.inhabitants.model.satisfies({**trial.rho, s.z: value}, s.formula)

    def _failure(self, trial: Trial, value: Any, bound: float | None) -> Verdict:
        sides = [*trial.chosen, ("value", value), *([] if bound is None else [("bound", bound)])]
        return disagree(SAMPLED, OUTSIDE, *[(name, self.shown(v)) for name, v in sides])

    def shown(self, v: Any) -> str:
        from semantics.notation.printing import show_cs

        if isinstance(v, State | Data):
            return show_cs(as_term(v), self.d.calculus, self._data)
        return f"{v:.12g}" if isinstance(v, float) else "a function at the edge of its type"


def as_term(v: State | Data | float) -> cs.Term:
    if isinstance(v, float):
        return cs.Real(float(v))
    return cs.Ket(v) if isinstance(v, State) else cs.Con(v.c, tuple(map(as_term, v.args)))


def _tight(pairs: Sequence[tuple[Any, float | None]]) -> bool:
    near = all(b is not None and math.isfinite(b) and b <= 1.1 * v + 1e-12 for v, b in pairs)
    return near and any(v for v, _ in pairs)
