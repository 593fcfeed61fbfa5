"""What a type promises of a program, judged by running it and not by typing rules.

It never gets stuck, its results have its type, and no path consumes an input qubit twice. To see
the last, the states of Δ and all that come of them are followed by their identity. States that the
program makes from its own kets are not followed: figure 4 lets a closure over one be copied.
"""

import copy
from collections import Counter
from collections.abc import Iterator

import attrs

from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget, Stuck
from semantics.core.nodes import subterms
from semantics.core.types import Basic, Q, Signature, Type
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State
from semantics.source.machine import Configuration, Reducer
from semantics.source.syntax import Con, Constructed, Ket, Term

STUCK = "an accepted program gets stuck"
MISTYPED = "an accepted program returns a value of another type"
CLONED = "an accepted program consumes an input qubit twice"

_BUDGET = Budget(qubits=10)


class _Following(Quantum):
    """Notes what one step does with the followed states, each of which is known by its `id`."""

    def __init__(self, calculus: Calculus) -> None:
        super().__init__(calculus, _BUDGET)
        self._followed: dict[int, State] = {}
        self.begin()

    def begin(self) -> None:
        self.read: set[int] = set()
        self.origins: dict[int, set[int]] = {}
        """Each state that the step has made, with those that it was made of."""
        self.doubled = False
        """Whether one of them went into both sides of a tensor."""

    def follow(self, psi: State) -> State:
        """A copy of `psi` with an identity of its own."""
        own = copy.copy(psi)
        self._followed[id(own)] = own
        return own

    def held(self, t: Term) -> Counter[int]:
        """The followed states in `t`."""
        states = [id(s.state) for s in subterms(t) if isinstance(s, Ket)]
        return Counter([psi for psi in states if psi in self._followed])

    def reading(self, psi: State) -> set[int]:
        origins = self.origins.get(id(psi), {id(psi)} & self._followed.keys())
        self.read |= origins
        return origins

    def _from(self, result: State, origins: set[int]) -> State:
        if origins:
            result = self.follow(result)
            self.origins[id(result)] = origins
        return result

    def apply(self, u: Gate, psi: State) -> State:
        return self._from(super().apply(u, psi), self.reading(psi))

    def tensor(self, psi0: State, psi1: State) -> State:
        left, right = self.reading(psi0), self.reading(psi1)
        self.doubled |= bool(left & right)
        return self._from(super().tensor(psi0, psi1), left | right)

    def m(self, i: int, psi: State) -> State:
        return self._from(super().m(i, psi), self.reading(psi))

    def consumed(self, before: Term, after: Term) -> set[int]:
        """The states that this outcome of the step has less of, or has something made of.

        Reading is not enough: in one of its outcomes a rule may return its operand as it is.
        """
        had, has = self.held(before), self.held(after)
        fewer = {psi for psi in self.read if has[psi] < had[psi]}
        return fewer.union(*[self.origins.get(psi, ()) for psi in has])


class _Watched(Reducer):
    """A rule may compute with amplitudes of its own accord, so asking for a state is reading it."""

    def __init__(self, calculus: Calculus) -> None:
        super().__init__(calculus, _BUDGET)
        self.quantum = self.following = _Following(calculus)

    def state(self, v: Term) -> State:
        psi = super().state(v)
        self.following.reading(psi)
        return psi


def broken_promises(calculus: Calculus, program: Program, most: int) -> Iterator[tuple[str, str]]:
    """What goes wrong, and where, in the first `most` terms that tσ reduces to."""
    reducer, signature = _Watched(calculus), Signature(calculus, program.data)
    following = reducer.following
    given = [
        attrs.evolve(x, value=_follow(following, x.value)) if not x.type.duplicable() else x
        for x in program.given
    ]
    start = reducer.split(attrs.evolve(program, given=tuple(given)).closed(calculus))
    paths: list[tuple[Configuration, frozenset[int]]] = [(start, frozenset())]
    for a, gone in paths:
        following.begin()
        try:
            steps = reducer.steps(a)
        except Stuck as stuck:
            yield STUCK, str(stuck)
            continue
        except OutOfBudget:
            continue
        if not steps:
            if not _inhabits(signature, a.redex, program.type):
                yield MISTYPED, f"its result is no {program.type}"
            # Returning a qubit is a use of it.
            if any(n > 1 or psi in gone for psi, n in following.held(a.redex).items()):
                yield CLONED, "the second use is by the result"
        if following.doubled or following.read & gone:
            yield CLONED, f"the second use is by {type(a.redex).__name__}"
        if len(paths) < most:
            for b in [b for step in steps for _, b in step.to]:
                consumed = following.consumed(a.term, b.term) if following.read else ()
                paths.append((b, gone.union(consumed)))


def _follow(quantum: _Following, v: Term) -> Term:
    if isinstance(v, Ket):
        return Ket(quantum.follow(v.state))
    if isinstance(v, Constructed):
        return v.with_children([_follow(quantum, operand) for operand in v.children()])
    return v


def _inhabits(signature: Signature, v: Term, ty: Type) -> bool:
    """Whether the value has this type. Only a basic type says what its values look like."""
    if not isinstance(ty, Basic):
        return True
    if ty == Q:
        return isinstance(v, Ket)
    c = signature.constructors.get(v.c) if isinstance(v, Con) else None
    if c is None or c.result != ty or len(c.fields) != len(v.children()):
        return False
    return all([_inhabits(signature, *pair) for pair in zip(v.children(), c.fields, strict=True)])  # noqa: C419
