"""Section 4.4 inlines continuations in cointoss, which keeps its type and its denotation."""

from generators.cs.programs import reducible
from oracles import tolerance
from oracles.meanings import APPROXIMANTS, ATTEMPTS, SOLVED, Meanings
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.binding import substitute
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.types import Signature
from semantics.cs.simplifier import simplify
from semantics.cs.syntax import OBSERVE, K, Term, Var
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.transformer import FRESH, Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.laws.sides import sides

_K = Var(f"{FRESH}then")


@theorem("simplifier", PROGRAMS, reducible, weight=30)
def preserves_meaning(calculus: Calculus, program: Program) -> Verdict:
    """If Θ ⊢ T : K and T simplifies to T′, then Θ ⊢ T′ : K and ⟦T′⟧ρ = ⟦T⟧ρ.

    T is qet[t](K). Then the parts are simplified apart, so that neither can see into the other.
    """
    k, qet = program.continuation or OBSERVE, Transformer(calculus)
    term = qet.term(program.term, k)
    verdict = _compared(calculus, program, term, simplify(calculus, term))
    if verdict.failed:
        return verdict
    outer = simplify(calculus, qet.term(program.term, _K))
    return _compared(calculus, program, term, substitute(outer, {_K.name: simplify(calculus, k)}))


def _compared(calculus: Calculus, program: Program, term: Term, simplified: Term) -> Verdict:
    kost = calculus[STRUCTURES][program.structure]
    if error := _type_error(calculus, program, simplified):
        if _type_error(calculus, program, term):  # which is for transformer-typing to report
            return undecided(NOT_ACCEPTED)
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


def _type_error(calculus: Calculus, program: Program, t: Term) -> str:
    largest = calculus[STRUCTURES][program.structure].largest_constant
    try:
        type_of(calculus, Signature(calculus, program.data), t, K, program.theta(calculus), largest)
    except IllTyped as error:
        return str(error)
    return ""
