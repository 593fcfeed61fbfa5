"""The two soundness results again, read backwards: what is false has no derivation.

Their cases are made to be false, so a refusal is what they predict, and decides the case.
"""

from generators.refinement.cases import Conjecture
from generators.refinement.near_misses import false_subtyping, false_typing
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree
from semantics.core.calculus import Calculus
from theorems.framework.properties import theorem
from theorems.refinement import subtyping_soundness, type_soundness
from theorems.refinement.domains import SUBTYPINGS, TYPINGS
from theorems.refinement.fitting import miscalculated, refuted
from theorems.refinement.flawed import no_subtype

REFUSED = "refused"


@theorem("refinement-refusal", TYPINGS, false_typing, share=36)
def type_refusal(calculus: Calculus, case: Conjecture) -> Verdict:
    """If ⟦T⟧ρ ∉ ⟦S⟧ρ for some ρ ⊨ Θ, then Θ ⊢ T : S has no derivation."""
    return _refused_or(type_soundness.type_soundness.body.holds(calculus, case))


SKETCHES = theorem("refinement-refusal-sketches", TYPINGS, refuted, share=22)(
    type_refusal.body.holds
)
"""The same statement, on blind sketches whose claims are fitted to be just false."""


SCRIBBLES = theorem("refinement-refusal-scribbles", TYPINGS, miscalculated, share=6)(
    type_refusal.body.holds
)
"""And on arbitrary first-order terms, each under a single valuation."""


@theorem("subtyping-refusal", SUBTYPINGS, false_subtyping, share=6)
def subtyping_refusal(calculus: Calculus, case: Conjecture) -> Verdict:
    """If ⟦S⟧ρ ⊈ ⟦S′⟧ρ for some ρ ⊨ Θ, then Θ ⊢ S <: S′ has no derivation."""
    return _refused_or(subtyping_soundness.subtyping_soundness.body.holds(calculus, case))


NEAR_TYPES = theorem("subtyping-refusal-scribbles", SUBTYPINGS, no_subtype, share=3)(
    subtyping_refusal.body.holds
)
"""The same statement, on two arbitrary types that differ in one place."""


def _refused_or(soundness: Verdict) -> Verdict:
    return agree(REFUSED) if soundness.method == NOT_ACCEPTED else soundness
