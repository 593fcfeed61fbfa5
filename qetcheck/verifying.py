"""Proves or refutes the claims of a file."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence

import attrs

from oracles.refutation import GLANCE, QUICK, THOROUGH, Counterexample, Refuter
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.nodes import rebuilt
from semantics.cs import syntax as cs
from semantics.notation.modules import Module
from semantics.prover.search.checking.checker import Checker, Unannotated
from semantics.prover.search.inference.bounds import shortfall
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.search import Places, Search
from semantics.prover.trusted.kernel import Kernel, loosened
from semantics.refinement.claims import Claim
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.syntax import annotated
from semantics.refinement.rules.judgments import (
    Derivation,
    Inadmissible,
    Judgment,
    Rejected,
    Typing,
)

SECONDS = 10.0
"""Of processor time for one claim, after which no new attempt begins."""

_SLACKS = (0.0, 1e-20)

_HINT = "state a looser bound, or claim a type for the letrec first; later claims then use it"


@attrs.frozen
class Outcome:
    claim: Claim
    verdict: str
    """`proved`, `refuted` or `unknown`."""
    derivation: Derivation | None = None
    counterexample: Counterexample | None = None
    reason: str = ""
    obligation: Judgment | None = None
    hint: str = ""
    provable: cs.Term | None = None
    """If the verdict is unknown: a bound that has been proved in the place of the claim's."""


@deep
def verify(calculus: Calculus, module: Module, seconds: float = SECONDS) -> list[Outcome]:
    """An outcome for each claim, in order. A signature once proved serves the claims after it."""
    outcomes: list[Outcome] = []
    places = functools.partial(module.place_of, calculus)
    for claim in [claim for claim in module.claims if isinstance(claim, Claim)]:
        proved = [
            o.claim for o in outcomes if o.derivation and o.claim.structure == claim.structure
        ]
        lemmas = [c.judgment for c in proved if not (c.quantity or c.judgment.theta.entries)]
        kernel = Kernel(calculus, module.signature, claim.structure)
        outcomes.append(_Verification(kernel, claim, lemmas, seconds, places).outcome())
    return outcomes


class _Verification:
    def __init__(
        self, kernel: Kernel, claim: Claim, lemmas: Sequence[Typing], seconds: float, places: Places
    ):
        self._kernel, self._claim, self._goal, self._lemmas = kernel, claim, claim.judgment, lemmas
        self._search = Search(kernel, self._goal, Deadline(seconds / 2), places)
        self._refuter = Refuter(kernel.theory, claim, Deadline(seconds))
        self._failure: Rejected | None = None

    def outcome(self) -> Outcome:
        if proved := self._directly():
            return proved
        estimate = None
        for solution in () if isinstance(self._failure, Inadmissible) else self._search.aiming():
            for slack in _SLACKS:
                with self._noting():
                    return Outcome(
                        self._claim, "proved", self._search.prove(solution, slack).derivation
                    )
            estimate = self._search.estimate(solution)
            if found := self._refuter.refute(estimate, GLANCE, runs=3):
                return Outcome(self._claim, "refuted", counterexample=found)
        failure = self._failure or Rejected(self._search.why or "no bound was found", self._goal)
        if not isinstance(failure, Inadmissible):
            for budget, runs in ((QUICK, 4), (GLANCE, 60), (THOROUGH, 2), (QUICK, 30)):
                if found := self._refuter.refute(estimate, budget, runs):
                    return Outcome(self._claim, "refuted", counterexample=found)
        reason, hint, bound = failure.reason, failure.hint or _HINT, None
        if self._claim.quantity:
            reason, hint, bound = shortfall(self._search)
        obligation = failure.obligation or self._goal
        return Outcome(self._claim, "unknown", None, None, reason, obligation, hint, bound)

    def _directly(self) -> Outcome | None:
        """By the types that the user gave, with no inference."""
        lemmas = {self._kernel.erase(j.term): annotated(j.term, j.type) for j in self._lemmas}
        terms = [] if self._claim.quantity else [self._goal.term]
        if lemmas and (typed := _replaced(self._goal.term, lemmas)) is not self._goal.term:
            terms.append(typed)
        for t in terms:
            for s in [loosened(self._goal, slack).type for slack in _SLACKS]:
                with self._noting():
                    derivation = Checker(self._kernel).check(self._goal.theta, t, s)
                    self._kernel.check(derivation, Typing(self._goal.theta, self._goal.term, s))
                    return Outcome(self._claim, "proved", derivation)
        return None

    @contextlib.contextmanager
    def _noting(self) -> Iterator[None]:
        """Keep the first failure that says something: later attempts are further from the claim."""
        try:
            yield
        except (Rejected, IllTyped, OutOfBudget) as error:
            failure = error if isinstance(error, Rejected) else Rejected(str(error))
            if self._failure is None or isinstance(self._failure, Unannotated):
                self._failure = failure


def _replaced(t: cs.Term, lemmas: Mapping[cs.Term, cs.Term]) -> cs.Term:
    if isinstance(t, cs.Lam | cs.Letrec) and not t.fv:
        for plain, typed in lemmas.items():
            if same(t, plain):
                return typed
    children = [
        _replaced(part, lemmas) if isinstance(part, cs.Term) else part for part in t.children()
    ]
    return rebuilt(t, children)
