"""Bugs in the lifting of a reduction to multi-distributions."""

from collections.abc import Sequence

from semantics.limits import multidistributions
from semantics.limits.multidistributions import LIFTING, MultiDistribution, Step
from theorems.framework.mutation import mutant

type Premises[A] = Sequence[tuple[float, Step[A]]]

_convex = multidistributions.convex.body


@mutant
@LIFTING.rule("terminal")
def normal_forms_vanish[A](a: A) -> Step[A]:
    """A terminal object drops out of the multi-distribution at the next step."""
    return Step(0, [])


@mutant
@LIFTING.rule("terminal")
def waiting_costs[A](a: A) -> Step[A]:
    """An object that stays where it is pays for a step all the same."""
    return Step(1, [(1, a)])


@mutant
@LIFTING.rule("reduce")
def lost_mass_restored[A](step: Step[A]) -> Step[A]:
    """A sub-distribution is scaled up to a distribution."""
    mass = sum([p for p, _ in step.to])
    return Step(step.cost, [(p / mass, a) for p, a in step.to])


@mutant
@LIFTING.rule("convex")
def step_cost_unweighted[A](premises: Premises[A]) -> Step[A]:
    """The cost of a step is Σ kᵢ, not Σ pᵢ·kᵢ."""
    return Step(sum([step.cost for _, step in premises]), _convex(premises).to)


@mutant
@LIFTING.rule("convex")
def multiset_is_a_set[A](premises: Premises[A]) -> Step[A]:
    """Two copies of aᵖ count as one."""
    cost, to = _convex(premises)
    return Step(cost, list(dict.fromkeys(to)))


@mutant
@LIFTING.rule("convex")
def light_elements_dropped[A](premises: Premises[A]) -> Step[A]:
    """Elements of probability below 1e-7 are dropped."""
    cost, to = _convex(premises)
    return Step(cost, [(p, a) for p, a in to if p > 1e-7])


@mutant
@LIFTING.rule("distribution")
def last_copy_wins[A](mu: MultiDistribution[A]) -> dict[A, float]:
    """μ(a) is the probability of the last copy of a, not the sum over all."""
    return {a: p for p, a in mu}
