"""Section 3.2: what gates, tensoring and measurement do to a state."""

import functools
import math
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import OutOfBudget
from semantics.quantum.gates import Gate
from semantics.quantum.rounding import Amplitudes
from semantics.quantum.states import State

T = TypeVar("T")

QUANTUM: Family[Callable[..., Any]] = Family("quantum")

_SMALL = 5
_REMEMBERED = 4096

_LARGE_BYTES = 2048
_STATES_HELD = 8
"""An evaluation may hold as much memory as this many states of the greatest width take."""
_WIDEST_COUNTED = 25
"""Allowing more qubits than this gives no more memory, which is then 4 GB."""


def _remembered(operation: Callable[[State, Any], T]) -> Callable[[State, Any], T]:
    """Keep recent results on small states, by identity: both sides ask the same questions."""
    results: dict[tuple[int, int], tuple[T, object, object]] = {}

    @functools.wraps(operation)
    def recall(psi: State, operand: Any) -> T:
        found = results.get((id(psi), id(operand)))
        if found is None:
            found = operation(psi, operand), psi, operand
            if psi.width <= _SMALL and getattr(operand, "width", 0) <= _SMALL:
                if len(results) >= _REMEMBERED:
                    results.clear()
                results[id(psi), id(operand)] = found
        return found[0]

    return recall


@QUANTUM.rule("extension")
@_remembered
def extension(psi: State, u: Gate) -> State:
    """Ū|ψ⟩, where Ū = U ⊗ I if l(U) ≤ l(ψ), and I otherwise"""
    return psi.after(u) if u.width <= psi.width else psi


@QUANTUM.rule("tensor")
@_remembered
def tensor(psi0: State, psi1: State) -> State:
    """|ψ₀⟩ ⊗ |ψ₁⟩"""
    return State((psi0.amplitudes[:, None] * psi1.amplitudes).ravel())


@QUANTUM.rule("probability")
@_remembered
def probability(psi: State, i: int) -> float:
    """pᵢ|ψ⟩ = tr(|i⟩⟨i| ⊗ I · |ψ⟩⟨ψ|)"""
    own, other = psi.weights()[i], psi.weights()[1 - i]
    # Not 1 - p₀, which would lose a rare branch; and a certain outcome gets exactly 1.
    return own / (own + other)


@QUANTUM.rule("collapse")
@_remembered
def collapse(psi: State, i: int) -> State:
    """Mᵢ|ψ⟩ = (|i⟩⟨i| ⊗ I)|ψ⟩ / √(pᵢ|ψ⟩), or |ψ⟩ if pᵢ|ψ⟩ = 0"""
    p = psi.weights()[i]
    return psi.projected(i, math.sqrt(p)) if p else psi


class Quantum:
    """The state-vector rules of a calculus, within the budget's width and memory."""

    def __init__(self, calculus: Calculus, budget: Budget = DEFAULT_BUDGET) -> None:
        self._rules, self._qubits = calculus[QUANTUM], budget.qubits
        self._held: dict[int, weakref.ref[Amplitudes]] = {}
        self._bytes = 0

    def apply(self, u: Gate, psi: State) -> State:
        result: State = self._rules["extension"](psi, u)
        return result if result.width <= _SMALL else self._counted(result)

    def tensor(self, psi0: State, psi1: State) -> State:
        if psi0.width + psi1.width > self._qubits:
            raise OutOfBudget(f"a state of more than {self._qubits} qubits")
        result: State = self._rules["tensor"](psi0, psi1)
        return result if result.width <= _SMALL else self._counted(result)

    def p(self, i: int, psi: State) -> float:
        result: float = self._rules["probability"](psi, i)
        return result

    def m(self, i: int, psi: State) -> State:
        result: State = self._rules["collapse"](psi, i)
        return result if result.width <= _SMALL else self._counted(result)

    def _counted(self, psi: State) -> State:
        """Count the memory of a large state for as long as the evaluation keeps it."""
        key, size = id(psi.vector), psi.vector.nbytes
        if size < _LARGE_BYTES or key in self._held:
            return psi
        widest = min(max(self._qubits, DEFAULT_BUDGET.qubits), _WIDEST_COUNTED)
        room = _STATES_HELD * psi.vector.itemsize * 2**widest
        if self._bytes + size > room:
            raise OutOfBudget(f"more than {room >> 20} MB of quantum states")

        def release(_: object) -> None:
            self._bytes -= size
            del self._held[key]

        self._bytes += size
        self._held[key] = weakref.ref(psi.vector, release)
        return psi
