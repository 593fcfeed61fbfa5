"""Theorem 4.2: the expectation transformer is sound, in every cost structure."""

from generators.programs import continued_program
from oracles.meanings import compare
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.cs.syntax import OBSERVE
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem("theorem-4.2", PROGRAMS, continued_program, share=16)
def soundness(calculus: Calculus, program: Program) -> Verdict:
    """⟦qet[t](T)⟧ρσ = ecost(tσ) +̂ evalue(tσ)(⟦T⟧ρσ)"""
    kost, k = calculus[STRUCTURES][program.structure], program.continuation or OBSERVE
    return compare(calculus, program, kost, lambda m: m.sides(k))
