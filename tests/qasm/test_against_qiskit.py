"""Standard gates, modifiers and random dynamic circuits, with Qiskit as the reference."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import CASE_DEFAULT, Clbit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import DensityMatrix, Operator
from qiskit_aer import AerSimulator

from qetcheck.qasm import compile_qasm
from qetcheck.qasm.circuits.library import INCLUDES, QISKIT
from semantics.core.nodes import subterms
from semantics.source.syntax import Unitary

STANDARD = get_standard_gate_name_mapping()
ANGLES = [0.3, -1.1, 2.4, 0.7]


def unitary(statements, n, include="stdgates.inc"):
    """The matrix of some statements on q[0..n-1], in Qiskit's order of qubits."""
    text = f'include "{include}"; qubit[{n}] q; x q; x q; {statements}'
    (gate,) = [t.gate for t in subterms(compile_qasm(text).program.term) if type(t) is Unitary]
    return Operator(gate.matrix()).reverse_qargs()


def call(name, angles, n):
    return f"{name}({', '.join(map(str, angles))}) {', '.join(f'q[{k}]' for k in range(n))};"


@pytest.mark.parametrize("name", INCLUDES["qelib1.inc"])
def test_qelib1(name):
    gate = INCLUDES["qelib1.inc"][name]
    statement = call(name, [2] if name == "u0" else ANGLES[: gate.angles], gate.qubits)
    text = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{gate.qubits}]; {statement}'
    theirs = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert unitary(statement, gate.qubits, "qelib1.inc") == Operator(theirs)


def test_no_gate_of_qelib1_is_missing():
    assert {g.name for g in qasm2.LEGACY_CUSTOM_INSTRUCTIONS} - {"delay"} == {
        *INCLUDES["qelib1.inc"]
    }


UNDECLARED = {x: QISKIT[x] for x in QISKIT.keys() - INCLUDES["qelib1.inc"].keys()}


@pytest.mark.parametrize("name", sorted({*INCLUDES["stdgates.inc"], *UNDECLARED} - {"u2", "u3"}))
def test_stdgates_and_qiskits_others_under_a_control(name):
    gate = (UNDECLARED | INCLUDES["stdgates.inc"])[name]
    angles = ANGLES[: gate.angles]
    theirs = STANDARD[{"CX": "cx", "phase": "p", "cphase": "cp"}.get(name, name)].base_class(
        *angles
    )
    ours = unitary("ctrl @ " + call(name, angles, gate.qubits + 1), gate.qubits + 1)
    assert ours == Operator(theirs.control(1, annotated=True))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        # The specification's U is e^(iθ/2) times Qiskit's, and its u2 and u3 have determinant 1.
        ("ctrl @ U(0.3, 1, 2) a, b;", "cu(0.3, 1, 2, 0.15) a, b;"),
        ("ctrl @ u3(0.3, 1, 2) a, b;", "cu(0.3, 1, 2, -1.5) a, b;"),
        ("ctrl @ u2(1, 2) a, b;", "cu(pi / 2, 1, 2, -1.5) a, b;"),
        ("ctrl @ gphase(0.3) a;", "p(0.3) a;"),
        ("negctrl @ ctrl @ gphase(0.3) a, b;", "x a; cp(0.3) a, b; x a;"),
        ("ctrl @ negctrl @ gphase(0.3) a, b;", "x b; cp(0.3) a, b; x b;"),
        ("gate g k { gphase(-0.2); p(0.4) k; } ctrl @ g a, b;", "crz(0.4) a, b;"),
        (
            "gate g k { gphase(1); h k; t k; } ctrl @ inv @ g a, b;",
            "p(-1) a; cp(-pi / 4) a, b; ch a, b;",
        ),
        ("negctrl(2) @ x a, b, c;", "x a; x b; ccx a, b, c; x a; x b;"),
        ("ctrl @ pow(1 / 2) @ x a, b;", "ctrl @ sx a, b;"),
        ("pow(0.5) @ ctrl @ z a, b;", "ctrl @ s a, b;"),
        ("pow(0.5) @ inv @ z a;", "s a;"),
        ("inv @ pow(0.5) @ z a;", "sdg a;"),
        ("pow(0.5) @ p(3 * pi / 2) a;", "p(-pi / 4) a;"),
        ("pow(0.25) @ swap a, b; pow(0.75) @ swap a, b;", "swap a, b;"),
        ("ctrl @ pow(0.5) @ gphase(3 * pi / 2) a;", "tdg a;"),
        ("pow(-2) @ t a; pow(0) @ h a;", "sdg a;"),
        ("ctrl @ pow(1001) @ rx(0.01) a, b;", "crx(10.01) a, b;"),
    ],
)
def test_modifiers(left, right):
    names = "let a = q[0]; let b = q[1]; let c = q[2]; "
    assert unitary(names + left, 3) == unitary(names + right, 3)


def test_many_controls_need_no_wide_matrix(solve):
    qubits = ", ".join(f"q[{k}]" for k in range(16))
    text = f"qubit[16] q; h q[0:14]; ctrl(15) @ x {qubits}; bit c = measure q[15];"
    assert solve(text).outcomes["c=1"] == pytest.approx(2**-15)


QUBITS = 3
GATES = sorted(
    name
    for name, gate in STANDARD.items()
    if 0 < gate.num_qubits <= QUBITS and name not in ("measure", "reset", "delay")
)


@st.composite
def dynamic_circuits(draw, version):
    """Every loop ends with probability 1/2 or more each round."""
    a, b, coin = ClassicalRegister(2, "a"), ClassicalRegister(2, "b"), ClassicalRegister(1, "coin")
    circuit = QuantumCircuit(QuantumRegister(QUBITS, "q"), a, b, coin)
    qubit, bit, small = st.integers(0, QUBITS - 1), st.sampled_from([*a, *b]), st.integers(0, 3)
    register = st.sampled_from([a, b])
    tests = st.tuples(register, small)
    if version == 3:
        tests |= st.tuples(bit, st.booleans()) | st.one_of(
            st.builds(expr.less, register, small),
            st.builds(expr.logic_and, bit, st.builds(expr.logic_not, bit)),
            st.builds(expr.not_equal, st.builds(expr.bit_xor, st.just(a), st.just(b)), small),
        )

    def simple():
        kind = draw(st.sampled_from(["gate", "gate", "gate", "measure", "measure", "reset"]))
        if kind == "gate":
            gate = STANDARD[draw(st.sampled_from(GATES))]
            gate = gate.base_class(*[draw(st.integers(1, 60)) / 10 for _ in gate.params])
            circuit.append(gate, draw(st.permutations(range(QUBITS)))[: gate.num_qubits])
        elif kind == "measure":
            circuit.measure(draw(qubit), draw(bit))
        else:
            circuit.reset(draw(qubit))

    def block(depth, in_loop, least=0):
        for _ in range(draw(st.integers(least, least + 3))):
            kinds = ["simple", "if"] + ["else", "switch", "for", "while"] * (version == 3)
            match draw(st.sampled_from(kinds)) if depth else "simple":
                case "simple":
                    simple()
                case "if":
                    with circuit.if_test(draw(tests)):
                        simple()
                        if in_loop:
                            draw(st.sampled_from([circuit.break_loop, circuit.continue_loop]))()
                case "else":
                    with circuit.if_test(draw(tests)) as otherwise:
                        block(depth - 1, in_loop)
                    with otherwise:
                        block(depth - 1, in_loop)
                case "switch":
                    with circuit.switch(draw(register)) as case:
                        for labels in ([0, 3], [draw(st.integers(1, 2))], [CASE_DEFAULT]):
                            with case(*labels):
                                block(depth - 1, in_loop)
                case "for":
                    with circuit.for_loop(range(draw(st.integers(1, 2)))):
                        block(depth - 1, True, 1)
                case "while":
                    with circuit.while_loop((coin[0], False)):
                        circuit.reset(0)
                        circuit.ry(2.8, 0)
                        circuit.measure(0, coin[0])
                        with circuit.if_test((coin[0], True)):
                            block(depth - 1, True)

    for k in range(QUBITS):
        circuit.ry(1 + k / 2, k)
    circuit.measure(0, a[0])
    block(2 if version == 3 else 1, False, 3)
    circuit.measure([1, 2], b)
    return circuit


def holds(test, bits):
    """The value of a condition or an expression."""
    match test:
        case (target, value):
            return holds(target, bits) == value
        case Clbit():
            return bits.get(test, 0)
        case ClassicalRegister():
            return sum(bits.get(bit, 0) << k for k, bit in enumerate(test))
        case expr.Var():
            return holds(test.var, bits)
        case expr.Value():
            return test.value
        case expr.Cast():
            return holds(test.operand, bits)
        case expr.Unary():
            return not holds(test.operand, bits)
    x, y = holds(test.left, bits), holds(test.right, bits)
    return {"LESS": x < y, "LOGIC_AND": x and y, "NOT_EQUAL": x != y, "BIT_XOR": x ^ y}[
        test.op.name
    ]


def paths(circuit, whole, start):
    """Follow every branch with `quantum_info`: (sub-density matrix, bits, jump) for each."""
    current = [start]
    for instruction in circuit.data:
        merged = {}
        for path in current:
            for rho, bits, jump in [path] if path[2] else step(instruction, whole, *path[:2]):
                key = frozenset(bit for bit in bits if bits[bit]), jump
                merged[key] = (rho + merged[key][0] if key in merged else rho), bits, jump
        current = list(merged.values())
    return current


def step(instruction, whole, rho, bits):
    op, here = instruction.operation, (rho, bits, None)
    qubits = [whole.find_bit(q).index for q in instruction.qubits]
    match op.name:
        case "measure" | "reset":
            ends = []
            for k in (0, 1):
                kraus = np.outer(np.eye(2)[k if op.name == "measure" else 0], np.eye(2)[k])
                after = rho.evolve(Operator(kraus), qubits)
                ends.append((after, bits | dict.fromkeys(instruction.clbits, k), None))
            return [end for end in ends if end[0].trace().real > 1e-13]
        case "break_loop" | "continue_loop":
            return [(rho, bits, op.name)]
        case "if_else":
            chosen = op.blocks[not holds(op.condition, bits) :]
            return paths(chosen[0], whole, here) if chosen else [here]
        case "switch_case":
            cases = op.cases()
            return paths(cases.get(holds(op.target, bits), cases[CASE_DEFAULT]), whole, here)
        case "for_loop" | "while_loop":
            done, going = [], [here]
            for _ in op.params[0] if op.name == "for_loop" else itertools.count():
                if op.name == "while_loop":
                    done += [path for path in going if not holds(op.condition, path[1])]
                    going = [path for path in going if holds(op.condition, path[1])]
                if not going:
                    break
                ends = [end for path in going for end in paths(op.blocks[0], whole, path)]
                done += [(*end[:2], None) for end in ends if end[2] == "break_loop"]
                going = [(*end[:2], None) for end in ends if end[2] != "break_loop"]
            return done + going
    return [(rho.evolve(op, qubits), bits, None)]


def distribution(circuit):
    found = Counter()
    for rho, bits, _ in paths(circuit, circuit, (DensityMatrix.from_int(0, 2**QUBITS), {}, None)):
        shown = " ".join(f"{r.name}={holds(r, bits):0{len(r)}b}" for r in circuit.cregs)
        found[shown] += rho.trace().real
    return found


@pytest.mark.parametrize(("version", "export"), [(2, qasm2.dumps), (3, qasm3.dumps)])
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_random_dynamic_circuits(solve, version, export, data):
    circuit = data.draw(dynamic_circuits(version))
    ours, theirs = solve(export(circuit)).outcomes, distribution(circuit)
    for outcome in ours.keys() | theirs.keys():
        assert ours.get(outcome, 0) == pytest.approx(theirs[outcome], abs=1e-9)


@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(circuit=dynamic_circuits(3))
def test_aer_samples_from_our_distribution(solve, circuit):
    shots, ours = 2000, solve(qasm3.dumps(circuit), imported=False).outcomes
    simulator = AerSimulator(seed_simulator=1, max_parallel_threads=1)
    runnable = transpile(circuit, simulator, optimization_level=0)
    for key, count in simulator.run(runnable, shots=shots).result().get_counts().items():
        p = ours["a={2} b={1} coin={0}".format(*key.split())]
        assert abs(count - p * shots) < 3 + 5 * (p * shots) ** 0.5
