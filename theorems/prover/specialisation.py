"""Rule `spec`, which stands between every program and the term that its invariants are about."""

from collections.abc import Iterator

import attrs

from generators.choices import Choose
from generators.programs import any_program
from oracles.meanings import ATTEMPTS, Meanings, compare
from oracles.verdicts import Verdict, disagree
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import bottom_up, size, subterms
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.prover.search.specialisation.specialiser import specialise
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import Binding, Context, unrefined
from semantics.refinement.rules.judgments import Derivation, Rejected, Typing
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_EDITS = 8
_STEPS = 1_500
_LIMITS = [attempt for attempt in ATTEMPTS if attempt[0] is None]
"""The two terms have other letrecs, so their approximants do not match."""


@theorem("specialisation", PROGRAMS, any_program)
def specialisation(calculus: Calculus, program: Program) -> Verdict:
    """The kernel accepts T ≡ T′ for what the specialiser makes of T. Whenever it accepts T ≡ T′,
    for that term or for an edit of it, ⟦T⟧ρ = ⟦T′⟧ρ."""
    kost, k = calculus[STRUCTURES][program.structure], program.continuation or cs.OBSERVE
    kernel, sorts = Kernel(calculus, Signature(calculus, program.data)), program.theta(calculus)
    theta = Context(tuple([Binding(x, unrefined(ty)) for x, ty in sorts.items()]))
    goal = Typing(theta, Transformer(calculus, k.fv).term(program.term, k), unrefined(cs.K))
    found = specialise(theta, goal.term, goal.type, _STEPS)

    def accepted(other: cs.Term) -> bool:
        try:
            kernel.premises(Derivation(goal, "spec", (other, goal.type, found.folds)))
            type_of(calculus, kernel.signature, other, cs.K, sorts, kost.largest_constant)
        except Rejected, IllTyped:
            return False
        return True

    def alike(other: cs.Term) -> Verdict:
        def sides(m: Meanings) -> tuple[object, object]:
            return m.denote(goal.term), m.denote(other)

        verdict = compare(calculus, program, kost, sides, _LIMITS)
        named = zip(("⟦T⟧ρ", "⟦T′⟧ρ"), [value for _, value in verdict.sides], strict=False)
        return attrs.evolve(verdict, sides=tuple(named))

    if not accepted(found.term):
        return disagree("checked", "the kernel refuses what the specialiser made")
    verdicts = [alike(t) for t in (found.term, *filter(accepted, _edits(found.term)))]
    return next((verdict for verdict in verdicts if verdict.failed), verdicts[0])


def _edits(t: cs.Term) -> Iterator[cs.Term]:
    """T with one subterm in the place of another. The same T always gets the same edits."""
    choose, parts = Choose.seeded(size(t)), list(subterms(t))
    for old, new in [(choose.pick(parts), choose.pick(parts)) for _ in range(_EDITS)]:
        if old != new:
            yield bottom_up(t, lambda u: new if u is old else u)  # noqa: B023
