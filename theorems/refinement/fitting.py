"""A claim for a sketch: the weakest that the denotation refutes, or the one that the checker finds.

An unsound rule gives some term a type that excludes its value. Either claim shows that, if the
sketch is such a term.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from generators.refinement.reasoning.scopes import real
from generators.refinement.scribbles import cases
from generators.refinement.scribbles.logic import Scribbler
from generators.refinement.sketches import exclusions, first_order, higher_order, tangles
from generators.refinement.sketches.sketcher import Sketcher
from oracles.refinement.membership import Sampler, as_term
from semantics.core.binding import fresh
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.nodes import subterms
from semantics.cs import syntax as cs
from semantics.prover.search.checking.checker import Checker
from semantics.refinement.claims import Claim
from semantics.refinement.logic.syntax import (
    Binding,
    Compare,
    Context,
    Dependent,
    Exists,
    Refined,
    RType,
    conjunction,
    skeleton,
)
from semantics.refinement.rules.judgments import Rejected, Typing
from theorems.refinement.acceptance import kernel_for


class _Kind(NamedTuple):
    weight: float
    sketch: Callable[[Sketcher], Typing]
    structures: Sequence[str] = ("cost", "cost", "cost", "cost", "expectation", "probability")
    guesses: bool = False
    """Whether it has a claim of its own that is false only by chance."""


_ATTEMPTS = 12
_EVENLY = ("cost", "expectation", "probability")

_REFUTED = (
    _Kind(0.7, first_order.calculation),
    _Kind(1, first_order.operand, ["cost"]),
    _Kind(1.5, first_order.observation),
    _Kind(1, first_order.add, ["cost", *_EVENLY]),
    _Kind(0.5, first_order.barycentre, _EVENLY),
    _Kind(0.7, first_order.long_odds, ["cost", "expectation"]),
    _Kind(3, first_order.case),
    _Kind(0.7, first_order.ill_sorted),
    _Kind(0.7, higher_order.redex),
    _Kind(1, higher_order.promised),
    _Kind(0.4, higher_order.consumer),
    _Kind(4.5, higher_order.loop, ["cost"]),
    _Kind(1, higher_order.relay),
    _Kind(0.3, higher_order.generalised),
    _Kind(0.4, first_order.wide, ["cost"]),
    _Kind(0.8, tangles.introduced, ["cost"], guesses=True),
    _Kind(0.8, tangles.subsumed, ["cost"], guesses=True),
    _Kind(0.5, tangles.matched, ["cost"]),
)
_SYNTHESISED = (
    _Kind(10, first_order.value),
    _Kind(1, first_order.calculation, _EVENLY),
    _Kind(0.5, first_order.observation, _EVENLY),
    _Kind(1, higher_order.call),
    _Kind(1, higher_order.instance),
    _Kind(1, higher_order.passed),
    _Kind(0.5, higher_order.combined),
    _Kind(1, tangles.applied, ["cost"]),
)


def _sketch(
    kinds: Sequence[_Kind], choose: Choose, calculus: Calculus, options: Options
) -> Conjecture:
    kind = choose.weighted([(kind.weight, kind) for kind in kinds])
    structure = options.structure or choose.pick(kind.structures)
    s = Sketcher(choose, calculus, attrs.evolve(options, structure=structure))
    for _ in range(_ATTEMPTS):
        case = Conjecture(Claim(kind.sketch(s), s.structure), s.states)
        if not kind.guesses or Sampler(calculus, case).judge_typing(case.claim.judgment).failed:
            break
    return case.declaring(s.grammar.declared)


def _claiming(case: Conjecture, theta: Context, s: RType) -> Conjecture:
    goal = Typing(theta, case.claim.judgment.term, s)
    return attrs.evolve(case, claim=Claim(goal, case.claim.structure))


def synthesised(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """With the type that the checker finds, unless it has an ∃, which no sample could refute."""
    case = _sketch(_SYNTHESISED, choose, calculus, options)
    goal = case.claim.judgment
    with contextlib.suppress(Rejected, IllTyped, OutOfBudget):
        checker = Checker(kernel_for(calculus, case))
        s = checker.synthesise(goal.theta, goal.term, skeleton(goal.type)).type
        if not any(isinstance(phi, Exists) for phi in subterms(s)):
            return _claiming(case, goal.theta, s)
    return case


def refuted(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """With a type that just excludes the greatest value on the samples, or the least."""
    case = _sketch(_REFUTED, choose, calculus, options)
    goal = case.claim.judgment
    if _result(goal.type) != first_order.ANY:  # it has its claim already
        return case
    sampler = Sampler(calculus, case)
    theta = _pinned(choose, sampler, goal.theta) if choose.chance(0.12) else goal.theta
    try:
        values = sampler.values(attrs.evolve(goal, theta=theta)) or [0]
    except OutOfBudget:
        values = [0]
    least, most = min(values), max(values)
    upper = most > exclusions.NOISE and (least == math.inf or choose.chance(0.8))
    r = exclusions.below(choose, most) if upper else exclusions.above(choose, least)
    limit: cs.Term = real(r)
    if most <= exclusions.NOISE and choose.chance(0.3):
        upper, limit = True, exclusions.NEGATIVE
    elif r <= sampler.d.kost.largest_constant and r < math.inf and choose.chance(0.2):
        (x,) = theta.fresh("z")  # the name that the rules like to bind
        theta = theta.extended(Binding(x, Refined("z", cs.K, Compare("=", cs.Var("z"), limit))))
        limit = cs.Var(x)
    z = fresh("z", limit.fv)
    result = Refined(z, cs.K, exclusions.ordered(choose, cs.Var(z), limit, upper))
    return _claiming(case, theta, _with_result(goal.type, result))


def miscalculated(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """A scribble with one value for each variable, and a type that excludes what it comes to.

    A rule that gets that number wrong, in the direction drawn, gives it this type.
    """
    case = cases.first_order(Scribbler(choose, calculus, options, sampled=True))
    goal, sampler = case.claim.judgment, Sampler(calculus, case)
    theta = _pinned(choose, sampler, goal.theta)
    r = max(sampler.values(attrs.evolve(goal, theta=theta)), default=0)
    z = cs.Var(*theta.fresh("z"))
    lower = r == math.inf or (r > exclusions.NOISE and choose.chance(0.5))
    limit = real((exclusions.below if lower else exclusions.above)(choose, r))
    phi = Compare("<", z, limit) if lower else Compare("<=", limit, z)
    return _claiming(case, theta, Refined(z.name, cs.K, phi))


def _result(s: RType) -> RType:
    return _result(s.codomain) if isinstance(s, Dependent) else s


def _with_result(s: RType, result: RType) -> RType:
    return (
        s.put("codomain", _with_result(s.codomain, result)) if isinstance(s, Dependent) else result
    )


def _pinned(choose: Choose, sampler: Sampler, theta: Context) -> Context:
    """With one value for each variable, so that a rule that goes wrong there alone shows."""
    pinned, rho = Context(), dict[str, object]()
    for x, s in theta.types.items():
        if not isinstance(s, Refined) or not (members := sampler.inhabitants.of(s, rho)):
            return theta
        rho[x] = v = choose.pick(members)
        phi = conjunction([s.formula, Compare("=", cs.Var(s.z), as_term(v))])
        pinned = pinned.extended(Binding(x, s.put("formula", phi)))
    return pinned
