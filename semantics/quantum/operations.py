"""Section 3.2: what gates, tensoring and measurement do to a state."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import OutOfBudget
from semantics.quantum.gates import Gate
from semantics.quantum.memory import SMALL, Ledger, remembered
from semantics.quantum.states import NARROW, State

QUANTUM: Family[Callable[..., Any]] = Family("quantum")


@QUANTUM.rule("extension")
@remembered
def extension(psi: State, u: Gate) -> State:
    """Ū|ψ⟩, where Ū = U ⊗ I if l(U) ≤ l(ψ), and I otherwise"""
    return psi.after(u) if u.width <= psi.width else psi


@QUANTUM.rule("tensor")
@remembered
def tensor(psi0: State, psi1: State) -> State:
    """|ψ₀⟩ ⊗ |ψ₁⟩"""
    return State((psi0.amplitudes[:, None] * psi1.amplitudes).ravel())


@QUANTUM.rule("probability")
def probability(psi: State, i: int) -> float:
    """pᵢ|ψ⟩ = tr(|i⟩⟨i| ⊗ I · |ψ⟩⟨ψ|)"""
    weights = psi.weights()
    own, other = weights[i], weights[1 - i]
    # Not 1 - p₀, which would lose a rare branch; and a certain outcome gets exactly 1.
    return own / (own + other)


@QUANTUM.rule("collapse")
@remembered
def collapse(psi: State, i: int) -> State:
    """Mᵢ|ψ⟩ = (|i⟩⟨i| ⊗ I)|ψ⟩ / √(pᵢ|ψ⟩), or |ψ⟩ if pᵢ|ψ⟩ = 0"""
    p = psi.weights()[i]
    return psi.projected(i, math.sqrt(p)) if p else psi


class Quantum:
    """The state-vector rules of a calculus, within the budget's width and memory."""

    def __init__(self, calculus: Calculus, budget: Budget = DEFAULT_BUDGET) -> None:
        self._rules, self._qubits = calculus[QUANTUM], budget.qubits
        self._ledger, self._narrow = Ledger(budget.qubits), calculus.threshold(NARROW)

    def apply(self, u: Gate, psi: State) -> State:
        psi = psi.laid_out() if psi.width > self._narrow else psi
        result: State = self._rules["extension"](psi, u)
        return result if result.width <= SMALL else self._ledger.counted(result)

    def afford(self, states: Iterable[State]) -> None:
        """Raises `OutOfBudget` if their tensor product is too wide."""
        if sum([psi.width for psi in states]) > self._qubits:
            raise OutOfBudget(f"a state of more than {self._qubits} qubits")

    def tensor(self, psi0: State, psi1: State) -> State:
        self.afford((psi0, psi1))
        result: State = self._rules["tensor"](psi0, psi1)
        return result if result.width <= SMALL else self._ledger.counted(result)

    def p(self, i: int, psi: State) -> float:
        result: float = self._rules["probability"](psi, i)
        return result

    def m(self, i: int, psi: State) -> State:
        psi = psi.laid_out() if psi.width > self._narrow else psi
        result: State = self._rules["collapse"](psi, i)
        return result if result.width <= SMALL else self._ledger.counted(result)
