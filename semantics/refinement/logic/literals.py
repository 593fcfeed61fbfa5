"""The exact values of the kets and gates in a term."""

import functools
from typing import Any

import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.exact import matrices
from semantics.exact.functions import value
from semantics.exact.matrices import entries
from semantics.exact.numbers import Exact
from semantics.quantum.gates import Gate
from semantics.quantum.placement import Placed
from semantics.quantum.states import State
from semantics.refinement.logic.syntax import Expectation

_QUBITS = 16


def ket(state: State) -> Exact:
    """A column, which stands for itself divided by its norm."""
    if state.width > _QUBITS:
        raise OutOfBudget("too many qubits matter at once")
    rounded = state.amplitudes[:, None]
    try:
        column = value(state.written) if state.written else entries(None, rounded)
    except ValueError, ZeroDivisionError:
        raise OutOfBudget("an amplitude has no exact value") from None
    matrices.require_near(matrices.norm2(column), Exact.of(1))
    return column


@functools.lru_cache(maxsize=1024)
def _unitary(part: Placed, written: Any) -> Exact:
    return matrices.unitary(entries(written, part.matrix))


def unitary(part: Placed) -> Exact:
    """The exact unitary that the matrix of a part stands for."""
    return _unitary(Placed(part.matrix, ()), part.written)


def proportional(a: Exact, b: Exact) -> bool:
    """Whether two columns stand for the same state, up to its global phase."""
    if a.shape != b.shape:
        return False
    i = next(i for i in np.flatnonzero(a.written()) if a[i, 0])
    return (a * b[i, 0] - b * a[i, 0]).is_zero()


def alike(a: cs.Term, b: cs.Term) -> bool:
    """Whether two nodes that are equal in floating point hold the same exact value."""
    match a, b:
        case cs.Ket(psi), cs.Ket(phi):
            return proportional(ket(psi), ket(phi))
        case cs.Unitary(Gate(parts)), cs.Unitary(Gate(others)):
            pairs = [(p, q) for p, q in zip(parts, others, strict=True) if p.written != q.written]
            return all((unitary(p) - unitary(q)).is_zero() for p, q in pairs)
        case Expectation(x), Expectation(y):
            return (x.exact - y.exact).is_zero()
    return True
