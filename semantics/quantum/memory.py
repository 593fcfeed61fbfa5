"""The memory that states take: small ones are remembered, and large ones are counted."""

import functools
import weakref
from collections.abc import Callable
from typing import Any

from semantics.core.budget import DEFAULT_BUDGET
from semantics.core.errors import OutOfBudget
from semantics.quantum.rounding import Amplitudes
from semantics.quantum.states import State

SMALL = 5
_REMEMBERED = 512

_LARGE_BYTES = 2048
_STATES_HELD = 8
"""An evaluation may hold as much memory as this many states of the greatest width take."""
_WIDEST_COUNTED = 25
"""Allowing more qubits than this gives no more memory, which is then 4 GB."""


def remembered[T](operation: Callable[[State, Any], T]) -> Callable[[State, Any], T]:
    """Keep recent results on small states, by identity: both sides ask the same questions."""
    results: dict[tuple[int, int], tuple[T, object, object]] = {}

    @functools.wraps(operation)
    def recall(psi: State, operand: Any) -> T:
        found = results.get((id(psi), id(operand)))
        if found is None:
            found = operation(psi, operand), psi, operand
            if psi.width <= SMALL and getattr(operand, "width", 0) <= SMALL:
                if len(results) >= _REMEMBERED:
                    results.clear()
                results[id(psi), id(operand)] = found
        return found[0]

    return recall


class Ledger:
    """The large states of one evaluation, which may have up to `qubits` qubits."""

    def __init__(self, qubits: int) -> None:
        self._qubits = qubits
        self._held: dict[int, weakref.ref[Amplitudes]] = {}
        self._bytes = 0

    def counted(self, psi: State) -> State:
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
