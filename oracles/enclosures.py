"""Both meanings of one program in full: solved for where possible, and otherwise enclosed."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from oracles import tolerance
from oracles.meanings import SIDES_DIFFER, SOLVED, Attempt, Meanings, compare
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.cs import syntax as cs
from semantics.cs.interpreter import Element
from semantics.limits.cost_structures import CostStructure
from semantics.limits.equations import Limit
from semantics.limits.pars import evalue
from semantics.limits.schedulers import Objective
from semantics.program import Program
from semantics.source.syntax import Term

_DEPTHS = (8, 4, 2, 1)
_APPROXIMANT = Budget(configurations=3_000, patience=3_000, steps=200_000)


@attrs.frozen
class Enclosure:
    """The two sides of Theorem 4.2; each is a lower bound unless it is exact."""

    operational: Element
    denotational: Element
    verdict: Verdict
    limit: Limit[Term]
    embed: Callable[[Term], Any]
    """The denotation of a normal form."""


def enclose(
    calculus: Calculus,
    program: Program,
    kost: CostStructure[Any],
    k: cs.Term,
    budget: Budget,
    limit: Limit[Term] | None = None,
) -> Enclosure:
    """Evaluate both sides under the continuation k. `limit` is that of tσ, if it is known."""
    m = Meanings(calculus, program, kost, (None, budget))
    limit = limit or m.reducer.run(program.closed(calculus))
    denotational = m.interpreter.evaluate(m.qet.term(program.term, k), m.rho)
    m = Meanings(calculus, program, kost, (None, budget))  # with a fresh budget
    if limit.scheduled and kost.numeric:
        best = Objective(kost.paid, lambda v: m.interpreter.evaluate(k, m.rho, m.embed(v)).value)
        limit = m.reducer.run(program.closed(calculus), best)
    operational = _operational(m, limit, k)
    a, b = operational.value, denotational.value
    if (denotational.exact and not tolerance.below(kost, a, b)) or (
        operational.exact and not tolerance.below(kost, b, a)
    ):
        verdict = disagree(SOLVED, SIDES_DIFFER, *tolerance.contrast(kost, a, b))
    elif operational.exact and denotational.exact:
        verdict = agree(SOLVED)
    else:
        verdict = compare(calculus, program, kost, lambda m: m.sides(k), _approximants(budget))
    return Enclosure(operational, denotational, verdict, limit, m.embed)


def _operational(m: Meanings, limit: Limit[Term], k: cs.Term) -> Element:
    """ecost +̂ evalue, from whatever part of each is known."""
    after = limit.map(lambda v: m.interpreter.evaluate(k, m.rho, m.embed(v)))
    value = m.kost.add(limit.cost, evalue(m.kost, after, lambda element: element.value))
    unexplored = limit.unexplored + sum(p * element.unexplored for p, element in after.results)
    return Element(
        value, unexplored, limit.why or max([e.why for _, e in after.results], default="")
    )


def _approximants(budget: Budget) -> Sequence[Attempt]:
    return [(n, attrs.evolve(_APPROXIMANT, qubits=budget.qubits)) for n in _DEPTHS]
