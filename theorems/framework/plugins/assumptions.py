"""A proof bounds ⟦qet[t](K)⟧. That this bounds the program is Theorem 4.2, which the paper proves
for its own rules alone. Under a plugin it is assumed, and tested on the claim's own program."""

import itertools
import os
from collections.abc import Iterator
from typing import Any

import attrs

from oracles.meanings import soundness
from oracles.refutation import as_term, samples
from oracles.verdicts import Verdict
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.types import Signature
from semantics.cs.interpreter import DENOTATION
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.printing import show_term
from semantics.paper import PAPER
from semantics.program import Given, Program
from semantics.prover.trusted.validity.theory import Theory
from semantics.refinement.claims import Quantity
from semantics.source import checker
from semantics.source.syntax import AFFINE, EXPONENTIAL
from theorems.framework.plugins.diagnosis import finding
from theorems.framework.plugins.extension import PLUGINS

_INPUTS = 24


@attrs.frozen
class Assumption:
    plugins: tuple[str, ...]
    tested: int
    decided: int
    failure: str = ""
    """The input on which the theorem fails, and both its sides."""

    @property
    def failed(self) -> bool:
        return bool(self.failure)

    @property
    def text(self) -> str:
        names = ", ".join(map(os.path.basename, self.plugins))
        head = f"a proof assumes Theorem 4.2 for {names}"
        if self.failed:
            return f"{head}, and it fails on this program: {self.failure}"
        if not self.decided:
            return f"{head}, which could not be decided on this program"
        where = f", at {self.decided} of {self.tested} sampled inputs" * (self.tested > 1)
        return f"{head}, which held when tested on this program{where}"

    def json(self) -> dict[str, Any]:
        return {
            "property": "theorem-4.2",
            "failed": self.failed,
            "text": self.text,
            "plugins": list(self.plugins),
            "tested": self.tested,
            "decided": self.decided,
        }


@deep
def assumed(calculus: Calculus, signature: Signature, quantity: Quantity) -> Assumption | None:
    """What a bound on this quantity assumes of the plugins. None if there are none."""
    plugins = tuple(calculus[PLUGINS])
    if not plugins:
        return None
    # The prover reads the paper's CS forms as the paper does, whatever a plugin makes of them.
    as_proved = calculus.extended(*[r for r in PAPER.rules if r.family in (DENOTATION, STRUCTURES)])
    tested = decided = 0
    for program in _instances(as_proved, signature, quantity):
        try:
            verdict = soundness(program, as_proved)
        except MemoryError:
            raise
        except Exception as error:
            verdict = finding(as_proved, program, error)
        tested, decided = tested + 1, decided + verdict.decided
        if verdict.failed:
            return Assumption(plugins, tested, decided, _failure(calculus, program, verdict))
    return Assumption(plugins, tested, decided)


def _instances(calculus: Calculus, signature: Signature, quantity: Quantity) -> Iterator[Program]:
    t, sorts = quantity.term, quantity.variables
    context = [
        checker.Assumption(x, b, EXPONENTIAL if b.duplicable() else AFFINE)
        for x, b in sorts.items()
    ]
    ty = checker.type_of(calculus, signature, t, None, context)
    inputs = itertools.islice(
        samples(Theory(calculus, signature, quantity.structure), sorts), _INPUTS
    )
    for given in dict.fromkeys(
        tuple(Given(x, b, as_term(rho[x]), b.duplicable()) for x, b in sorts.items())
        for rho in inputs
    ):
        yield Program(t, ty, given, quantity.continuation, quantity.structure, signature.declared)


def _failure(calculus: Calculus, program: Program, verdict: Verdict) -> str:
    inputs = [f"{x.name} = {show_term(x.value, calculus, program.data)}" for x in program.given]
    sides = ", ".join(f"{side} {value}" for side, value in verdict.sides)
    return f"{verdict.kind}{' at ' * bool(inputs)}{', '.join(inputs)} ({sides})"
