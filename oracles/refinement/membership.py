"""Whether a value lies in ⟦S⟧ρ for each ρ ⊨ Θ, as far as samples show.

A valuation on which it does not is a fact. That it does on all those tried is only evidence.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs

from oracles.refinement.conjectures import Conjecture
from oracles.refinement.inhabitants import BUDGET, TRIALS, Inhabitants
from oracles.refinement.sampling import is_delicate
from oracles.tolerance import ABSOLUTE
from oracles.verdicts import Verdict, agree, disagree, undecided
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
    Bounded,
    Compare,
    Context,
    Dependent,
    Refined,
    RType,
)
from semantics.refinement.rules.judgments import Typing
lazy from semantics.notation.printing import show_cs

SAMPLED, NO_SAMPLE = "sampled", "no sample fits"
ACCEPTED, TIGHT = "accepted", "tight"
"""Tight: on all finite samples the bound is finite and within 10% of the value, not always 0."""

OUTSIDE = "an accepted type does not hold"
_UNSURE = "a failure rests on a sampled quantifier, or on rounding"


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
        if any(map(is_delicate, case.trees())):
            self.inhabitants.distrust_ties()
        self._data = case.data

    def valuations(self, theta: Context, room: int = TRIALS) -> Iterator[tuple[Valuation, int]]:
        return self.inhabitants.valuations(theta, room)

    def _trials(self, value: Any, s: RType, at: Trial, room: int) -> Iterator[Trial]:
        """Figure 10, down to the base types."""
        if isinstance(s, Refined):
            yield at._replace(value=value, type=s)
            return
        assert isinstance(s, Dependent | Bounded)
        domain, rest = s.children()
        applies = isinstance(s, Dependent)
        choices = self.inhabitants.some(domain, at.rho, room)
        if not applies and s.x not in rest.fv:  # one instance is as good as another
            choices = [(v, room) for v, _ in choices[:1]]
        for v, share in choices:
            label = "argument" if applies else f"∀{s.x}"
            inner = at._replace(rho={**at.rho, s.x: v}, chosen=(*at.chosen, (label, v)))
            yield from self._trials(self.d.call(value, v) if applies else value, rest, inner, share)

    def judge_typing(self, goal: Typing) -> Verdict:
        """Whether ⟦T⟧ρ ∈ ⟦S⟧ρ for every ρ ⊨ Θ."""
        return self.judge(goal.theta, lambda rho: self.d.denote(goal.term, rho), goal.type)

    def judge(self, theta: Context, meaning: Callable[[Valuation], Any], s: RType) -> Verdict:
        """Whether `meaning(ρ)` ∈ ⟦S⟧ρ for every ρ ⊨ Θ, where the checker has accepted as much."""
        pairs, tried, why = [], False, ""
        for rho, room in self.valuations(theta):
            start = Trial(None, Refined("z", cs.K, TRUE), rho, tuple(rho.items()))
            self.inhabitants.model.guessed = False
            try:
                for trial in self._trials(meaning(rho), s, start, room):
                    value, bound = self._measured(trial)
                    if not self._holds(trial._replace(value=value)):
                        if self.inhabitants.model.guessed:
                            raise OutOfBudget(_UNSURE)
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
        if isinstance(value, float) and -ABSOLUTE < value < 0:
            raise OutOfBudget("a value is within rounding of 0")
        if isinstance(value, float) and not 0 <= value <= largest:
            return False
        return self.inhabitants.model.satisfies({**trial.rho, s.z: value}, s.formula)

    def _failure(self, trial: Trial, value: Any, bound: float | None) -> Verdict:
        sides = [*trial.chosen, ("value", value), *([] if bound is None else [("bound", bound)])]
        return disagree(SAMPLED, OUTSIDE, *[(name, self.shown(v)) for name, v in sides])

    def shown(self, v: Any) -> str:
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
