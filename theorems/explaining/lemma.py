"""The equations from which Theorem 4.2 follows, and the first one that a program breaks.

    ⟦qet[t](K)⟧ρσ = ⟦qet[tσ](K)⟧ρσ                    substitution
    ⟦qet[t](K)⟧ = c +̂ Σ p·⟦qet[t′](K)⟧ over δ         one step, if t →ᶜ δ
    ⟦qet[t](K)⟧ = ecost(t) +̂ evalue(t)(⟦K⟧)           the limit, which for a value is ⟦K⟧⟦t•⟧

An exception is a meaning like any other here. So a fault that makes every term raise one, until it
is reduced away, breaks just that step.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from oracles import tolerance
from oracles.approximants import unfolded
from oracles.meanings import Attempt, Meanings
from semantics.core.binding import substitute
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget, Stuck
from semantics.core.nodes import Position, node
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES, CostStructure
from semantics.limits.multidistributions import Step
from semantics.limits.schedulers import NO_SUPREMUM
from semantics.program import Program
from semantics.source.machine import Configuration, Reducer
from semantics.source.syntax import Term, Value
from semantics.transformer import VALUES, Transformer


@attrs.frozen
class Raised:
    error: Exception


def attempted(compute: Callable[[], Any]) -> Any:
    """The result, or what a rule raised. A spent budget is no result."""
    try:
        return compute()
    except OutOfBudget, MemoryError:
        raise
    except Exception as error:
        return Raised(error)


@node
class Result(Value):
    """The value that will fill a hole. A variable would not do: a plugin may pass terms by name."""


_RESULT = cs.Var("%result")
_RESULT_RULE = VALUES.rule(Result)(lambda qet, v: _RESULT)


@attrs.frozen
class Model:
    """Where the equations are read. Each method gives an element of `kost`, or `Raised`."""

    calculus: Calculus
    kost: CostStructure[Any]
    attempt: Attempt
    _meanings: dict[Program, Any] = attrs.field(factory=dict, init=False)

    def meanings(self, program: Program) -> Meanings:
        return Meanings(self.calculus, program, self.kost, self.attempt)

    def element(self, compute: Callable[[], Any]) -> Any:
        """`attempted`, where a result that is not in the carrier counts as an exception."""
        a = attempted(compute)
        if isinstance(a, Raised) or attempted(lambda: tolerance.equal(self.kost, a, a)) is True:
            return a
        return Raised(Stuck(f"it denotes a {type(a).__name__}, which is not in the carrier"))

    def meaning(self, program: Program) -> Any:
        """⟦qet[t](K)⟧ρσ"""

        def denote() -> Any:
            m = self.meanings(program)
            return m.denote(m.qet.term(program.term, continuation(program)))

        if program not in self._meanings:
            self._meanings[program] = self.element(denote)
        return self._meanings[program]

    def after_substitution(self, program: Program) -> Any:
        """⟦qet[tσ](K)⟧ρσ"""
        return attempted(lambda: self.meaning(self.closed(program)))

    def after_step(self, program: Program) -> Any:
        """c +̂ Σ p·⟦qet[t′](K)⟧; if t has several steps, the greatest."""

        def after(step: Step[Program]) -> Any:
            parts = [(p, self.meaning(reduct)) for p, reduct in step.to]
            if raised := [a for _, a in parts if isinstance(a, Raised)]:
                raise raised[0].error
            return self.kost.add(step.cost, self.kost.convex(parts))

        def greatest() -> Any:
            best, *others = map(after, self.steps(program))
            if others and not self.kost.numeric:
                raise OutOfBudget(NO_SUPREMUM)
            return max([best, *others])

        return self.element(greatest)

    def in_the_limit(self, program: Program) -> Any:
        """ecost(tσ) +̂ evalue(tσ)(⟦K⟧ρσ)"""
        return self.element(lambda: self.meanings(program).operational(continuation(program)))

    def equal(self, a: Any, b: Any) -> bool:
        if isinstance(a, Raised) or isinstance(b, Raised):
            return isinstance(a, Raised) and isinstance(b, Raised)
        return tolerance.equal(self.kost, a, b)

    def closed(self, program: Program) -> Program:
        """tσ. Only K still sees σ, or ρσ would make up for a variable that was left behind."""
        names = {x.name: f"%{x.name}" for x in program.given}
        return attrs.evolve(
            program,
            term=program.closed(self.calculus),
            given=tuple([attrs.evolve(x, name=names[x.name]) for x in program.given]),
            continuation=substitute(continuation(program), names),
        )

    def reducer(self) -> Reducer:
        return Reducer(self.calculus, self.attempt[1])

    def split(self, program: Program) -> Configuration:
        return self.reducer().split(program.term)

    def steps(self, program: Program) -> Sequence[Step[Program]]:
        return [
            Step(cost, [(p, attrs.evolve(program, term=b.term)) for p, b in delta])
            for cost, delta in self.reducer().steps(self.split(program))
        ]

    def reducts(self, program: Program) -> list[Program]:
        """None if a rule raises an exception."""
        steps = attempted(lambda: self.steps(program))
        return [] if isinstance(steps, Raised) else [b for step in steps for _, b in step.to]

    def inside_out(self, program: Program) -> Iterator[Program]:
        """The redex, and then ever more of its context E. What is left of E joins K."""
        a = self.split(program)
        t, context = a.redex, a.context
        qet = Transformer(self.calculus.extended(_RESULT_RULE))
        while context is not None:
            rest = qet.term(Configuration(context, Result()).term, continuation(program))
            yield attrs.evolve(program, term=t, continuation=cs.Lam(_RESULT.name, rest))
            t, context = context.around.put(context.position, t), context.outer
        yield program

    def hole(self, program: Program) -> Position:
        """The operand of the outermost node that holds the redex."""
        context = self.split(program).context
        assert context is not None
        while context.outer is not None:
            context = context.outer
        return context.position


def continuation(program: Program) -> cs.Term:
    return program.continuation or cs.OBSERVE


Side = Callable[[Model, Program], Any]


@attrs.frozen
class Equation:
    """⟦qet[t](K)⟧ρσ = right(t)"""

    model: Model
    program: Program
    right: Side
    step: int = 0
    """How many steps lead to t."""

    def sides(self) -> tuple[Any, Any]:
        return self.model.meaning(self.program), self.right(self.model, self.program)

    def holds(self) -> bool:
        return self.model.equal(*self.sides())

    def of(self, term: Term) -> Equation:
        return attrs.evolve(self, program=attrs.evolve(self.program, term=term))


def theorem_for(calculus: Calculus, program: Program, attempt: Attempt) -> Equation:
    """Theorem 4.2, for the program or for the approximant that `attempt` asks for."""
    if (n := attempt[0]) is not None:
        given = tuple([attrs.evolve(x, value=unfolded(x.value, n)) for x in program.given])
        program = attrs.evolve(program, term=unfolded(program.term, n), given=given)
    model = Model(calculus, calculus[STRUCTURES][program.structure], attempt)
    return Equation(model, program, Model.in_the_limit)


def lemmas(theorem: Equation) -> Iterator[Equation]:
    """The equation of σ, and then that of each term that tσ reduces to, the nearest first."""
    model, program = theorem.model, theorem.program
    if program.given:
        yield Equation(model, program, Model.after_substitution)
    start = attempted(lambda: model.closed(program))
    reached = [] if isinstance(start, Raised) else [(start, 0)]
    seen = {start}
    for t, step in reached:
        yield Equation(model, t, Model.in_the_limit if t.term.is_value else Model.after_step, step)
        for reduct in model.reducts(t):
            if reduct not in seen:
                seen.add(reduct)
                reached.append((reduct, step + 1))


def endless(theorem: Equation) -> Equation:
    """If the theorem fails and no step does: a recursive call for which it still fails."""
    model = theorem.model
    at: Equation | None = attrs.evolve(theorem, program=model.closed(theorem.program))
    path: dict[Program, Equation] = {}
    while at is not None and at.program not in path:
        path[at.program] = at
        later = [Equation(model, t, at.right, at.step + 1) for t in model.reducts(at.program)]
        at = next((equation for equation in later if not equation.holds()), None)
    recurs = model.reducer().may_recur
    calls = [equation for t, equation in path.items() if recurs(model.split(t))]
    return (calls or list(path.values()))[-1]
