"""The built-in gates and those of stdgates.inc and qelib1.inc, in terms of the calculus's own.

A gate is a function of its angles. Phases are those of the OpenQASM 3 specification, and Qiskit's
for the gates that only qelib1.inc has.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from math import pi

import attrs

from qetcheck.qasm.circuits.modifiers import Circuit, controlled, inverse, sequence
from semantics.quantum import gates


@attrs.frozen(eq=False)
class Primitive:
    angles: int
    qubits: int
    circuit: Callable[..., Circuit]


def _primitive(meaning: Circuit | Callable[..., Circuit]) -> Primitive:
    if isinstance(meaning, Circuit):
        return Primitive(0, meaning.width, lambda: meaning)
    angles = len(inspect.signature(meaning).parameters)
    return Primitive(angles, meaning(*[0.0] * angles).width, meaning)


def _rotation(gate: Callable[[float], gates.Gate]) -> Callable[[float], Circuit]:
    return lambda angle: Circuit(gate(angle).parts if angle else (), 1)


def _then(*steps: Circuit, phase: float = 0.0) -> Circuit:
    """The `steps` in order, each on the last qubits of the widest."""
    n = max(step.width for step in steps)
    return attrs.evolve(sequence(n, [(u, range(n - u.width, n)) for u in steps]), phase=phase)


X, Y, Z, H, S, T, CX, SWAP = (
    Circuit(gates.FIXED[name].parts, gates.FIXED[name].width)
    for name in ("X", "Y", "Z", "H", "S", "T", "CNOT", "SWAP")
)
IDLE, SX = Circuit((), 1), _then(H, S, H)
rx, ry, rz, p = map(_rotation, (gates.rx, gates.ry, gates.rz, gates.phase))


def _u(theta: float, phi: float, lam: float, phase: float = 0.0) -> Circuit:
    """[[cos, -e^iλ·sin], [e^iφ·sin, e^i(φ+λ)·cos]] at θ/2, times e^(i·phase)"""
    return _then(p(lam), ry(theta), p(phi), phase=phase)


def _rzz(theta: float) -> Circuit:
    return _then(CX, rz(theta), CX)


def _rxx(theta: float) -> Circuit:
    return sequence(2, [(H, [0]), (H, [1]), (_rzz(theta), [0, 1]), (H, [0]), (H, [1])])


def _relative_toffoli(n: int, z: Circuit, y: Circuit) -> Circuit:
    """With every control but the last at 1: `z` if the last is 0, and `y` if it is 1."""
    return _then(controlled(z, [1] * (n - 1) + [0]), controlled(y, [1] * n))


_Table = dict[str, Circuit | Callable[..., Circuit]]

_SHARED: _Table = {
    **{"id": IDLE, "x": X, "y": Y, "z": Z, "h": H, "sx": SX},
    **{"s": S, "sdg": inverse(S), "t": T, "tdg": inverse(T)},
    **{"rx": rx, "ry": ry, "rz": rz, "p": p, "u1": p},
    **{"cx": CX, "cy": controlled(Y), "cz": controlled(Z), "ch": controlled(H)},
    **{"swap": SWAP, "ccx": controlled(CX), "cswap": controlled(SWAP)},
    "crx": lambda theta: controlled(rx(theta)),
    "cry": lambda theta: controlled(ry(theta)),
    "crz": lambda theta: controlled(rz(theta)),
    "cp": lambda lam: controlled(p(lam)),
    "cu": lambda theta, phi, lam, gamma: controlled(_u(theta, phi, lam, gamma)),
}
_STDGATES: _Table = {
    "CX": CX,
    "phase": p,
    "cphase": _SHARED["cp"],
    "u2": lambda phi, lam: _then(rz(lam), ry(pi / 2), rz(phi)),
    "u3": lambda theta, phi, lam: _then(rz(lam), ry(theta), rz(phi)),
}
_QELIB1: _Table = {
    "u0": lambda _: IDLE,
    "u2": lambda phi, lam: _u(pi / 2, phi, lam),
    **dict.fromkeys(["u3", "u"], lambda theta, phi, lam: _u(theta, phi, lam)),
    **{"sxdg": inverse(SX), "csx": controlled(SX), "rxx": _rxx, "rzz": _rzz},
    "cu1": _SHARED["cp"],
    "cu3": lambda theta, phi, lam: controlled(_u(theta, phi, lam)),
    "c3x": controlled(X, [1] * 3),
    "c4x": controlled(X, [1] * 4),
    "c3sqrtx": controlled(SX, [1] * 3),
    "rccx": _relative_toffoli(2, Z, Y),
    "rc3x": _relative_toffoli(3, _then(Z, phase=pi / 2), _then(Y, phase=pi / 2)),
}


def _library(table: _Table) -> dict[str, Primitive]:
    return {name: _primitive(meaning) for name, meaning in table.items()}


BUILT_IN = _library(
    {
        "U": lambda theta, phi, lam: _u(theta, phi, lam, theta / 2),
        "CX": CX,
        "gphase": lambda gamma: Circuit((), 0, gamma),
    }
)
INCLUDES = {
    "stdgates.inc": _library(_SHARED | _STDGATES),
    "qelib1.inc": _library(_SHARED | _QELIB1),
}
