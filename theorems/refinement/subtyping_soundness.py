"""Appendix C: subtyping soundness."""

from generators.refinement.judgments import subtyping
from generators.refinement.smallest import subtypings
from oracles.refinement.conjectures import Conjecture
from oracles.refinement.membership import Sampler
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.refinement.logic.syntax import Annotated, Binding, Context
from semantics.refinement.rules.judgments import Subtyping
from theorems.framework.properties import theorem
from theorems.refinement.acceptance import derivable
from theorems.refinement.domains import SUBTYPINGS
from theorems.refusal import refused

_FORMER_NAMES = ("subtyping-refusal", "subtyping-refusal-scribbles")


@theorem(
    "subtyping-soundness",
    SUBTYPINGS,
    subtyping,
    weight=28,
    smallest=subtypings,
    aliases=_FORMER_NAMES,
)
def subtyping_soundness(calculus: Calculus, case: Conjecture) -> Verdict:
    """If Θ ⊢ S <: S′, then ⟦S⟧ρ ⊆ ⟦S′⟧ρ for every ρ ⊨ Θ."""
    written = case.claim.judgment  # Θ, V:S ⊢ V : S′
    *theta, v = written.theta.entries
    assert isinstance(v, Binding)
    goal = Subtyping(Context(tuple(theta)), v.type, written.type)
    step = ("tr", (written.term.type,)) if isinstance(written.term, Annotated) else ("re", ())

    def included() -> Verdict:
        return Sampler(calculus, case).judge(written.theta, lambda rho: rho[v.name], goal.sup)

    return included() if derivable(calculus, case, goal, step) else refused(included)
