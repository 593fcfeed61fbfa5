"""Defunctionalisation, which the kernel trusts."""

import attrs

from generators.programs import any_program, mixed, transparent_program
from generators.source.algorithms import with_closures
from oracles.meanings import ATTEMPTS, Meanings, compare
from oracles.verdicts import NOT_ACCEPTED, Verdict, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.prover.search.inference.control.closures import growing_closures
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import Binding, Context, unrefined
from semantics.refinement.rules.judgments import Typing
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_LIMITS = [attempt for attempt in ATTEMPTS if attempt[0] is None]
"""The two terms have other letrecs, so their approximants do not match."""


_HIGHER_ORDER = mixed((7, transparent_program), (3, any_program), (1, with_closures))


@theorem("defunctionalisation", PROGRAMS, _HIGHER_ORDER, weight=4)
def defunctionalisation(calculus: Calculus, program: Program) -> Verdict:
    """If T′ is T with data for its functions, and is simply typed, then ⟦T⟧ρ = ⟦T′⟧ρ."""
    k = program.continuation or cs.OBSERVE
    kernel, sorts = Kernel(calculus, Signature(calculus, program.data)), program.theta(calculus)
    theta = Context(tuple([Binding(x, unrefined(ty)) for x, ty in sorts.items()]))
    goal = Typing(theta, Transformer(calculus, k.fv).term(program.term, k), unrefined(cs.K))
    choices = [growing_closures(kernel.theory, goal, ks, every=not ks) for ks in (False, True)]
    verdict = undecided("no function can become data")
    for closures in filter(None, choices):
        extended, other = kernel.defunctionalised(goal, closures)
        try:
            extended.check_formation(other)
        except IllTyped:
            verdict = verdict if verdict.decided else undecided(NOT_ACCEPTED)
            continue
        if (verdict := _compared(calculus, program, goal.term, other.term)).failed:
            break
    return verdict


def _compared(calculus: Calculus, program: Program, t: cs.Term, other: cs.Term) -> Verdict:
    def sides(m: Meanings) -> tuple[object, object]:
        return m.denote(t), m.denote(other)

    verdict = compare(calculus, program, calculus[STRUCTURES][program.structure], sides, _LIMITS)
    named = zip(("⟦T⟧ρ", "⟦T′⟧ρ"), [value for _, value in verdict.sides], strict=False)
    return attrs.evolve(verdict, sides=tuple(named))
