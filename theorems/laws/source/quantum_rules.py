"""Section 3.2: the state-vector rules, which both sides of Theorem 4.2 share, obey its formulae."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from generators.programs import circuit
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

_DENSE = Budget(qubits=9)


@theorem("quantum-rules", PROGRAMS, circuit, weight=15)
def quantum_rules(calculus: Calculus, program: Program) -> Verdict:
    """Ū|ψ⟩, |ψ₀⟩ ⊗ |ψ₁⟩, pᵢ|ψ⟩ and Mᵢ|ψ⟩ are what full matrices give, in every state reached.
    Two states are equal only if their vectors are, up to a phase."""
    quantum = Quantum(calculus.lowered(program.threshold), _DENSE)
    for a in reducts(calculus, program, 40):
        for operation, found, expected in _operations(quantum, a.redex):
            if not _same(found, expected):
                sides = ("the rule", _show(found)), ("full matrices", _show(expected))
                return disagree("computed", f"{operation} differs from its formula", *sides)
    return agree("computed")


def _operations(quantum: Quantum, redex: Term) -> Iterator[tuple[str, Any, Any]]:
    operands = [operand.state for operand in redex.children() if isinstance(operand, Ket)]
    states, vectors = list(operands), [psi.amplitudes for psi in operands]
    for psi, vector in zip(operands, vectors, strict=True):
        for i in (0, 1):
            yield "pᵢ|ψ⟩", quantum.p(i, psi), dense.probability(i, vector)
            yield "Mᵢ|ψ⟩", quantum.m(i, psi).amplitudes, dense.collapse(i, vector)
        states += quantum.m(0, psi), quantum.m(1, psi)
    if isinstance(redex, Unitary):
        states.append(quantum.apply(redex.gate, *operands))
        yield "Ū|ψ⟩", states[-1].amplitudes, dense.apply(redex.gate, *vectors)
    if isinstance(redex, Tensor):
        yield "|ψ₀⟩ ⊗ |ψ₁⟩", quantum.tensor(*operands).amplitudes, dense.tensor(*vectors)
    for psi, phi in itertools.combinations(states, 2):
        if psi == phi:
            yield "|ψ⟩ = |φ⟩", dense.density(psi.amplitudes), dense.density(phi.amplitudes)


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
