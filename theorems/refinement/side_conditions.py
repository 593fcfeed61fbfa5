"""What the rules of figure 9 rely on. A fault here seldom makes a whole judgment false."""

import numpy as np

from generators.refinement.lemmas import expression, invariant, observable, resorted
from generators.refinement.smallest import invariants
from generators.shrinking.names import apart
from oracles.refinement.chains import falls, inadmissible
from oracles.refinement.conjectures import Conjecture
from oracles.refinement.membership import SAMPLED, Sampler
from oracles.refinement.sorts import Sorts
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import Signature
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.prover.trusted.validity.theory import VALIDITY
from semantics.quantum.states import State
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import skeleton
from semantics.refinement.rules.judgments import Admissible
from theorems.framework.properties import theorem
from theorems.refinement.acceptance import derivable
from theorems.refinement.domains import EXPRESSIONS, LAST_TYPES, OBSERVABLES, TYPINGS
from theorems.refusal import REFUSED

_ROUNDING = 1e-12


@theorem("formation", TYPINGS, resorted, weight=30)
def formation(calculus: Calculus, case: Conjecture) -> Verdict:
    """The checker accepts a judgment as well-formed just if the rules, read literally, do."""
    goal, signature = case.claim.judgment, Signature(calculus, case.data)
    sorts, scope, ty = Sorts(signature), goal.theta.skeleton, skeleton(goal.type)
    largest = calculus[STRUCTURES][case.claim.structure].largest_constant
    formed = sorts.context(goal.theta) and sorts.formed(scope, goal.type)
    for t in (goal.term, Rewriter().erase(apart(goal.term, scope))):  # ghosts are for hints only
        formed = formed and Sorts(signature, largest).has(scope, t, ty)
    try:
        case.kernel(calculus).check_formation(goal)
        type_of(calculus, signature, goal.term, ty, scope, largest)  # with its annotations
    except IllTyped as error:
        if formed:
            return disagree("sorted", "a well-formed judgment is refused", ("reason", error))
        return agree(REFUSED)
    return agree("sorted") if formed else disagree("sorted", "an ill-formed judgment is accepted")


@theorem("admissibility", LAST_TYPES, invariant, weight=30, smallest=invariants)
def admissibility(calculus: Calculus, case: Conjecture) -> Verdict:
    """If Admis(Θ ⊢ S), then ⟦S⟧ρ contains ⊥ and the supremum of each of its chains.

    Samples cost less than a proof, so the checker is asked only if they say otherwise.
    """
    theta, v = LAST_TYPES.instance(case)
    sampler = Sampler(calculus, case)
    if not (gap := inadmissible(sampler, theta, v.type)):
        return agree(SAMPLED)
    if not derivable(calculus, case, Admissible(theta, v.type)):
        return agree(REFUSED)
    return disagree(SAMPLED, "an inadmissible type is accepted", *gap.sides(sampler))


@theorem("monotonicity", EXPRESSIONS, expression, weight=30)
def monotonicity(calculus: Calculus, case: Conjecture) -> Verdict:
    """If a proof may put an upper bound of Z for Z in E, then ⟦E⟧ρ grows with ρ(Z)."""
    (theta, z), e = EXPRESSIONS.instance(case), case.claim.judgment.term
    if not calculus[VALIDITY]["increasing"](e, z.name):
        return undecided(NOT_ACCEPTED)
    if fall := falls(Sampler(calculus, case), theta, z.name, e):
        return disagree(SAMPLED, "an expression that falls is taken to grow", *fall)
    return agree(SAMPLED)


@theorem("semidefinite", OBSERVABLES, observable, weight=12)
def semidefinite(calculus: Calculus, case: Conjecture) -> Verdict:
    """A passes the semidefinite test if and only if ⟨ψ|A|ψ⟩ ≥ 0 for every |ψ⟩."""
    a = OBSERVABLES.instance(case)
    values, vectors = np.linalg.eigh(a.matrix)
    least, passes = values[0], calculus[VALIDITY]["semidefinite"](a.exact)
    if abs(least) <= _ROUNDING * np.abs(values).max():
        return undecided("the least eigenvalue is 0, to within rounding")
    if passes == (least > 0):
        return agree("diagonalised")
    psi = Sampler(calculus, case).shown(State.of(vectors[:, 0]))
    kind = f"the semidefinite test wrongly {'passes' if passes else 'fails'}"
    return disagree("diagonalised", kind, ("|ψ⟩", psi), ("⟨ψ|A|ψ⟩", least))
