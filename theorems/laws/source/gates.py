"""Gates and kets are what their names say. Every other property takes their matrices as given."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from generators.laws.samples import Sample, sample
from oracles import tolerance
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.quantum.gates import GATES, Gate
from semantics.quantum.states import State
from theorems.framework.properties import theorem
from theorems.laws.structures.domain import SAMPLES

_I, _X, _Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
_AXES = {"Rx": _X, "Ry": 1j * _X @ _Z, "Rz": _Z}
_KETS = {"0": _I[0], "1": _I[1], "+": np.array([1, 1]) / 2**0.5, "-": np.array([1, -1]) / 2**0.5}


@theorem("gates", SAMPLES, sample)
def gates(calculus: Calculus, case: Sample) -> Verdict:
    """R_σ(θ) = cos(θ/2)·I − i·sin(θ/2)·σ and P(θ) = diag(1, e^iθ), in floats and exactly. Placing,
    controlling and composing gates, and naming a ket, are products of matrices."""
    angles = math.tau * case.r - case.s, math.pi / 2 * round(8 * case.r - 4)
    for what, found, expected in [
        e for angle in angles for e in _equations(calculus[GATES], angle)
    ]:
        if found.shape != expected.shape or np.abs(found - expected).max() > tolerance.ABSOLUTE:
            sides = ("found", found.tolist()), ("by its formula", expected.tolist())
            return disagree("computed", f"{what} differs from its formula", *sides)
    return agree("computed")


def _equations(named: Any, angle: float) -> Iterator[tuple[str, Any, Any]]:
    from semantics.exact.matrices import entries

    c, s = math.cos(angle / 2), math.sin(angle / 2)
    matrices = {name: c * _I - 1j * s * sigma for name, sigma in _AXES.items()}
    matrices["P"] = np.diag([1, np.exp(1j * angle)])
    for name, matrix in matrices.items():
        (part,) = named[name](angle).parts
        yield name, part.matrix, matrix
        yield f"{name}, exactly,", entries(part.written, part.matrix).approximate(), matrix

    u, a, b = named["Ry"](angle), matrices["Ry"], matrices["P"]
    yield "G₁; G₂", Gate.circuit([u, named["P"](angle)]).matrix(), b @ a
    yield "G@1", u.at(1).matrix(), np.kron(_I, a)
    for value in (0, 1):
        on, off = np.diag(_I[value]), np.diag(_I[1 - value])
        yield "ctrl G", u.controlled(value).matrix(), np.kron(on, a) + np.kron(off, _I)
        yield "G@(1,0)", u.controlled(value).at(1, 0).matrix(), np.kron(a, on) + np.kron(_I, off)
    for label in ("+1-0", "1101000"):
        ket = np.ones(1)
        for letter in label:
            ket = np.kron(ket, _KETS[letter])
        yield f"|{label}>", State.named(label).amplitudes, ket
    yield "a rounded ket", State.of((1 + 1e-10) * a[0]).amplitudes, a[0]
