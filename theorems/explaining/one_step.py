"""The heart of Theorem 4.2, whose proof the paper omits."""

import itertools

from generators.programs import any_program
from oracles import tolerance
from oracles.meanings import APPROXIMANTS, ATTEMPTS, SOLVED
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.program import Program
from theorems.explaining.lemma import Raised, lemmas, theorem_for
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

BROKEN = "a step changes the meaning"

_TERMS = 12
"""Of each program's reducts, since each is translated anew. They are the nearest."""


@theorem("one-step", PROGRAMS, any_program)
def one_step(calculus: Calculus, program: Program) -> Verdict:
    """If t →ᶜ δ, then ⟦qet[t](K)⟧ = c +̂ Σ p·⟦qet[t′](K)⟧ over δ"""
    why = ""
    for attempt in ATTEMPTS:
        method = SOLVED if attempt[0] is None else APPROXIMANTS
        try:
            for equation in itertools.islice(
                lemmas(theorem_for(calculus, program, attempt)), _TERMS
            ):
                before, after = equation.sides()
                if raised := [a for a in (before, after) if isinstance(a, Raised)]:
                    raise raised[0].error
                if not equation.model.equal(before, after):
                    shown = [tolerance.describe(equation.model.kost, a) for a in (before, after)]
                    return disagree(method, BROKEN, *zip(("before", "after"), shown, strict=True))
        except OutOfBudget as reason:
            why = str(reason)
        else:
            return agree(method)
    return undecided(why)
