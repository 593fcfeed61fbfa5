"""Experiments on a `.qet` program, in a calculus with one rule put back as it is printed."""

import inspect
from typing import Any

from oracles import tolerance
from oracles.meanings import Meanings
from semantics.core.budget import DEFAULT_BUDGET
from semantics.core.calculus import Calculus, Rule
from semantics.core.errors import IllTyped
from semantics.core.types import Signature, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import Theta, type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.modules import parse
from semantics.program import Program
from theorems.errata.entries import Experiment, Outcome, Replaced, experiment

COINTOSS = """def cointoss : Q -o Q =
  letrec ct x = case tick (meas x) of { inj0(y) -> y | inj1(y) -> ct (H y) }"""


def read(calculus: Calculus, example: str) -> Program:
    return parse(inspect.cleandoc(example), calculus, "<erratum>").program()


def meanings(calculus: Calculus, program: Program) -> Meanings:
    kost = calculus[STRUCTURES][program.structure]
    return Meanings(calculus, program, kost, (None, DEFAULT_BUDGET))


def both_sides(calculus: Calculus, program: Program) -> Outcome:
    """Whether Theorem 4.2 holds of the program."""
    m = meanings(calculus, program)
    operational, denotational = m.sides(program.continuation or cs.OBSERVE)
    return Outcome(
        tolerance.equal(m.kost, operational, denotational),
        {
            "operational": tolerance.describe(m.kost, operational),
            "denotational": tolerance.describe(m.kost, denotational),
        },
    )


def against_theorem(example: str, printed: Rule[Any]) -> Experiment:
    @experiment(example, (printed,), ())
    def run(calculus: Calculus, reading: Replaced) -> Outcome:
        """Theorem 4.2: ⟦qet[t](T)⟧ρσ = ecost(tσ) +̂ evalue(tσ)(⟦T⟧ρσ)."""
        return both_sides(calculus.extended(*reading), read(calculus, example))

    return run


def typed(calculus: Calculus, term: cs.Term, ty: Type, theta: Theta | None = None) -> Outcome:
    """Whether Θ ⊢ T : S."""
    try:
        found = type_of(calculus, Signature(calculus), term, ty, theta)
    except IllTyped as error:
        return Outcome(False, {"refused": str(error)})
    return Outcome(True, {"type": str(found)})
