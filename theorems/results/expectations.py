"""Corollary 4.3: the transformer gives the expected cost, and the expected value."""

from typing import Any

from generators.programs import any_program
from oracles.meanings import Meanings, compare
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.cs.syntax import OBSERVE, ZERO
from semantics.limits.cost_structures import STRUCTURES, Forgetful
from semantics.program import Program
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem("corollary-4.3-cost", PROGRAMS, any_program, weight=40)
def expected_cost(calculus: Calculus, program: Program) -> Verdict:
    """ecost(tσ) = ⟦qet[t](λX.0)⟧ρσ in ([0, ∞], +)"""

    def sides(m: Meanings) -> tuple[Any, Any]:
        return m.ecost(), m.denote(m.qet.term(program.term, ZERO))

    return compare(calculus, program, calculus[STRUCTURES]["cost"], sides)


@theorem("corollary-4.3-value", PROGRAMS, any_program, weight=60)
def expected_value(calculus: Calculus, program: Program) -> Verdict:
    """evalue(tσ)(⟦T⟧ρσ) = ⟦qet[t](T)⟧ρσ in (𝒦, +f), for every Kegelspitze 𝒦"""
    kost, k = calculus[STRUCTURES][program.structure], program.continuation or OBSERVE

    def sides(m: Meanings) -> tuple[Any, Any]:
        return m.evalue(k), m.denote(m.qet.term(program.term, k))

    return compare(calculus, program, kost if kost.forgetful else Forgetful(kost), sides)
