"""Programs as other tools write them. Gates are checked against their documented matrices."""

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

from qetcheck.qasm.circuits.library import BRAKET, INCLUDES
from semantics.quantum.placement import product_of

ONE, X, Y, Z = (
    np.eye(2),
    np.array([[0, 1], [1, 0]]),
    np.array([[0, -1j], [1j, 0]]),
    np.diag([1, -1]),
)
XX, YY, ZZ = (np.kron(pauli, pauli) for pauli in (X, Y, Z))
ROOT_X = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
A, B, C = 0.3, -1.1, 2.4


def turn(generator, angle):
    return expm(-0.5j * angle * generator)


def axis(phi):
    return np.cos(phi) * X + np.sin(phi) * Y


def phases(*angles):
    return np.diag(np.exp(1j * np.array(angles)))


def swapping(phase):
    return block_diag(1, phase * X, 1)


MATRICES = {
    **{"i": ONE, "si": np.diag([1, -1j]), "ti": phases(0, -np.pi / 4)},
    **{"v": ROOT_X, "vi": ROOT_X.conj(), "cv": block_diag(ONE, ROOT_X)},
    **{"cnot": block_diag(ONE, X), "ccnot": block_diag(np.eye(6), X)},
    **{"xx": turn(XX, A), "yy": turn(YY, A), "zz": turn(ZZ, A), "xy": turn(XX + YY, -A / 2)},
    **{"iswap": swapping(1j), "pswap": swapping(np.exp(1j * A)), "phaseshift": phases(0, A)},
    **{"cphaseshift": phases(0, 0, 0, A), "cphaseshift00": phases(A, 0, 0, 0)},
    **{"cphaseshift01": phases(0, A, 0, 0), "cphaseshift10": phases(0, 0, A, 0)},
    **{"gpi": axis(A), "gpi2": turn(axis(A), np.pi / 2), "prx": turn(axis(B), A)},
    "ms": turn(np.kron(axis(A), axis(B)), C),
    "ecr": (np.kron(X, ONE) - np.kron(Y, X)) / np.sqrt(2),
    **{"Rz": turn(Z, A), "U1q": turn(axis(B), A), "ZZ": turn(ZZ, np.pi / 2), "RZZ": turn(ZZ, A)},
    "Rxxyyzz": turn(A * XX + B * YY + C * ZZ, 1),
}
GATES = BRAKET | INCLUDES["hqslib1.inc"]


@pytest.mark.parametrize("name", sorted(GATES.keys() - INCLUDES["qelib1.inc"].keys()))
def test_gates_of_braket_and_quantinuum(name):
    u = GATES[name].circuit(*[A, B, C][: GATES[name].angles])
    matrix = np.exp(1j * u.phase) * product_of(u.parts, range(u.width))
    assert np.allclose(matrix, MATRICES[name], atol=1e-12)


PYTKET = 'OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; creg a[2]; creg b[3]; '
V2 = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; '
COUNTED = "qubit[2] q; bit[2] c; bit[2] d; x q[0]; c = measure q; int n; n = c; "


def braket(*lines):
    return "\n".join(["OPENQASM 3.0;", "bit[2] b;", "qubit[2] q;", *lines, "b = measure q;"])


PROGRAMS = {
    "xor of bits": (PYTKET + "a = 3; b[0] = (a[0] ^ a[1]); b[1] = 1 ^ b[0];", {"a=11 b=010": 1}),
    "registers of two sizes": (PYTKET + "a = 3; b = a; b = (b ^ (a << 1));", {"a=11 b=101": 1}),
    "a sum of bits is their xor": (PYTKET + "a = 3; b[0] = a[0] + a[1];", {"a=11 b=000": 1}),
    "xor, and then a power": (
        PYTKET + "a = 1 ^ 3; if(a>=2) U1q(pi*(1+1)^2/4, 0) q[0]; measure q -> a;",
        {"a=01 b=000": 1},
    ),
    "hints to a scheduler": (
        PYTKET.replace("1.inc", "1_dev.inc")
        + "x q; sleep(9) q; order2() q[0],q[1]; measure q -> a;",
        {"a=11 b=000": 1},
    ),
    "phases and identities of PennyLane": (
        V2 + "x q[0]; gphase(2^2) ; gphase(1) q[0],q[1]; id q[0],q[1]; measure q -> c;",
        {"c=01": 1},
    ),
    "a gphase of one's own": (
        V2 + "gate gphase(t) a { rx(t) a; } gphase(pi) q[1]; measure q -> c;",
        {"c=10": 1},
    ),
    "a kernel of CUDA-Q": (
        V2 + "gate ZN3ghzclEv(param0) { } x q[0]; creg var3[2]; measure q -> var3;",
        {"c=00 var3=01": 1},
    ),
    "a delay in version 2": (
        V2 + "opaque delay(param0) q0; x q; delay(100.0) q[0]; measure q -> c;",
        {"c=11": 1},
    ),
    "a register named measure": (
        V2 + "creg measure[2]; x q; measure q -> measure; if (measure == 3) c = 1;",
        {"c=01 measure=11": 1},
    ),
    "gates that stdgates.inc lacks": (
        "qubit[2] q; sxdg q; sx q; x q; rzz(1) q[0], q[1]; bit[2] c = measure q;",
        {"c=11": 1},
    ),
    "cases with colons": (
        COUNTED + "switch (n) { case 0: { d = 1; } break; case 2: case 1: { "
        "switch (n) { case 3: default: { d = 2; } break; } } break; default: { d = 3; } break; }",
        {"c=01 d=10": 1},
    ),
    "a break inside such a case": (
        COUNTED + "for i in [1:3] { d = i; switch (i) { case 2: { break; } break; } }",
        {"c=01 d=10": 1},
    ),
    "aliases in braces": (
        "qubit a; qubit[2] b; bit c; bit d; let r = {b[1], a}; let s = {c, d}; let t = {a}; "
        "let u = b[0] || b[1]; x t[0]; x u[0]; s = measure r;",
        {"c=0 d=1": 1},
    ),
    "no include": (braket("v q[0];", "v q[0];", "cnot q[0], q[1];"), {"b=11": 1}),
    "two angles of three": (braket("ms(0, 0) q[0], q[1];"), {"b=00": 0.5, "b=11": 0.5}),
    "a U with no phase": (
        braket("h q[0];", "ctrl @ U(2 * pi, 0, 0) q[0], q[1];", "h q[0];"),
        {"b=01": 1},
    ),
    "the first qubit of a unitary is the highest": (
        braket(
            "x q[1];",
            "#pragma braket unitary([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, -1.0im], "
            "[0, 0, 0.6 - 0.8im, 0]]) q[1], q[0]",
        ),
        {"b=11": 1},
    ),
    "a unitary of eight digits": (
        braket(
            "#pragma braket unitary([[0.70710678, 0.70710678], [0.70710678, -0.70710678]]) q[0]"
        ),
        {"b=00": 0.5, "b=01": 0.5},
    ),
    "noise in a verbatim box": (
        braket("#pragma braket verbatim", "box{", "#pragma braket noise bit_flip(0.1) q[1]", "}"),
        {"b=00": 0.9, "b=10": 0.1},
    ),
    "certain noise": (
        braket("#pragma braket noise pauli_channel(0.7, 0.3, 0.0) q[0]"),
        {"b=01": 1},
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_programs(solve, name):
    text, outcomes = PROGRAMS[name]
    assert solve(text).outcomes == pytest.approx(outcomes)


@pytest.mark.parametrize(
    ("noise", "flips_z", "flips_x"),
    [
        ("bit_flip(0.1) q[0]", [0.9, 0.1, 0, 0], [1, 0, 0, 0]),
        ("phase_flip(0.1) q[0]", [1, 0, 0, 0], [0.9, 0.1, 0, 0]),
        ("pauli_channel(0.1, 0.2, 0.4) q[1]", [0.7, 0, 0.3, 0], [0.4, 0, 0.6, 0]),
        ("depolarizing(0.3) q[0]", [0.8, 0.2, 0, 0], [0.8, 0.2, 0, 0]),
        ("phase_damping(0.36) q[0]", [1, 0, 0, 0], [0.9, 0.1, 0, 0]),
        ("two_qubit_depolarizing(0.75) q[0], q[1]", [0.4, 0.2, 0.2, 0.2], [0.4, 0.2, 0.2, 0.2]),
        ("two_qubit_dephasing(0.3) q[0], q[1]", [1, 0, 0, 0], [0.7, 0.1, 0.1, 0.1]),
    ],
)
def test_noise_costs_nothing_and_flips_in_each_basis(solve, noise, flips_z, flips_x):
    for change, flips in (("", flips_z), ("h q;", flips_x)):
        answer = solve(braket(change, f"#pragma braket noise {noise}", change), imported=False)
        assert answer.outcomes == pytest.approx({f"b={k:02b}": p for k, p in enumerate(flips) if p})
        assert answer.cost == pytest.approx(2)
