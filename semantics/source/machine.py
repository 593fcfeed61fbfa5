"""E[t] →ᶜ {E[s]^δ(s)} if t →ᶜ δ: reduction in evaluation contexts, as a PARS.

A term is kept split into its context and its redex. Looking for the next redex from there, not
from the root, makes a step cost the same however deep the context is.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import Stuck
from semantics.core.nodes import Position
from semantics.limits.equations import Equation, Exit, Limit
from semantics.limits.multidistributions import Step
from semantics.limits.pars import Pars
from semantics.limits.schedulers import COST, Objective
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State
from semantics.source.delaying import Delayed, Delaying
from semantics.source.substitution import SUBSTITUTION, Substitution
from semantics.source.syntax import App, Ket, Letrec, Term, Var

REDUCTION: Family[Callable[[Reducer, Any], Step[Term]]] = Family("reduction")
"""Keyed by the form of the redex, or by that and the form of its first subterm.

A plugin's rule may also return a list of steps, which leaves the choice to a scheduler.
"""

CONTEXTS: Family[Callable[[Any], Sequence[Position]]] = Family("contexts")
"""The positions of a form that are evaluated before it is reduced, in order."""

_HOLE = Var("[]")

_STRIDE, _LEAST_STRIDE = 1000, 6
"""After this many certain steps a configuration becomes an unknown, in case they go in a circle."""


class Context:
    """E: the term `around` with a hole at `position`, itself inside `outer`."""

    __slots__ = ("around", "digest", "outer", "position")

    def __init__(self, around: Term, position: Position, outer: Context | None) -> None:
        self.around, self.position, self.outer = around, position, outer
        self.digest: int | None = None


class EvaluationContext:
    """E, as a rule sees it. `E[t]` is a term, and iterating gives the frames, innermost first."""

    def __init__(self, frames: Sequence[Context]) -> None:
        self._frames = frames

    def __getitem__(self, t: Term) -> Term:
        for frame in self._frames:
            t = frame.around.put(frame.position, t)
        return t

    def __iter__(self) -> Iterator[Term]:
        return (frame.around.put(frame.position, _HOLE) for frame in self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    def nearest(
        self, form: type[Term] | Callable[[Term], bool]
    ) -> tuple[EvaluationContext, Term | None, EvaluationContext]:
        """(E₀, F, E₁) with E = E₀[F[E₁]], for the innermost frame F of this class, or that passes
        this test. If there is none, F is None and E₁ is all of E."""
        frames = self._frames
        for i, frame in enumerate(self):
            if isinstance(frame, form) if isinstance(form, type) else form(frame):
                return EvaluationContext(frames[i + 1 :]), frame, EvaluationContext(frames[:i])
        return EvaluationContext(()), None, self


def _frames(context: Context | None) -> EvaluationContext:
    frames = []
    while context is not None:
        frames.append(context)
        context = context.outer
    return EvaluationContext(frames)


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
        return _frames(self.context)[self.redex]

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
    """The PARS of a calculus."""

    def __init__(self, calculus: Calculus, budget: Budget = DEFAULT_BUDGET) -> None:
        super().__init__(calculus, budget)
        self._reductions, self._positions = calculus[REDUCTION], calculus[CONTEXTS]
        self.quantum = Quantum(calculus, budget)
        self.substitute = Substitution(calculus).apply
        self._delaying = Delaying(calculus)
        self._context: Context | None = None
        self._stride = _LEAST_STRIDE + calculus.threshold(_STRIDE)

    @property
    def context(self) -> EvaluationContext:
        """The E around the redex that a rule has been given. Each frame counts as a step, or a
        context that grew for ever would take quadratic time to spend its budget."""
        context = _frames(self._context)
        self._fuel -= len(context)
        return context

    def whole(self, t: Term) -> Configuration:
        """An outcome that takes the place of E[redex], and not only of the redex."""
        return self.split(t)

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
                around, at, context = context.around, context.position, context.outer
                t = around.putters[at](around, t) if type(at) is str else around.put(at, t)
                continue
            if type(t) is Delayed:
                t = self._delaying.pushed(t)
                continue
            for at in self._positions[type(t)](t):
                operand = getattr(t, at) if type(at) is str else getattr(t, at[0])[at[1]]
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
        self._context = a.context
        return self._in_context(a, self._reductions[self.rule_for(a.redex)](self, a.redex))

    def _in_context(self, a: Configuration, given: Any) -> list[Step[Configuration]]:
        """The steps of E[t], from what the rule gives for t."""
        if not given:
            raise Stuck(f"the rule for {type(a.redex).__name__} gives no step")
        steps = []
        for cost, delta in given if type(given) is list else (given,):
            to = []
            for p, s in delta:
                if p:
                    to.append((p, s if type(s) is Configuration else self.split(s, a.context)))
            steps.append(Step(cost, to))
        return steps

    def _advance(self, a: Configuration) -> tuple[float, Configuration, Sequence[Any] | None]:
        rules, paid, options = self._reductions, 0.0, None
        for taken in range(1, self._stride + 1):
            redex, self._context = a.redex, a.context
            if redex.is_value:
                self._spend(taken - 1)
                return paid, a, ()
            given: Any = (rules.get(type(redex)) or rules[self.rule_for(redex)])(self, redex)
            certain = type(given) is Step and len(given.to) == 1 and given.to[0][0] == 1
            if not certain or type(s := given.to[0][1]) is Configuration:
                options = self._in_context(a, given)
                break
            paid, a = paid + given.cost, self.split(s, a.context)
            if self.may_recur(a):
                break
        self._spend(taken)
        return paid, a, options

    def may_recur(self, a: Configuration) -> bool:
        return type(a.redex) is App and type(a.redex.fn) is Letrec

    def run(self, t: Term, objective: Objective = COST) -> Limit[Term]:
        """ecost(t) and nf(t) of a closed term, under a scheduler that is best for `objective`."""
        best = Objective(objective.paid, lambda a: objective.worth(a.redex))
        eager = self.substitute
        if _only_the_papers_rules(self.calculus):
            self.substitute = self._delaying.apply
        try:
            return self.limit(self.split(t), objective=best).map(lambda a: a.redex)
        finally:
            self.substitute = eager

    def _define(self, a: Configuration) -> Equation:
        cost, ends = super()._define(a)
        for _, end in ends if self._delaying.used else ():
            if type(b := end.value if type(end) is Exit else end) is Configuration:
                self._force(b)
        return cost, ends

    def _force(self, a: Configuration) -> None:
        a.redex, frame = self._delaying.forced(a.redex), a.context
        while frame is not None and frame.digest is None:
            frame.around = self._delaying.forced(frame.around.put(frame.position, _HOLE))
            frame = frame.outer


@functools.lru_cache(maxsize=16)
def _only_the_papers_rules(calculus: Calculus) -> bool:
    """Any other might look into a subterm that it does not evaluate, and find it `Delayed`."""
    families = REDUCTION, CONTEXTS, SUBSTITUTION
    bodies = [rule.body for rule in calculus.rules if rule.family in families]
    return all(getattr(body, "__module__", "").startswith("semantics.") for body in bodies)
