"""Appendix C: the three substitution lemmas."""

from collections.abc import Callable
from typing import Any

from generators.refinement.lemmas import into_formula, into_term, into_type
from generators.refinement.smallest import substitutions
from oracles.refinement.conjectures import Conjecture, well_formed
from oracles.refinement.substitutions import Instance, compare_substituted
from oracles.verdicts import NOT_ACCEPTED, Verdict, undecided
from semantics.core.calculus import Calculus
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.refinement.logic.interpretation import Model, number
from semantics.refinement.logic.syntax import Formula, RType, skeleton, unrefined
from theorems.framework.properties import theorem
from theorems.refinement.domains import (
    INTO_FORMULAE,
    INTO_TERMS,
    INTO_TYPES,
    Conjectures,
)


@theorem("term-substitution", INTO_TERMS, into_term, weight=8, smallest=substitutions)
def term_substitution(calculus: Calculus, case: Conjecture) -> Verdict:
    """⟦T[V/X]⟧ρ = ⟦T⟧ρ{X := ⟦V⟧ρ}"""

    def denotes(model: Model, t: cs.Term, rho: Valuation) -> float:
        return number(model.d, model.d.denote(t, rho))

    return _lemma(calculus, case, INTO_TERMS, denotes)


@theorem("formula-substitution", INTO_FORMULAE, into_formula, weight=2)
def formula_substitution(calculus: Calculus, case: Conjecture) -> Verdict:
    """ρ ⊨ φ[V/X] if and only if ρ{X := ⟦V⟧ρ} ⊨ φ"""

    def holds(model: Model, phi: Formula, rho: Valuation) -> bool:
        return model.satisfies(rho, phi)

    return _lemma(calculus, case, INTO_FORMULAE, holds)


@theorem("type-substitution", INTO_TYPES, into_type)
def type_substitution(calculus: Calculus, case: Conjecture) -> Verdict:
    """⟦S[V/X]⟧ρ = ⟦S⟧ρ{X := ⟦V⟧ρ}"""

    def members(model: Model, s: RType, rho: Valuation) -> list[bool]:
        return [model.contains(rho, s, v) for v in model.samples(unrefined(skeleton(s)), rho)]

    return _lemma(calculus, case, INTO_TYPES, members)


def _lemma(
    calculus: Calculus,
    case: Conjecture,
    domain: Conjectures[Instance],
    meaning: Callable[[Model, Any, Valuation], Any],
) -> Verdict:
    """Each takes for granted that what it speaks of is well-formed."""
    if not well_formed(calculus, case):
        return undecided(NOT_ACCEPTED)
    return compare_substituted(calculus, case, domain.instance(case), meaning)
