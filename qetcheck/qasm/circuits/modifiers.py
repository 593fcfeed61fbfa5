"""A gate's meaning, global phase and cost included, and what the modifiers do to it."""

import cmath
import math
import re
from collections.abc import Iterable, Sequence

import attrs
import numpy as np
lazy from scipy.linalg import schur

from qetcheck.qasm.errors import Refusal
from semantics.quantum import gates, rounding
from semantics.quantum.gates import FIXED
from semantics.quantum.placement import Placed, product_of

_WIDEST_MATRIX = 8
_MOST_REPEATED = 64

_CONTROLLED = {
    FIXED[name].parts[0].label: FIXED[controlled].parts[0]
    for name, controlled in (("X", "CNOT"), ("CNOT", "CCX"), ("Z", "CZ"))
}
_INVERSES = {"S": "Sdg", "Sdg": "S", "T": "Tdg", "Tdg": "T"}


@attrs.frozen(eq=False)
class Circuit:
    """exp(i·phase) times the `parts`, on `width` qubits. A control makes the phase visible."""

    parts: tuple[Placed, ...]
    width: int
    phase: float = 0.0
    cost: int = 0
    name: str = ""
    """That of the program's own gate, if this is one as it was defined."""


Application = tuple[Circuit, Sequence[int]]


def sequence(width: int, applications: Iterable[Application]) -> Circuit:
    parts: list[Placed] = []
    phase, cost = 0.0, 0
    for circuit, qubits in applications:
        parts += [part.moved(qubits) for part in circuit.parts]
        phase, cost = math.remainder(phase + circuit.phase, math.tau), cost + circuit.cost
    return Circuit(tuple(parts), width, phase, cost)


def controlled(u: Circuit, values: Sequence[int] = (1,)) -> Circuit:
    """`ctrl @ u` for each 1 and `negctrl @ u` for each 0, on new first qubits."""
    n = len(values)
    parts = [_under(values, part.moved(range(n, n + u.width))) for part in u.parts]
    if u.phase:
        flip = [] if values[-1] else [FIXED["X"].parts[0].moved([n - 1])]
        parts += [*flip, _under(values[:-1], gates.phase(u.phase).parts[0].moved([n - 1])), *flip]
    return Circuit(tuple(parts), n + u.width, 0.0, u.cost)


def _under(values: Sequence[int], part: Placed) -> Placed:
    for qubit, value in reversed(list(enumerate(values))):
        if value and part.label in _CONTROLLED and not part.controls:
            part = _CONTROLLED[part.label].moved((qubit, *part.qubits))
        else:
            part = part.controlled(qubit, value)
    return part


def inverse(u: Circuit) -> Circuit:
    return Circuit(tuple([_inverse(part) for part in reversed(u.parts)]), u.width, -u.phase, u.cost)


def _inverse(part: Placed) -> Placed:
    rotation = re.fullmatch(r"(\w+)\((.*)\)", part.label)
    label = f"{rotation[1]}({-float(rotation[2])!r})" if rotation else part.label
    return Placed(
        part.matrix.conj().T.copy(), part.qubits, _INVERSES.get(label, label), part.controls
    )


def repeats(u: Circuit, k: float) -> int:
    """How many times `power` writes `u` out; 0 if it makes one matrix instead."""
    small = abs(k) * len(u.parts) <= _MOST_REPEATED or u.width > _WIDEST_MATRIX
    return int(abs(k)) if k.is_integer() and small and u.parts else 0


def power(u: Circuit, k: float) -> Circuit:
    """`pow(k) @ u`. A whole power costs as that many applications, and any other as one."""
    cost = u.cost * int(abs(k)) if k.is_integer() else u.cost
    if not k or not u.parts:
        return Circuit((), u.width, _turned(cmath.rect(1, u.phase), k), cost)
    if n := repeats(u, k):
        u = inverse(u) if k < 0 else u
        return Circuit(u.parts * n, u.width, u.phase * n, cost)
    if u.width > _WIDEST_MATRIX:
        raise Refusal(f"a fractional power is covered for gates of up to {_WIDEST_MATRIX} qubits")
    qubits = tuple(range(u.width))
    diagonal, basis = schur(cmath.rect(1, u.phase) * product_of(u.parts, qubits), output="complex")
    powers = [complex(*gates.cos_sin(_turned(z, k))) for z in np.diag(diagonal)]
    matrix = rounding.cleaned((basis * powers) @ basis.conj().T, abs(k) + 2**u.width)
    return Circuit((Placed(matrix, qubits),), u.width, 0.0, cost)


def _turned(z: complex, k: float) -> float:
    """The argument of z^k on the principal branch, where that of -1 is π."""
    angle = cmath.phase(z)
    turned = k * (math.pi if angle < rounding.NOISE - math.pi else angle)
    if not math.isfinite(turned):
        raise Refusal("this power is too large for floating point")
    return turned
