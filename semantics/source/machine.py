"""E[t] →ᶜ {E[s]^δ(s)} if t →ᶜ δ: reduction in evaluation contexts, as a PARS.

A term is kept split into its context and its redex. Looking for the next redex from there, not
from the root, makes a step cost the same however deep the context is.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import Stuck
from semantics.core.nodes import Position
from semantics.limits.equations import Limit
from semantics.limits.multidistributions import Step
from semantics.limits.pars import Pars
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State
from semantics.source.substitution import Substitution
from semantics.source.syntax import App, Ket, Letrec, Term, Var

REDUCTION: Family[Callable[[Reducer, Any], Step[Term]]] = Family("reduction")
"""Keyed by the form of the redex, or by that and the form of its first subterm."""

CONTEXTS: Family[Callable[[Any], Sequence[Position]]] = Family("contexts")
"""The positions of a form that are evaluated before it is reduced, in order."""

_HOLE = Var("[]")


class Context:
    """E: the term `around` with a hole at `position`, itself inside `outer`."""

    __slots__ = ("around", "digest", "outer", "position")

    def __init__(self, around: Term, position: Position, outer: Context | None) -> None:
        self.around, self.position, self.outer = around, position, outer
        self.digest: int | None = None


def _digest(context: Context | None) -> int | None:
    unseen = []
    while context is not None and context.digest is None:
        unseen.append(context)
        context = context.outer
    digest = None if context is None else context.digest
    for frame in reversed(unseen):
        frame.around = frame.around.put(frame.position, _HOLE)
        digest = frame.digest = hash((frame.around, digest))
    return digest


class Configuration:
    """The closed term E[redex], or a value in the empty context."""

    __slots__ = ("context", "redex")

    def __init__(self, context: Context | None, redex: Term) -> None:
        self.context, self.redex = context, redex

    @property
    def term(self) -> Term:
        term, frame = self.redex, self.context
        while frame is not None:
            term, frame = frame.around.put(frame.position, term), frame.outer
        return term

    def __hash__(self) -> int:
        return hash((self.redex, _digest(self.context)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Configuration):
            return False
        a, b = self.context, other.context
        if _digest(a) != _digest(b):
            return False
        while a is not b:
            if a is None or b is None or a.around != b.around:
                return False
            a, b = a.outer, b.outer
        return self.redex == other.redex


class Reducer(Pars[Configuration]):
    """The deterministic PARS of a calculus."""

    def __init__(self, calculus: Calculus, budget: Budget = DEFAULT_BUDGET) -> None:
        super().__init__(calculus, budget)
        self._reductions, self._positions = calculus[REDUCTION], calculus[CONTEXTS]
        self.quantum = Quantum(calculus, budget)
        self.substitute = Substitution(calculus).apply

    def state(self, v: Term) -> State:
        if type(v) is not Ket:
            raise Stuck(f"a quantum operation on {type(v).__name__}, which is not a ket")
        return v.state

    def split(self, t: Term, context: Context | None = None) -> Configuration:
        """Write context[t] as E[redex]."""
        while True:
            if t.is_value:
                if context is None:
                    return Configuration(None, t)
                t, context = context.around.put(context.position, t), context.outer
                continue
            for at in self._positions[type(t)](t):
                operand = getattr(t, at) if isinstance(at, str) else getattr(t, at[0])[at[1]]
                if not operand.is_value:
                    t, context = operand, Context(t, at, context)
                    break
            else:
                return Configuration(context, t)

    def rule_for(self, redex: Term) -> object:
        """The key of the reduction rule that applies."""
        form = type(redex)
        if form in self._reductions:
            return form
        head = type(getattr(redex, redex.slots[0].name)) if redex.slots else type(None)
        if (form, head) not in self._reductions:
            raise Stuck(f"no reduction rule for {form.__name__} on {head.__name__}")
        return form, head

    def steps(self, a: Configuration) -> Sequence[Step[Configuration]]:
        if a.redex.is_value:
            return ()
        cost, delta = self._reductions[self.rule_for(a.redex)](self, a.redex)
        return (Step(cost, [(p, self.split(s, a.context)) for p, s in delta if p]),)

    def may_recur(self, a: Configuration) -> bool:
        return type(a.redex) is App and type(a.redex.fn) is Letrec

    def run(self, t: Term) -> Limit[Term]:
        """ecost(t) and nf(t), for a closed term."""
        return self.limit(self.split(t)).map(lambda a: a.redex)
