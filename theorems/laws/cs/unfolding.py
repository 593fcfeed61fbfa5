"""Section 4.3: a recursive function is its body with itself for F, whatever its parameters.

Theorem 4.2 cannot see a fault that only a continuation's recursion meets.
"""

from generators.cs.programs import recursive
from oracles import tolerance
from oracles.approximants import unrolled
from oracles.independent.direct import Direct
from oracles.meanings import APPROXIMANTS, Meanings
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.cs.syntax import OBSERVE
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.laws.sides import sides

_BUDGET = Budget(configurations=150, steps=4_000, qubits=10)
_ITERATE = 2


@theorem("unfolding", PROGRAMS, recursive, weight=8)
def unfolding(calculus: Calculus, program: Program) -> Verdict:
    """Φⁿ(⊥) is the denotation of the letrec written out n times with λs, over a divergence."""
    kost = calculus[STRUCTURES][program.structure]
    term = Transformer(calculus).term(program.term, program.continuation or OBSERVE)
    m = Meanings(calculus, program, kost, (_ITERATE, _BUDGET))
    iterate = m.denote(term)
    written = Direct(calculus, kost, _BUDGET, _ITERATE).evaluate(unrolled(term, _ITERATE), m.rho)
    if not written.exact:
        return undecided(written.why)
    meanings = {"iterate": iterate, "written out": written.value}
    if tolerance.equal(kost, *meanings.values()):
        return agree(APPROXIMANTS)
    return disagree(APPROXIMANTS, "an iterate is not its unfolding", *sides(kost, meanings))
