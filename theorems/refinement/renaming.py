"""Figure 9 takes judgments up to α-equivalence, so no rule may depend on a name."""

import itertools

from generators.refinement.claims import Trusting
from generators.refinement.judgments import any_typing
from generators.refinement.smallest import namings
from generators.refinement.trees import as_tree, as_typing
from generators.shrinking.names import apart
from oracles.refinement.conjectures import Conjecture
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.binding import alpha_equal
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import Signature
from semantics.prover.search.checking.checker import Checker
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import TRUE, Context
from semantics.refinement.rules.judgments import Judgment, Rejected, Typing, Valid
from theorems.framework.properties import theorem
from theorems.refinement.domains import TYPINGS
lazy from semantics.notation.refinement.printing import show_judgment

_SIDES = "as written", "renamed apart"


@theorem("refinement-renaming", TYPINGS, any_typing, weight=18, smallest=namings)
def renaming(calculus: Calculus, case: Conjecture) -> Verdict:
    """A judgment, and the same with every name apart, rest on the same Θ ⊨ φ, up to α.

    Those are taken on trust. So a capture shows even where it makes no false claim true.
    """
    k = Trusting(calculus, Signature(calculus, case.data), case.claim.structure)
    goal = case.claim.judgment
    twin = as_typing(apart(as_tree(goal.theta, goal.term, goal.type), ()))
    written, renamed = _obligations(k, goal), _obligations(k, twin)
    if isinstance(written, str) and isinstance(renamed, str):
        return undecided(NOT_ACCEPTED)
    if isinstance(written, str) or isinstance(renamed, str):
        outcomes = [x if isinstance(x, str) else "derived" for x in (written, renamed)]
        sides = zip(_SIDES, outcomes, strict=True)
        return disagree("compared", "whether there is a derivation depends on a name", *sides)
    for a, b in itertools.zip_longest(written, renamed, fillvalue=Valid(Context(), TRUE)):
        twice = len(a.theta.types) != len(b.theta.types)
        if twice or not alpha_equal(as_tree(a.theta, a.formula), as_tree(b.theta, b.formula)):
            return _differ(calculus, case, a, b)
    return agree("compared")


def _obligations(k: Kernel, goal: Typing) -> list[Valid] | str:
    """Each Θ ⊨ φ that its derivation rests on, or why it has none."""
    try:
        steps = Checker(k).derive(goal).steps()
        return [step.conclusion for step in steps if isinstance(step.conclusion, Valid)]
    except (Rejected, IllTyped) as reason:
        return str(reason)


def _differ(calculus: Calculus, case: Conjecture, a: Judgment, b: Judgment) -> Verdict:
    shown = [show_judgment(j, calculus, case.data) for j in (a, b)]
    return disagree("compared", "a premise depends on a name", *zip(_SIDES, shown, strict=True))
