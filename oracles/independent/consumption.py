"""What a type promises of a program, judged by running it and not by typing rules.

It never gets stuck, its results have its type, and no path consumes an input qubit twice. To see
the last, the states of Δ and all that come of them are followed by their identity. States that the
program makes from its own kets are not followed: figure 4 lets a closure over one be copied.
"""

from __future__ import annotations

import copy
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
from semantics.source.syntax import Con, Ket, Term

STUCK = "an accepted program gets stuck"
MISTYPED = "an accepted program returns a value of another type"
CLONED = "an accepted program consumes an input qubit twice"

_BUDGET = Budget(qubits=10)


class _Following(Quantum):
    def __init__(self, calculus: Calculus) -> None:
        super().__init__(calculus, _BUDGET)
        self._followed: dict[int, State] = {}
        self.operands: list[list[int]] = []
        """The followed states that each operation was given."""

    def follow(self, psi: State) -> State:
        """A copy of `psi` with an identity of its own."""
        own = copy.copy(psi)
        self._followed[id(own)] = own
        return own

    def followed(self, *states: State) -> list[int]:
        return [id(psi) for psi in states if id(psi) in self._followed]

    def _from(self, result: State, *operands: State) -> State:
        self.operands.append(self.followed(*operands))
        return self.follow(result) if self.operands[-1] else result

    def apply(self, u: Gate, psi: State) -> State:
        return self._from(super().apply(u, psi), psi)

    def tensor(self, psi0: State, psi1: State) -> State:
        return self._from(super().tensor(psi0, psi1), psi0, psi1)

    def m(self, i: int, psi: State) -> State:
        return self._from(super().m(i, psi), psi)


def broken_promises(calculus: Calculus, program: Program, most: int) -> Iterator[tuple[str, str]]:
    """What goes wrong, and where, in the first `most` terms that tσ reduces to."""
    reducer, signature = Reducer(calculus, _BUDGET), Signature(calculus, program.data)
    reducer.quantum = quantum = _Following(calculus)
    given = [
        attrs.evolve(x, value=_follow(quantum, x.value)) if not x.type.duplicable() else x
        for x in program.given
    ]
    start = reducer.split(attrs.evolve(program, given=tuple(given)).closed(calculus))
    paths: list[tuple[Configuration, frozenset[int]]] = [(start, frozenset())]
    for a, consumed in paths:
        quantum.operands.clear()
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
            states = [t.state for t in subterms(a.redex) if isinstance(t, Ket)]
            quantum.operands.append(quantum.followed(*states))
        if any(len(set(ids) - consumed) < len(ids) for ids in quantum.operands):
            yield (
                CLONED,
                f"the second use is by {type(a.redex).__name__ if steps else 'the result'}",
            )
        if len(paths) < most:
            consumed = consumed.union(*quantum.operands)
            paths += [(b, consumed) for step in steps for _, b in step.to]


def _follow(quantum: _Following, v: Term) -> Term:
    if isinstance(v, Ket):
        return Ket(quantum.follow(v.state))
    if isinstance(v, Con):
        return v.with_children([_follow(quantum, operand) for operand in v.args])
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
