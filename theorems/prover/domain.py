"""Questions Θ ⊨ φ, as the cases of the prover's properties."""

from typing import NamedTuple

from oracles.prover import model
from oracles.refinement.conjectures import Conjecture
from semantics.core.binding import alpha_equal
from semantics.core.calculus import Calculus
from semantics.core.nodes import subterms
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.prover.trusted.validity.theory import Theory
from semantics.refinement.claims import Claim
from semantics.refinement.logic import syntax as logic
from semantics.refinement.rules.judgments import CARRIERS
from theorems.refinement.domains import Conjectures


class Question(NamedTuple):
    theta: logic.Context
    facts: list[logic.Formula]
    goal: logic.Formula

    @property
    def formula(self) -> logic.Formula:
        return logic.Implies(logic.conjunction(self.facts), self.goal)

    def fails_at(self, rho: model.Valuation) -> bool:
        return not model.holds(self.formula, rho)


def _question(claim: Claim) -> Question | None:
    theta, s = claim.judgment.theta, claim.judgment.type
    plain = all(alpha_equal(theta.types[x], logic.unrefined(b)) for x, b in theta.skeleton.items())
    if claim.quantity or claim.structure != "cost" or not plain:
        return None
    facts = [entry for entry in theta.entries if isinstance(entry, logic.Formula)]
    about_theta = isinstance(s, logic.Refined) and s.z not in s.formula.fv
    return Question(theta, facts, s.children()[0]) if about_theta else None


QUESTIONS = Conjectures("assume ... |- 0 : {z : K | φ}, with no z in φ", _question)


def theory_of(calculus: Calculus, case: Conjecture) -> Theory:
    """A question with nothing of type K means the same in every cost structure, so any is taken."""
    q = QUESTIONS.instance(case)
    quantified = [t.sort for t in subterms(q.formula) if isinstance(t, logic.Forall | logic.Exists)]
    sorts = [*q.theta.skeleton.values(), *quantified]
    neutral = all(s.basic() or s == cs.R for s in sorts)
    neutral &= not any(isinstance(t, cs.Add | cs.Bary) for t in subterms(q.formula))
    structure = list(CARRIERS)[case.size() % len(CARRIERS)] if neutral else "cost"
    return Theory(calculus, Signature(calculus, case.data), structure)
