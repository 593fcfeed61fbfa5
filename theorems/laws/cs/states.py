"""Figure 7 is compositional on states: only ⟦V⟧ counts, and not the way V is written."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oracles import tolerance
from oracles.verdicts import Verdict, disagree
from semantics.core.calculus import Calculus
from semantics.cs.interpreter import Interpreter
from semantics.cs.syntax import Bary, Collapse, Ket, Real, Tensor, Term, Unitary, Var
from semantics.limits.cost_structures import Costs
from semantics.quantum.gates import FIXED
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State
lazy from semantics.notation.printing import show_cs

_GATES = FIXED["H"], FIXED["CNOT"].at(1, 0)
"""The second is too wide for one qubit, and changes the first of two."""

_BESIDE = State.of([0.6, 0.8j])
_ZERO, _ONE = Real(0.0), Real(1.0)


class _Written(NamedTuple):
    term: Term
    state: State


def miswritten(calculus: Calculus, psi: State) -> Verdict | None:
    """A failure of ⟦V⟧ or of p₀(V), among the V that apply up to two operations to `psi`."""
    d, rho = Interpreter(calculus, Costs()), {"x": psi}
    once = list(_operations(d.quantum, _Written(Var("x"), psi)))
    for v, state in [*once, *[w for u in once for w in _operations(d.quantum, u)]]:
        found = d.denote(v, rho)
        if found is not state and not _same(found, state):
            amplitudes = found.amplitudes.tolist(), state.amplitudes.tolist()
            return _failure(calculus, "⟦V⟧ is not its operation on ⟦operands⟧", v, *amplitudes)
        weight, p = d.evaluate(Bary(_ONE, v, _ZERO), rho).value, d.quantum.p(0, state)
        if not tolerance.close(weight, p):
            return _failure(calculus, "the weight p₀(V) is not p₀⟦V⟧", v, weight, p)
    return None


def _operations(quantum: Quantum, operand: _Written) -> Iterator[_Written]:
    v, psi = operand
    for b in (0, 1):
        yield _Written(Collapse(b, v), quantum.m(b, psi))
    for u in _GATES:
        yield _Written(Unitary(u, v), quantum.apply(u, psi))
    yield _Written(Tensor(v, Ket(_BESIDE)), quantum.tensor(psi, _BESIDE))
    yield _Written(Tensor(Ket(_BESIDE), v), quantum.tensor(_BESIDE, psi))


def _same(a: State, b: State) -> bool:
    return a.width == b.width and np.allclose(a.amplitudes, b.amplitudes, 0, tolerance.ABSOLUTE)


def _failure(calculus: Calculus, kind: str, v: Term, found: object, expected: object) -> Verdict:
    where = "V, where p₀(x) = r", show_cs(v, calculus)
    return disagree("sampled", kind, where, ("denotation", found), ("from its parts", expected))
