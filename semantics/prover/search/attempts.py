"""The ways to derive a claim, in the order to try them."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.nodes import rebuilt
from semantics.cs import syntax as cs
from semantics.prover.search.checking.checker import Checker, Unannotated
from semantics.prover.search.inference.bounds import shortfall
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.search import Places, Search
from semantics.prover.trusted.kernel import Kernel, Proof, loosened
from semantics.refinement.claims import Claim
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.syntax import annotated
from semantics.refinement.rules.judgments import Inadmissible, Rejected, Typing


class Attempt(NamedTuple):
    prove: Callable[[float], Proof]
    """The claim, with this slack. Raises `Rejected`."""
    estimate: cs.Term | None = None
    """What is believed to bound the claim's term."""


class Attempts:
    """First by the types that the user gave, and then by inference, for so many seconds."""

    def __init__(
        self,
        kernel: Kernel,
        claim: Claim,
        lemmas: Sequence[Typing],
        seconds: float,
        places: Places = lambda _: None,
    ) -> None:
        self._kernel, self._claim, self._goal, self._lemmas = kernel, claim, claim.judgment, lemmas
        self._search = Search(kernel, self._goal, Deadline(seconds), places)
        self._failure: Rejected | None = None

    def __iter__(self) -> Iterator[Attempt]:
        lemmas = {self._kernel.erase(j.term): annotated(j.term, j.type) for j in self._lemmas}
        terms = [] if self._claim.quantity else [self._goal.term]
        if lemmas and (typed := _replaced(self._goal.term, lemmas)) is not self._goal.term:
            terms.append(typed)
        yield from [Attempt(functools.partial(self._checked, t)) for t in terms]
        search = self._search
        for solution in () if isinstance(self._failure, Inadmissible) else search.aiming():
            yield Attempt(functools.partial(search.prove, solution), search.estimate(solution))

    def _checked(self, t: cs.Term, slack: float) -> Proof:
        s = loosened(self._goal, slack).type
        derivation = Checker(self._kernel).check(self._goal.theta, t, s)
        return self._kernel.prove(self._goal, derivation, slack)

    def prove(self, attempt: Attempt, slack: float) -> Proof | None:
        try:
            return attempt.prove(slack)
        except (Rejected, IllTyped, OutOfBudget) as error:
            # The first failure that says something: later attempts are further from the claim.
            if self._failure is None or isinstance(self._failure, Unannotated):
                self._failure = error if isinstance(error, Rejected) else Rejected(str(error))
            return None

    @property
    def failure(self) -> Rejected:
        """Why nothing was proved."""
        return self._failure or Rejected(self._search.why or "the time ran out")

    def shortfall(self) -> tuple[Rejected, cs.Term | None]:
        """The same in terms of the program, if there is one, with a bound that can be proved."""
        if not self._claim.quantity:
            return self.failure, None
        reason, hint, bound = shortfall(self._search)
        return Rejected(reason, self.failure.obligation, hint), bound


def _replaced(t: cs.Term, lemmas: Mapping[cs.Term, cs.Term]) -> cs.Term:
    if isinstance(t, cs.Lam | cs.Letrec) and not t.fv:
        for plain, typed in lemmas.items():
            if same(t, plain):
                return typed
    children = [
        _replaced(part, lemmas) if isinstance(part, cs.Term) else part for part in t.children()
    ]
    return rebuilt(t, children)
