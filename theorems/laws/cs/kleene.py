"""Section 4.3: lfp(Φ) = ⊔ Φⁿ(⊥)."""

import itertools

from generators.programs import continued_program, scaled
from oracles import tolerance
from oracles.meanings import APPROXIMANTS, SOLVED, Meanings
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.cs.syntax import OBSERVE
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.laws.sides import sides

_BUDGET = Budget(configurations=40, steps=2_000, qubits=10)
_LIMIT = None


@theorem("kleene-iterates", PROGRAMS, scaled(continued_program, 0.45, loop=5, fold=2, diverge=3))
def kleene_iterates(calculus: Calculus, program: Program) -> Verdict:
    """With Φⁿ(⊥) for each lfp(Φ), a denotation grows with n and stays below the solved limit."""
    kost = calculus[STRUCTURES][program.structure]
    term = Transformer(calculus).term(program.term, program.continuation or OBSERVE)
    chain = {}
    for n in (0, 1, 2, 3, _LIMIT):
        try:
            chain[n] = Meanings(calculus, program, kost, (n, _BUDGET)).denote(term)
        except OutOfBudget as reason:
            if len(chain) < 2:
                return undecided(str(reason))
            break
    method = SOLVED if _LIMIT in chain else APPROXIMANTS
    for (m, a), (n, b) in itertools.pairwise(chain.items()):
        if not tolerance.below(kost, a, b):
            later, name = ("limit", "limit") if n is _LIMIT else ("next", f"iterate {n}")
            found = sides(kost, {f"iterate {m}": a, name: b})
            return disagree(method, f"an iterate exceeds the {later}", *found)
    return agree(method, *["iterates grow"] * (not tolerance.equal(kost, chain[0], chain[1])))
