"""tσ for a substitution of closed values, which is all that reduction needs.

Nothing can be captured, so the only care is shadowing, and the rule for each form follows from
the binders that it declares.
"""

from collections.abc import Callable, Mapping
from typing import Any

from semantics.core.calculus import Calculus, Family
from semantics.source.syntax import Case, Con, Lam, Letrec, Term, Var

Sigma = Mapping[str, Term]

SUBSTITUTION: Family[Callable[[Substitution, Any, Sigma], Term]] = Family("substitution")


@SUBSTITUTION.rule(Var)
def variable(s: Substitution, t: Var, sigma: Sigma) -> Term:
    """xσ = σ(x)"""
    return sigma.get(t.name, t)


def homomorphic(s: Substitution, t: Term, sigma: Sigma) -> Term:
    """σ goes into every subterm, less the names bound there"""
    free = t.fv
    if free.isdisjoint(sigma):
        return t
    result: Term = t.map_children(s.apply, sigma)
    result._fv = free.difference(sigma)  # since σ is closed; far cheaper than finding them again
    return result


# Named one by one, so that coverage and blame can tell them apart.
NAMED = [SUBSTITUTION.rule(form)(homomorphic) for form in (Lam, Letrec, Case, Con)]


class Substitution:
    def __init__(self, calculus: Calculus) -> None:
        self._rules = calculus[SUBSTITUTION]

    def apply(self, t: Term, sigma: Sigma) -> Term:
        return self._rules.get(type(t), homomorphic)(self, t, sigma)
