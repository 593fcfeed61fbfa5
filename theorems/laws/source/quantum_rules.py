"""Section 3.2: the state-vector rules, which both sides of Theorem 4.2 share, obey its formulae."""

import copy
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from generators.programs import circuit
from oracles import tolerance
from oracles.independent import dense
from oracles.independent.multisets import same_number
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.nodes import subterms
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.quantum.operations import Quantum
from semantics.quantum.states import NARROW, State
from semantics.source.syntax import Ket, Tensor, Term, Unitary
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.results.type_safety import reducts

_Equation = tuple[str, Any, Any]

_DENSE = Budget(qubits=9)
_MOST_GATES = 3


@theorem("quantum-rules", PROGRAMS, circuit, weight=15)
def quantum_rules(calculus: Calculus, program: Program) -> Verdict:
    """Ū|ψ⟩, |ψ₀⟩ ⊗ |ψ₁⟩, pᵢ|ψ⟩ and Mᵢ|ψ⟩ are what full matrices give, in every state reached.
    Two states are equal just if their vectors are, up to a phase."""
    quantum = Quantum(calculus.lowered(program.threshold), _DENSE)
    checks = [_operations(quantum, a.redex) for a in reducts(calculus, program, 40)]
    if program.threshold is not None:
        checks.append(
            _wide(quantum, [t.gate for t in subterms(program.term) if type(t) is Unitary])
        )
    for operation, found, expected in itertools.chain(*checks):
        if not _same(found, expected):
            sides = ("the rule", _show(found)), ("full matrices", _show(expected))
            return disagree("computed", f"{operation} differs from its formula", *sides)
    return agree("computed")


def _operations(quantum: Quantum, redex: Term) -> Iterator[_Equation]:
    operands = [operand.state for operand in redex.children() if isinstance(operand, Ket)]
    states, vectors = list(operands), [psi.amplitudes for psi in operands]
    for psi in operands:
        yield from _measurements(quantum, psi)
        states += quantum.m(0, psi), quantum.m(1, psi)
    if isinstance(redex, Unitary):
        states.append(quantum.apply(redex.gate, *operands))
        yield "Ū|ψ⟩", states[-1].amplitudes, dense.apply(redex.gate, *vectors)
        yield from _copies(states[-1])
        # Results are remembered by identity, and a new gate may get the address of an old one.
        quantum.apply(copy.copy(redex.gate), *operands)
        yield "Ī|ψ⟩", quantum.apply(Gate((), 1), *operands).amplitudes, vectors[0]
    if isinstance(redex, Tensor):
        yield "|ψ₀⟩ ⊗ |ψ₁⟩", quantum.tensor(*operands).amplitudes, dense.tensor(*vectors)
    for psi, phi in itertools.combinations(states, 2):
        if psi == phi:
            yield "|ψ⟩ = |φ⟩", dense.density(psi.amplitudes), dense.density(phi.amplitudes)


def _measurements(quantum: Quantum, psi: State) -> Iterator[_Equation]:
    vector = psi.amplitudes
    for i in (0, 1):
        yield "pᵢ|ψ⟩", quantum.p(i, psi), dense.probability(i, vector)
        if not dense.probability(1 - i, vector):
            yield "1 − pᵢ|ψ⟩", 1 - quantum.p(i, psi), 0.0
        yield "Mᵢ|ψ⟩", quantum.m(i, psi).amplitudes, dense.collapse(i, vector)


def _copies(psi: State) -> Iterator[_Equation]:
    """However it is stored, it is equal to itself, and to no state with one amplitude changed."""
    vector = psi.amplitudes
    yield "|ψ⟩ = e^iθ|ψ⟩", float(psi == State(vector * (0.6 + 0.8j))), 1.0
    yield "a copy of |ψ⟩", copy.copy(psi).amplitudes, vector
    other = vector.copy()
    other[np.abs(vector).argmin()] += 1e-13 if not vector.all() else 1e-9
    yield "|ψ⟩ = |φ⟩", float(psi == State(other)), 0.0


def _wide(quantum: Quantum, gates: Sequence[Gate]) -> Iterator[_Equation]:
    """A wide state has paths of its own, for known qubits and for long circuits. So a program's
    gates are spread over one, and run one by one with measurements between, and then at once."""
    n = NARROW + 1
    fitting = [u for u in gates if u.width <= n][:_MOST_GATES]
    spread = [u.at(*[(k + 2 * q) % n for q in range(u.width)]) for k, u in enumerate(fitting)]
    spread += [u.at(*[(-k - q) % n for q in range(u.width)]) for k, u in enumerate(fitting)]
    # Controls on known qubits decide whether a gate is run at all.
    spread += [
        u.controlled(k % 2)
        .controlled(len(gates) % 2)
        .at(*[(k - q) % n for q in range(u.width + 2)])
        for k, u in enumerate(fitting)
        if u.width + 2 <= n
    ]
    psi = State.named(format(len(gates) * 37 % 2**n, f"0{n}b"))
    for k, u in enumerate([*spread, Gate.circuit(spread)] if spread else ()):
        vector, psi = psi.amplitudes, quantum.apply(u, psi)
        yield "Ū|ψ⟩", psi.amplitudes, dense.apply(u, vector)
        if k % 2:
            yield from _measurements(quantum, psi)
            psi = quantum.m(int(quantum.p(1, psi) > 0.1), psi)
    yield from _copies(psi)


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
