"""The corollary of section 5.4: a bound that is typed holds of the running program."""

from generators.refinement.programs import bounded_program
from oracles.refinement.conjectures import Conjecture, judgment
from oracles.refinement.inhabitants import BUDGET
from oracles.refinement.membership import Sampler
from oracles.refutation import measure
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.cs.domains import Number, Valuation
from semantics.cs.syntax import Letrec
from semantics.refinement.claims import Quantity
from theorems.framework.properties import theorem
from theorems.refinement.acceptance import derivable, inferable
from theorems.refinement.domains import BOUNDS
from theorems.refusal import refused


def _estimate(calculus: Calculus, quantity: Quantity, rho: Valuation) -> float:
    try:
        return max(0.0, measure(calculus, quantity, rho, BUDGET)[0])
    except Exception:  # the rules under test may be broken in any way, which checking reports
        return 0.0


@theorem("refinement-corollary", BOUNDS, bounded_program(_estimate), weight=3)
def bounds_hold(calculus: Calculus, case: Conjecture) -> Verdict:
    """For every σ with ρσ ⊨ Θ: if Θ ⊢ qet[t](λX.0) : S, then ecost(tσ) ∈ ⟦S⟧ρσ; and if
    Θ ⊢ qet[t](T) : S under +f, then evalue(tσ)(⟦T⟧ρσ) ∈ ⟦S⟧ρσ."""
    goal, quantity = judgment(calculus, case.claim), case.claim.quantity
    assert quantity is not None

    def run(rho: Valuation) -> Number:
        value, exact = measure(calculus, quantity, rho, BUDGET)
        if not exact and sampler.inhabitants.model.contains(rho, goal.type, Number(value)):
            raise OutOfBudget("a run has too many configurations")  # and is within bounds so far
        return Number(value)

    def holds() -> Verdict:
        return sampler.judge(goal.theta, run, goal.type)

    sampler = Sampler(calculus, case)
    loops = any(isinstance(t, Letrec) for t in subterms(goal.term))
    accepted = (inferable if loops else derivable)(calculus, case, goal)
    return holds() if accepted else refused(holds)
