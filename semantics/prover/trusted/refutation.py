"""Confirming in exact arithmetic that a judgment fails at some inputs."""

from collections.abc import Mapping
from typing import NamedTuple

from semantics.core.binding import substitute
from semantics.cs import syntax as cs
from semantics.exact.extended import Extended, order
from semantics.prover.trusted.chains import Chain, Constants
from semantics.prover.trusted.validity.theory import Theory
from semantics.refinement.logic.formation import simply_typed
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import (
    Binding,
    Compare,
    Context,
    Dependent,
    Formula,
    Refined,
    conjunction,
)
from semantics.refinement.rules.judgments import Typing
from semantics.refinement.rules.typing import being

_BITS = (256, 8192)
_SMALL = 200
"""A chain of up to this many nodes is solved again at the higher precision."""


class Violation(NamedTuple):
    value: Extended | None = None
    """If the type is a bound: a number above it that the result reaches."""
    bound: Extended | None = None
    complete: bool = True
    """Whether `value` is the result itself, to many digits."""


def applied(goal: Typing) -> Typing:
    """Θ, X:S ⊢ T · X : S′  for  Θ ⊢ T : (X : S) ⇒ S′"""
    while isinstance(s := goal.type, Dependent):
        (x,) = goal.theta.fresh(s.x.strip("_") or "x")
        theta = goal.theta.extended(Binding(x, s.domain))
        goal = Typing(theta, cs.App(goal.term, cs.Var(x)), s.at(cs.Var(x)))
    return goal


def admitted(theory: Theory, theta: Context, inputs: Mapping[str, cs.Term]) -> bool:
    """Whether these closed values satisfy Θ."""
    for x, s in theta.types.items():
        simply_typed(theory.calculus, theory.signature, {}, inputs[x], being(Refined, s).base)
    facts = [entry for entry in theta.entries if isinstance(entry, Formula)]
    facts += [being(Refined, s).of(cs.Var(x)) for x, s in theta.types.items()]
    return Constants(theory).holds(substitute(conjunction(facts), inputs))


def violation(
    theory: Theory, goal: Typing, inputs: Mapping[str, cs.Term], nodes: int
) -> Violation | None:
    """How the goal fails at these values for the variables of `applied(goal)`, if that is shown
    within so many nodes. Raises `Unsupported`, `OutOfBudget` and `Rejected`."""
    goal, constants = applied(goal), Constants(theory)
    if not admitted(theory, goal.theta, inputs):
        return None
    t = substitute(Rewriter().erase(goal.term), inputs)
    s = substitute(being(Refined, goal.type), inputs)
    match s.formula:
        case Compare("<=", cs.Var(z), e) if z == s.z and z not in e.fv:
            bound, chain = constants.number(e), Chain(constants, t, nodes)
            for bits in _BITS[: 2 if chain.complete and len(chain) <= _SMALL else 1]:
                if order(bound, value := chain.least(bits)) > 0:
                    return Violation(value, bound, chain.complete)
            return None
    return None if constants.holds(s.of(t)) else Violation()
