"""Whether substituting V for X has the meaning of extending the valuation."""

from collections.abc import Callable
from typing import Any, NamedTuple

from oracles import tolerance
from oracles.refinement.conjectures import Conjecture
from oracles.refinement.membership import SAMPLED, Sampler
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.binding import substitute
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, subterms
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.refinement.logic.interpretation import Model
from semantics.refinement.logic.syntax import Context, RType, skeleton, unrefined

_FEW = 3
"""Values for each quantifier. The lemmas hold whatever it ranges over, if that is fixed."""
_VALUATIONS = 3


class Instance(NamedTuple):
    """E[V/X] under Θ, for a term, a formula or a type E."""

    theta: Context
    into: Node
    v: cs.Term
    x: str


def compare_substituted(
    calculus: Calculus,
    case: Conjecture,
    instance: Instance,
    meaning: Callable[[Model, Any, Valuation], Any],
) -> Verdict:
    theta, e, v, x = instance
    sampler = Sampler(calculus, case)

    def few(s: RType, rho: Valuation) -> list[Any]:
        return sampler.inhabitants.of(unrefined(skeleton(s)), {})[:_FEW]

    model, substituted, tried = Model(sampler.d, few), substitute(e, {x: v}), False
    for rho, _ in sampler.valuations(theta, _VALUATIONS):
        left = meaning(model, substituted, rho)
        right = meaning(model, e, {**rho, x: sampler.d.denote(v, rho)})
        if left != right and not (isinstance(left, float) and tolerance.close(left, right)):
            given = [(y, sampler.shown(value)) for y, value in rho.items()]
            sides = [*given, ("substituted", left), ("in the valuation", right)]
            return disagree(SAMPLED, "substitution changes the meaning", *sides)
        tried = True
    if not tried:
        return undecided("no sample fits")
    scopes = [(child, bound) for t in subterms(e) for _, child, bound in t.scopes()]
    near = any(x in child.fv and v.fv.intersection(bound) for child, bound in scopes)
    return agree(SAMPLED, *["capture to avoid"] * near)
