"""Scribbles that are drawn again until an oracle finds the flaw that a rule must refuse."""

import contextlib

from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from generators.refinement.scribbles import edits
from generators.refinement.scribbles.cases import loop_type
from generators.refinement.scribbles.logic import Scribbler
from oracles.refinement.chains import inadmissible
from oracles.refinement.membership import Sampler
from oracles.refinement.sorts import misuses
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.refinement.logic.syntax import And, Binding, Cases
from theorems.refinement.domains import LAST_TYPES

_ATTEMPTS = 12


def ill_sorted(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Drawn until a change of sort matters."""
    s = Scribbler(choose, calculus, options)
    for _ in range(_ATTEMPTS):
        case = edits.resorted(s)
        if any(misuses(s.grammar.signature, case.claim.judgment.theta)):
            break
    return case


def not_admissible(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Drawn until it lacks a supremum. Most lack ⊥ first, and of those only some are kept: chiefly
    where a connective might hide it."""
    for _ in range(_ATTEMPTS):
        case = loop_type(choose, calculus, options)
        theta, v = LAST_TYPES.instance(case)
        joined = any(isinstance(phi, And | Cases) for phi in subterms(v.type))
        with contextlib.suppress(OutOfBudget):
            gap = inadmissible(Sampler(calculus, case), theta, v.type)
            if gap and (gap.supremum or choose.chance(0.35 if joined else 0.04)):
                break
    return case


def no_subtype(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Drawn until the samples tell the two types apart."""
    s = Scribbler(choose, calculus, options, sampled=True)
    for _ in range(_ATTEMPTS):
        goal = (case := edits.near_subtype(s)).claim.judgment
        if not any(misuses(s.grammar.signature, goal.theta.extended(Binding("w", goal.type)))):
            with contextlib.suppress(OutOfBudget):
                if Sampler(calculus, case).judge_typing(goal).failed:
                    break
    return case
