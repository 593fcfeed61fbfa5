"""Writing a number as a term, and finding those that a judgment has. No proof rests on these."""

import math
from typing import Any

from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.exact.functions import literal, value
from semantics.exact.numbers import Exact
from semantics.exact.spelling import spelled
from semantics.quantum.gates import Gate
from semantics.quantum.placement import Placed
from semantics.quantum.states import State
from semantics.refinement.logic.literals import ket, unitary
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import ZERO, Arithmetic, Binding, Expectation
from semantics.refinement.rules.judgments import Typing


def constant(x: Exact) -> cs.Term:
    """A real number as a term."""
    if x.sign() < 0:
        return Arithmetic("-", (ZERO, constant(-x)))
    return cs.Real(literal(spelled(x)))


def within(goal: Typing) -> list[float | State | Placed | Observable]:
    """The numbers, kets, matrices and observables of a judgment."""
    found: dict[int, float | State | Placed | Observable] = {}
    pending: list[Any] = [x.type if isinstance(x, Binding) else x for x in goal.theta.entries]
    pending += [goal.term, goal.type]
    seen: set[int] = set()
    for t in pending:
        if id(t) not in seen:
            seen.add(id(t))
            pending += t.children()
            if isinstance(t, cs.Real | cs.Ket | cs.Unitary | Expectation):
                held = getattr(t, t.field_names[0])
                found |= {id(x): x for x in (held.parts if isinstance(held, Gate) else [held])}
    return list(found.values())


def algebraic(goal: Typing) -> bool:
    """Whether all the numbers that are written in a judgment are algebraic."""

    def exact(x: float | State | Placed | Observable) -> Exact:
        if isinstance(x, State | Placed):
            return ket(x) if isinstance(x, State) else unitary(x)
        return x.exact if isinstance(x, Observable) else value(x if x < math.inf else 0.0)

    try:
        return all(exact(x).algebraic for x in within(goal))
    except OutOfBudget:
        return False
