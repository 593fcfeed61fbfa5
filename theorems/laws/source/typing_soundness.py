"""Section 3.3: the type system prevents errors and cloning, whatever it is shown."""

from generators.laws.slips import near_miss
from oracles.independent.consumption import broken_promises
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.program import Program
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem("typing-soundness", PROGRAMS, near_miss, share=3)
def typing_soundness(calculus: Calculus, program: Program) -> Verdict:
    """A program that the checker accepts never gets stuck, returns values of its type, and
    consumes no qubit of Δ twice on one path."""
    try:
        program.check(calculus)
    except IllTyped:
        return undecided("the checker refuses the case")
    for kind, where in broken_promises(calculus, program, 100):
        return disagree("stepped", kind, ("reduction", where))
    return agree("stepped")
