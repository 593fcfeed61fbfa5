"""The built-in and standard gates, and those of other tools, in terms of the calculus's own.

A gate is a function of its angles. Phases are those of the OpenQASM 3 specification, and for any
other gate those of the tool that defines it.
"""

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
    optional: int = 0
    """How many of the last angles may be left out."""
    acts: bool = True
    """False for a global phase, a wait or a hint to a scheduler, which `gates` does not count."""


def _primitive(meaning: Circuit | Callable[..., Circuit]) -> Primitive:
    if isinstance(meaning, Circuit):
        return Primitive(0, meaning.width, lambda: meaning)
    angles = inspect.signature(meaning).parameters.values()
    optional = sum(angle.default is not angle.empty for angle in angles)
    return Primitive(len(angles), meaning(*[0.0] * len(angles)).width, meaning, optional)


def _idle(angles: int, qubits: int) -> Primitive:
    return Primitive(angles, qubits, lambda *_: Circuit((), qubits), acts=False)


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


def _pair(first: Circuit, second: Circuit) -> Circuit:
    return sequence(2, [(first, [0]), (second, [1])])


def _in_basis(change: Circuit, u: Circuit) -> Circuit:
    return _then(change, u, inverse(change))


def _rzz(theta: float) -> Circuit:
    return _then(CX, rz(theta), CX)


def _rxx(theta: float) -> Circuit:
    return _in_basis(_pair(H, H), _rzz(theta))


def _ryy(theta: float) -> Circuit:
    return _in_basis(_pair(S, S), _rxx(theta))


def _rzx(theta: float) -> Circuit:
    return _in_basis(_pair(IDLE, H), _rzz(theta))


def _r(theta: float, phi: float) -> Circuit:
    """A turn by θ around the axis cos φ·X + sin φ·Y."""
    return _in_basis(rz(-phi), rx(theta))


def _molmer_sorensen(phi0: float, phi1: float, theta: float = pi / 2) -> Circuit:
    return _in_basis(_pair(rz(-phi0), rz(-phi1)), _rxx(theta))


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
_QISKIT: _Table = {
    **{"r": _r, "ryy": _ryy, "rzx": _rzx},
    **{"cs": controlled(S), "csdg": controlled(inverse(S)), "ccz": controlled(Z, [1, 1])},
    "dcx": sequence(2, [(CX, [0, 1]), (CX, [1, 0])]),
    "ecr": _then(_rzx(pi / 2), _pair(X, IDLE)),
    "iswap": _then(_pair(S, S), controlled(Z), SWAP),
}
_QUANTINUUM: _Table = {
    **{"Rz": rz, "U1q": _r, "ZZ": _rzz(pi / 2), "RZZ": _rzz},
    "Rxxyyzz": lambda a, b, c: _then(_rxx(a), _ryy(b), _rzz(c)),
}
_BRAKET: _Table = {
    **{x: _SHARED[x] for x in ("x", "y", "z", "h", "s", "t", "rx", "ry", "rz")},
    **{x: (_SHARED | _QISKIT)[x] for x in ("cy", "cz", "swap", "cswap", "ecr", "iswap")},
    **{"i": IDLE, "si": inverse(S), "ti": inverse(T), "v": SX, "vi": inverse(SX)},
    **{"cnot": CX, "ccnot": controlled(CX), "cv": controlled(SX)},
    **{"xx": _rxx, "yy": _ryy, "zz": _rzz, "prx": _r, "ms": _molmer_sorensen},
    **{"phaseshift": p, "cphaseshift": _SHARED["cp"]},
    "cphaseshift00": lambda lam: controlled(_in_basis(X, p(lam)), [0]),
    "cphaseshift01": lambda lam: controlled(p(lam), [0]),
    "cphaseshift10": lambda lam: controlled(_in_basis(X, p(lam))),
    "pswap": lambda lam: _then(SWAP, CX, p(lam), CX),
    "xy": lambda theta: _then(_rxx(-theta / 2), _ryy(-theta / 2)),
    "gpi": lambda phi: _in_basis(rz(-phi), X),
    "gpi2": lambda phi: _r(pi / 2, phi),
}


def _library(table: _Table) -> dict[str, Primitive]:
    return {name: _primitive(meaning) for name, meaning in table.items()}


WAIT = _idle(1, 1)
BUILT_IN = {
    **_library({"U": lambda theta, phi, lam: _u(theta, phi, lam, theta / 2), "CX": CX}),
    "gphase": Primitive(1, 0, lambda gamma: Circuit((), 0, gamma), acts=False),
}
BUILT_INTO_BRAKET = BUILT_IN | _library({"U": _QELIB1["u"]})
"""Its U has no phase e^(iθ/2), which shows under a control."""

BRAKET = _library(_BRAKET)
"""What a file of version 3 may apply if it includes no library."""

QISKIT = _library(_STDGATES | _QELIB1 | _QISKIT)
"""What a file may apply beside the library that it includes, as exports often do."""

_HQSLIB1 = _library(_SHARED | _QELIB1 | _QUANTINUUM)
_SCHEDULING = {f"{hint}{n}": _idle(0, n) for hint in ("order", "group") for n in range(2, 21)}
INCLUDES = {
    "stdgates.inc": _library(_SHARED | _STDGATES),
    "qelib1.inc": _library(_SHARED | _QELIB1),
    "hqslib1.inc": _HQSLIB1,
    "hqslib1_dev.inc": _HQSLIB1 | _SCHEDULING | {"sleep": WAIT},
}
