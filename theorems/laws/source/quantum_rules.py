"""Section 3.2: the state-vector rules, which both sides of Theorem 4.2 share, obey its formulae."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from generators.laws.circuits import circuit
from oracles import tolerance
from oracles.independent import dense
from oracles.independent.multisets import same_number
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.program import Program
from semantics.quantum.operations import Quantum
from semantics.source.syntax import Ket, Tensor, Term, Unitary
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.results.type_safety import reducts

_DENSE = Budget(qubits=10)


@theorem("quantum-rules", PROGRAMS, circuit, share=16)
def quantum_rules(calculus: Calculus, program: Program) -> Verdict:
    """Ū|ψ⟩, |ψ₀⟩ ⊗ |ψ₁⟩, pᵢ|ψ⟩ and Mᵢ|ψ⟩ are what full matrices give, in every state reached."""
    quantum = Quantum(calculus, _DENSE)
    for a in reducts(calculus, program, 40):
        for operation, found, expected in _operations(quantum, a.redex):
            if not _same(found, expected):
                sides = ("the rule", _show(found)), ("full matrices", _show(expected))
                return disagree("computed", f"{operation} differs from its formula", *sides)
    return agree("computed")


def _operations(quantum: Quantum, redex: Term) -> Iterator[tuple[str, Any, Any]]:
    states = [operand.state for operand in redex.children() if isinstance(operand, Ket)]
    vectors = [psi.amplitudes for psi in states]
    for psi, vector in zip(states, vectors, strict=True):
        for i in (0, 1):
            yield "pᵢ|ψ⟩", quantum.p(i, psi), dense.probability(i, vector)
            yield "Mᵢ|ψ⟩", quantum.m(i, psi).amplitudes, dense.collapse(i, vector)
    if isinstance(redex, Unitary):
        u = redex.gate
        yield "Ū|ψ⟩", quantum.apply(u, *states).amplitudes, dense.apply(u, *vectors)
    if isinstance(redex, Tensor):
        yield "|ψ₀⟩ ⊗ |ψ₁⟩", quantum.tensor(*states).amplitudes, dense.tensor(*vectors)


def _same(found: Any, expected: Any) -> bool:
    if isinstance(expected, float):
        return same_number(found, expected)
    # Each part of a circuit may round an amplitude as large as `ABSOLUTE` to zero.
    return bool(
        found.shape == expected.shape and np.abs(found - expected).max() < 10 * tolerance.ABSOLUTE
    )


def _show(value: Any) -> str:
    numbers = np.ravel(value).tolist()
    return ", ".join(f"{z.real if not z.imag else z:.10g}" for z in numbers[:16]) + (
        ", ..." if len(numbers) > 16 else ""
    )
