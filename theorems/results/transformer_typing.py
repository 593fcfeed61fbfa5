"""The proposition of section 4.4, and the lemma of appendix B: the transformer preserves typing."""

from generators.programs import any_program
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import Signature
from semantics.cs.syntax import OBSERVE, K
from semantics.cs.typing import type_of
from semantics.program import Program
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem("transformer-typing", PROGRAMS, any_program, weight=10)
def preserves_typing(calculus: Calculus, program: Program) -> Verdict:
    """If Γ; Δ ⊢ t : T and K : T• ⇒ K then Γ•, Δ• ⊢ qet[t](K) : K; and if ⊢ v : T then ⊢ v• : T•"""
    calculus = calculus.lowered(program.threshold)
    qet, signature = Transformer(calculus), Signature(calculus, program.data)
    try:
        for x in program.given:
            type_of(calculus, signature, qet.value(x.value), qet.type(x.type))
        translation = qet.term(program.term, program.continuation or OBSERVE)
        type_of(calculus, signature, translation, K, program.theta(calculus))
    except IllTyped as error:
        return disagree("typed", "the translation is ill-typed", ("CS type checker", error))
    return agree("typed")
