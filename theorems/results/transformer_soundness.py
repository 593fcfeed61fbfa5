"""Theorem 4.2: the expectation transformer is sound, in every cost structure."""

from typing import Any

from generators.enumerate import smallest_programs
from generators.programs import any_program, continued_program, mixed
from oracles.meanings import Meanings, compare
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.cs.syntax import OBSERVE
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem(
    "theorem-4.2",
    PROGRAMS,
    mixed((11, continued_program), (1, any_program)),
    weight=40,
    aliases=("theorem-4.2-corners", "theorem-4.2-calls"),
    smallest=smallest_programs,
)
def soundness(calculus: Calculus, program: Program) -> Verdict:
    """⟦qet[t](T)⟧ρσ = ecost(tσ) +̂ evalue(tσ)(⟦T⟧ρσ)"""
    kost, k = calculus[STRUCTURES][program.structure], program.continuation or OBSERVE

    def sides(m: Meanings) -> tuple[Any, Any]:
        return kost.add(m.ecost(), m.evalue(k)), m.denote(m.qet.term(program.term, k))

    return compare(calculus, program, kost, sides)
