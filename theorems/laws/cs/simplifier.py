"""Section 4.4 inlines continuations in cointoss, which keeps its type and its denotation."""

from generators.laws.programs import continued, crowded, scaled, symbolic_program
from oracles import tolerance
from oracles.meanings import APPROXIMANTS, ATTEMPTS, SOLVED, Meanings
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.types import Signature
from semantics.cs.simplifier import simplify
from semantics.cs.syntax import OBSERVE, K
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.laws.sides import sides

_programs = crowded(continued(scaled(symbolic_program, 0.3, loop=2, case=5, inspect=3), size=9))


@theorem("simplifier", PROGRAMS, _programs, share=5)
def preserves_meaning(calculus: Calculus, program: Program) -> Verdict:
    """If Θ ⊢ T : K and T simplifies to T′, then Θ ⊢ T′ : K and ⟦T′⟧ρ = ⟦T⟧ρ."""
    term = Transformer(calculus).term(program.term, program.continuation or OBSERVE)
    simplified, kost = simplify(calculus, term), calculus[STRUCTURES][program.structure]
    try:
        signature, theta = Signature(calculus, program.data), program.theta(calculus)
        type_of(calculus, signature, simplified, K, theta, kost.largest_constant)
    except IllTyped as error:
        return disagree("typed", "the simplified term is ill-typed", ("CS type checker", error))
    why = ""
    for attempt in ATTEMPTS:
        try:
            m = Meanings(calculus, program, kost, attempt)
            meanings = {"before": m.denote(term), "simplified": m.denote(simplified)}
        except OutOfBudget as reason:
            why = str(reason)
            continue
        method = SOLVED if m.n is None else APPROXIMANTS
        if tolerance.equal(kost, *meanings.values()):
            return agree(method)
        return disagree(method, "simplifying changes the meaning", *sides(kost, meanings))
    return undecided(why)
