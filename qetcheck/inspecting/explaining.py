"""Whether a case fails, and why."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from oracles.meanings import SOLVED, Attempt, compare
from oracles.verdicts import Verdict
from qetcheck.inspecting.graphs import NODES, broken_graph
from qetcheck.pictures.graphs import Drawing
from qetcheck.replaying import MAIN_PROPERTY
from qetcheck.summaries import Rows, Summarised
from semantics.core.budget import Budget, deep
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.program import Program
from theorems.explaining import cases
from theorems.explaining.explanation import Explanation
from theorems.explaining.lemma import continuation
from theorems.explaining.programs import ATTEMPTS, SECONDS
from theorems.framework.counterexamples import Header, property_of
from theorems.framework.properties import Property
from theorems.framework.setup import Setup

_BUDGET = Budget(configurations=3_000, patience=3_000, steps=200_000)
_PATIENT = [(n, _BUDGET) for n in (None, 8, 4, 2, 1)]


@attrs.frozen(repr=False)
class Explained(Summarised):
    header: Header
    verdict: str
    """`agree`, `disagree` or `undecided`."""
    method: str
    kind: str
    explanation: Explanation
    graph: Callable[..., Drawing]
    """`graph(nodes=60)`: the reduction graph, with the fault marked."""

    @property
    def rules(self) -> list[str]:
        """The names of at most three suspects, the likeliest first. Empty unless it fails."""
        return list(self.explanation.suspects)

    def summary(self) -> tuple[str, Rows]:
        found = self.explanation
        suspects = [("suspect rules", ", ".join(self.rules))] * bool(self.rules)
        return f"{self._headline()}. {found.finding}", [*(found.details or found.sides), *suspects]

    def __str__(self) -> str:
        head = [self._headline(), *[f"  {line}" for line in self.header.setup.described()]]
        return "\n".join([*head, "", *self.explanation.lines()]).rstrip()

    def report(self) -> dict[str, Any]:
        return {
            "property": self.header.property,
            "mutant": self.header.setup.mutant,
            "plugins": self.header.setup.plugins,
            "verdict": self.verdict,
            "method": self.method,
            "rules": self.rules,
            "explanation": attrs.asdict(self.explanation),
        }

    def _headline(self) -> str:
        name = self.header.property
        if self.verdict == "disagree":
            return f"{name} fails: {self.kind}"
        state = "holds of" if self.verdict == "agree" else "is undecided on"
        return f"{name} {state} this case ({self.method}), so there is nothing to explain"


@deep
def explain(header: Header, prop: Property[Any], case: Any, seconds: float = SECONDS) -> Explained:
    calculus, found = header.setup.calculus(), Explanation()
    verdict: Verdict = prop.check(calculus, case)
    attempts: Sequence[Attempt] = ATTEMPTS
    if prop.name == MAIN_PROPERTY and not (verdict.failed or verdict.method == SOLVED):
        # A property gives up early, since a campaign has other cases. `run` goes this far.
        deeper = attrs.evolve(prop, holds=_patiently).check(calculus, case)
        if deeper.decided:
            verdict, attempts = deeper, _PATIENT
    if verdict.failed:
        found = cases.explain(prop, calculus, case, verdict, seconds, attempts)

    def graph(nodes: int = NODES) -> Drawing:
        if not isinstance(case, Program):
            raise InputError(f"{prop.name} is not about programs, so there is no reduction to draw")
        return Drawing(broken_graph(calculus, case, nodes), "Reduction graph")

    return Explained(header, verdict.status.value, verdict.method, verdict.kind, found, graph)


def _patiently(calculus: Calculus, program: Program) -> Verdict:
    kost, k = calculus[STRUCTURES][program.structure], continuation(program)
    return compare(calculus, program, kost, lambda m: m.sides(k), _PATIENT)


def of_program(setup: Setup, program: Program) -> Explained:
    """Theorem 4.2, on all that `run` compares unless the program asks for something else."""
    if (program.continuation, program.structure) == (None, "cost"):
        program = attrs.evolve(program, structure=OBSERVANT)
    header = Header(MAIN_PROPERTY, setup)
    return explain(header, property_of(header), program)
