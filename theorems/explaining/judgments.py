"""The step of a derivation of figure 9 whose premises hold, and whose conclusion does not."""

import contextlib
from collections.abc import Iterable

import attrs

from oracles.refinement.chains import inadmissible
from oracles.refinement.conjectures import Conjecture
from oracles.refinement.membership import Sampler
from semantics.core.binding import fresh
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.types import DataType
from semantics.cs import syntax as cs
from semantics.cs.domains import Number
from semantics.notation.refinement.printing import show_judgment
from semantics.prover.trusted.validity.theory import VALIDITY
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import Binding, Context, Refined
from semantics.refinement.rules.admissibility import ADMISSIBILITY
from semantics.refinement.rules.judgments import (
    Admissible,
    Derivation,
    Judgment,
    Subtyping,
    Typing,
    Valid,
    WellFormed,
)
from semantics.refinement.rules.subtyping import SUBTYPING
from semantics.refinement.rules.typing import REFINING
from theorems.explaining.explanation import Explanation, Rows, cited
from theorems.explaining.invariants.faults import name
from theorems.explaining.watching import calls
from theorems.framework.properties import Property
from theorems.refinement.acceptance import WATCHERS


def shown(judgment: Judgment, calculus: Calculus, data: Iterable[DataType], known: int = 0) -> str:
    """Without the annotations of its term, and with `…` for the first `known` entries of Θ."""
    if isinstance(judgment, Typing):
        judgment = attrs.evolve(judgment, term=Rewriter().erase(judgment.term))
    new = judgment.theta.entries[known:]
    text = show_judgment(attrs.evolve(judgment, theta=Context(new)), calculus, data)
    if not known:
        return text
    return f"…, {text}" if new else f"…{text.removeprefix('·')}"


def explain_derivation(
    prop: Property[Conjecture], calculus: Calculus, case: Conjecture
) -> Explanation | None:
    """None unless the kernel accepted a derivation, and samples refute one of its judgments."""
    accepted: list[Derivation] = []
    prop.check(calculus.extended(WATCHERS.rule("explanation")(accepted.append)), case)
    # Premises come before their conclusion, so the first that is false has no false premise.
    for step in reversed([step for derivation in accepted for step in derivation.steps()]):
        if (sample := _refutation(Sampler(calculus, case), step.conclusion)) is not None:
            return _explanation(calculus, case, step, sample)
    return None


def _refutation(sampler: Sampler, judgment: Judgment) -> Rows | None:
    theta, v = judgment.theta, fresh("v", judgment.theta.types)
    with contextlib.suppress(OutOfBudget):
        match judgment:
            case Typing():
                verdict = sampler.judge_typing(judgment)
            case Subtyping(_, sub, sup):
                verdict = sampler.judge(theta.extended(Binding(v, sub)), lambda rho: rho[v], sup)
            case Valid(_, phi):
                verdict = sampler.judge(theta, lambda rho: Number(0), Refined(v, cs.K, phi))
                return verdict.sides[:-1] if verdict.failed else None  # less the value of v
            case Admissible(_, s) if gap := inadmissible(sampler, theta, s):
                return tuple((label, str(value)) for label, value in gap.sides(sampler))
            case _:
                return None
        return verdict.sides if verdict.failed else None
    return None


def _explanation(
    calculus: Calculus, case: Conjecture, step: Derivation, sample: Rows
) -> Explanation:
    premises = [p.conclusion for p in step.premises if not isinstance(p.conclusion, WellFormed)]
    rows = [("premise", judgment) for judgment in premises] + [("conclusion", step.conclusion)]
    details = [(label, shown(judgment, calculus, case.data)) for label, judgment in rows]
    details += [("false at", "; ".join([f"{x}: {v}" for x, v in sample]))] * bool(sample)
    finding = "This step of the derivation concludes something false"
    finding += ", from premises that no sample refutes." if premises else "."
    # Samples can miss that a premise is false, so the rules just above come next.
    rules = [rule for s in (step, *step.premises) for rule in _rules(calculus, case, s)]
    return Explanation((), finding, tuple(details), cited(calculus, rules))


def _rules(calculus: Calculus, case: Conjecture, step: Derivation) -> list[str]:
    match step.conclusion:
        case Typing():
            return [name(REFINING, step.rule)]
        case Subtyping():
            return [name(SUBTYPING, step.rule)]
        case Admissible(_, s):
            return [name(ADMISSIBILITY, type(s))]
    made = calls(calculus, lambda rules: case.kernel(rules).premises(step), VALIDITY)
    return [call.rule.name for call in reversed(made)]
