"""Theorem 4.2: the expectation transformer is sound, in every cost structure."""

from typing import Any

from generators.calls import confusable_calls
from generators.corners import corner_or_peephole
from generators.programs import continued_program
from oracles.meanings import Meanings, compare
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.cs.syntax import OBSERVE
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem("theorem-4.2", PROGRAMS, continued_program, share=24)
def soundness(calculus: Calculus, program: Program) -> Verdict:
    """⟦qet[t](T)⟧ρσ = ecost(tσ) +̂ evalue(tσ)(⟦T⟧ρσ)"""
    kost, k = calculus[STRUCTURES][program.structure], program.continuation or OBSERVE

    def sides(m: Meanings) -> tuple[Any, Any]:
        return kost.add(m.ecost(), m.evalue(k)), m.denote(m.qet.term(program.term, k))

    return compare(calculus, program, kost, sides)


CORNERS = theorem("theorem-4.2-corners", PROGRAMS, corner_or_peephole, share=106)(
    soundness.body.holds
)
"""The same statement, on small programs that are cheap to check and dense in corner cases."""

CALLS = theorem("theorem-4.2-calls", PROGRAMS, confusable_calls, share=27)(soundness.body.holds)
"""And on calls that differ only subtly, which solving for a limit must keep apart."""
