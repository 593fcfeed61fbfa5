"""Proves or refutes the claims of a file."""

import contextlib
import functools
import itertools
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from oracles.refutation import Counterexample, Refuter
from qetcheck.summaries import Rows, Summarised
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.notation.modules import Module
from semantics.notation.refinement.rounded import readings
from semantics.prover.search.attempts import Attempt, Attempts
from semantics.prover.trusted.kernel import Kernel, Proof, loosened
from semantics.refinement.claims import Claim
from semantics.refinement.logic.written import algebraic
from semantics.refinement.rules.judgments import Derivation, Judgment, Rejected, Typing
from theorems.framework.plugins.assumptions import Assumption, assumed

SECONDS = 10.0
"""Of processor time for one claim."""

SLACK = 1e-20
"""What may be added to a bound unasked, if the claim has a transcendental number in it."""

_ROUNDING = range(6, 21)
"""A claim fails only by rounding if it holds with a slack of 10⁻ᵏ for one of these k."""

_SEARCHING, _PROVING, _REFUTING = 0.65, 0.75, 0.9
"""By which share of the time each ends."""

_GRACE = 0.4

_HINT = "state a looser bound, or claim a type for the letrec first; later claims then use it"


@attrs.frozen(repr=False)
class Outcome(Summarised):
    claim: Claim
    proof: Proof | None = None
    counterexample: Counterexample | None = None
    reason: str = ""
    obligation: Judgment | None = None
    hint: str = ""
    provable: cs.Term | None = None
    """If the verdict is unknown: a bound that has been proved in the place of the claim's."""
    nearly: Proof | None = None
    """Of the claim with a little more slack than was allowed, if it fails only by rounding."""
    rounded: Sequence[str] = ()
    """What each ket or matrix that is written in rounded decimals stands for."""
    assumes: Assumption | None = None

    @property
    def verdict(self) -> str:
        """`proved`, `refuted` or `unknown`."""
        return "proved" if self.proof else "refuted" if self.counterexample else "unknown"

    @property
    def derivation(self) -> Derivation | None:
        return self.proof.derivation if self.proof else None

    @property
    def slack(self) -> float | None:
        """What was proved is the claim with its bound multiplied by 1 + slack."""
        return self.proof.slack if self.proof else None

    def summary(self) -> tuple[str, Rows]:
        found = self.counterexample
        rows = [
            ("slack", f"{self.slack:g}" if self.slack else ""),
            *[(x, repr(v)) for x, v in (found.inputs.items() if found else ())],
            ("fails", found.text if found else ""),
            ("reason", self.reason),
            ("provable", repr(self.provable) if self.provable else ""),
            ("holds with slack", f"{self.nearly.slack:g}" if self.nearly else ""),
            ("assumes", self.assumes.text if self.assumes else ""),
        ]
        return f"{self.verdict}: {self.claim.text}", [row for row in rows if row[1]]


def verify(
    calculus: Calculus, module: Module, seconds: float = SECONDS, tolerance: float = 0.0
) -> list[Outcome]:
    """An outcome for each claim, in order. A signature once proved serves the claims after it.

    `tolerance` is a slack that any bound may be given.
    """
    return list(outcomes(calculus, module, seconds, tolerance))


def outcomes(
    calculus: Calculus, module: Module, seconds: float, tolerance: float
) -> Iterator[Outcome]:
    """The same, each as soon as it is known."""
    lemmas: dict[str, list[Typing]] = defaultdict(list)
    places = functools.partial(module.place_of, calculus)
    for claim in [claim for claim in module.claims if isinstance(claim, Claim)]:
        kernel, known = Kernel(calculus, module.signature, claim.structure), lemmas[claim.structure]
        attempts = Attempts(kernel, claim, tuple(known), _SEARCHING * seconds, places)
        verification = _Verification(kernel, claim, attempts, seconds, tolerance)
        _within(seconds + _GRACE, verification.run)
        yield (outcome := verification.outcome)
        if (proof := outcome.proof) and not (claim.quantity or proof.goal.theta.entries):
            known.append(loosened(proof.goal, proof.slack))


def _within(seconds: float, work: Callable[[], None]) -> None:
    """Wait for `work`, for so much processor time. A call into a library can be neither stopped
    nor hurried; so the work is left behind, and ends when it next looks at its deadline."""
    errors: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)

    end, thread = time.process_time() + seconds, threading.Thread(target=guarded, daemon=True)
    thread.start()
    while thread.is_alive() and time.process_time() < end:
        thread.join(0.05)
    if errors:
        raise errors.pop()


class _Verification:
    def __init__(
        self,
        kernel: Kernel,
        claim: Claim,
        attempts: Attempts,
        seconds: float,
        tolerance: float,
    ) -> None:
        self._kernel, self._claim, self._tolerance = kernel, claim, tolerance
        self._start, self._seconds = time.process_time(), seconds
        self._attempts = attempts
        self._tried: list[Attempt] = []
        self.outcome = Outcome(claim)
        """The best that is known so far."""
        self._give_up(Rejected("the time ran out", hint="allow more, with --time"))

    @deep
    def run(self) -> None:
        claim, kernel = self._claim, self._kernel
        with self._until(1):
            assumes = claim.quantity and assumed(kernel.calculus, kernel.signature, claim.quantity)
            self._note(assumes=assumes)
            if assumes and assumes.failed:
                self._give_up(Rejected(assumes.text, hint="test the plugin with `qetcheck fuzz`"))
                return
            self._note(rounded=readings(claim.judgment))
            self._decide()
            if self.outcome.verdict == "unknown":
                failure, provable = self._attempts.shortfall()
                self._give_up(failure)
                self._note(provable=provable)
            if not self.outcome.proof:
                self._note(nearly=self._nearly())

    def _decide(self) -> None:
        goal, proof, found, estimate = self._claim.judgment, None, None, None
        refuter = Refuter(self._kernel.theory, loosened(goal, self._tolerance))
        slacks = sorted({0.0 if algebraic(goal) else SLACK, self._tolerance} - {0.0})
        with self._until(_PROVING):
            for attempt in self._attempts:
                self._tried.append(attempt)
                estimate = attempt.estimate
                if proof := self._attempts.prove(attempt, 0.0):
                    break
                # A refutation is exact, so it goes before a proof that needs slack.
                if (estimate or slacks) and (found := refuter.glance(estimate)):
                    break
                proofs = (self._attempts.prove(attempt, slack) for slack in slacks)
                if proof := next(filter(None, proofs), None):
                    break
        if not (proof or found):
            self._give_up(self._attempts.failure)
            with self._until(_REFUTING):
                found = refuter.search(estimate)
        if proof or found:
            self._note(proof=proof, counterexample=found, reason="", obligation=None, hint="")

    def _nearly(self) -> Proof | None:
        """A proof with the least slack that is a power of ten."""
        found = self.outcome.counterexample
        least = max(self._tolerance, found.excess if found else 0.0)
        slacks = [slack for k in _ROUNDING if (slack := float(f"1e-{k}")) > least]
        for attempt in self._tried if slacks else ():
            proofs = (self._attempts.prove(attempt, slack) for slack in slacks)
            if held := list(itertools.takewhile(bool, proofs)):
                return held[-1]
        return None

    def _give_up(self, failure: Rejected) -> None:
        obligation = failure.obligation or self._claim.judgment
        self._note(reason=failure.reason, obligation=obligation, hint=failure.hint or _HINT)

    def _note(self, **known: Any) -> None:
        self.outcome = attrs.evolve(self.outcome, **known)

    @contextlib.contextmanager
    def _until(self, share: float) -> Iterator[None]:
        left = self._start + share * self._seconds - time.process_time()
        with deadline.limit(left), contextlib.suppress(OutOfBudget):
            yield
