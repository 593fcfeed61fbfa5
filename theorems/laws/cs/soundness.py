"""Theorem 4.1: the type system of the cost-structure language is sound."""

from generators.cs.programs import doubtful
from oracles.independent.grammar import ungrammatical
from oracles.independent.membership import Monitor, Outside
from oracles.verdicts import Verdict, agree, crashed, disagree
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, Stuck
from semantics.core.types import Signature
from semantics.cs.syntax import OBSERVE, K
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.refusal import refused

_BUDGET = Budget(configurations=30, steps=2_000, qubits=10)


@theorem("cs-type-soundness", PROGRAMS, doubtful, weight=30)
def soundness(calculus: Calculus, program: Program) -> Verdict:
    """If Θ ⊢ T : S, then ⟦T⟧ρ ∈ ⟦S⟧ for every ρ ⊩ Θ.

    T is qet[t](K), for a continuation K that may be ill-typed.
    """
    try:
        program.check(calculus)
    except IllTyped:
        return refused(lambda: _attempted(calculus, program))
    return _denoted(calculus, program)


def _attempted(calculus: Calculus, program: Program) -> Verdict:
    """An ill-typed term may have no denotation in any number of ways."""
    try:
        return _denoted(calculus, program)
    except (Stuck, AttributeError, LookupError, TypeError, ValueError) as error:
        return crashed(error)


def _denoted(calculus: Calculus, program: Program) -> Verdict:
    k = program.continuation or OBSERVE
    for t in ungrammatical(k):
        why = f"an operand of {type(t).__name__} is not a value"
        return disagree("denoted", "an accepted term has no denotation", ("figure 5", why))
    qet, kost = Transformer(calculus), calculus[STRUCTURES][program.structure]
    d = Monitor(calculus, Signature(calculus, program.data), kost, _BUDGET)
    term = qet.term(program.term, k)
    values = {x.name: qet.value(x.value) for x in program.given}
    d.watch(term, K)
    for x, ty in program.theta(calculus).items():
        d.watch(values[x], ty)
    try:
        element = d.evaluate(term, {x: d.denote(v, {}) for x, v in values.items()})
        d.require("the limit", element.value, K)
    except Outside as outside:
        return disagree("denoted", "a denotation is outside its type", ("denotation", outside))
    return agree("denoted", *["as far as explored"] * (not element.exact))
