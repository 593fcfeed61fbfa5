"""Gates and kets are what their names say. Every other property takes their matrices as given."""

import contextlib
import copy
import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from generators.laws.samples import Sample, sample
from oracles import tolerance
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.exact.matrices import entries
from semantics.quantum import rounding
from semantics.quantum.gates import GATES, Gate
from semantics.quantum.states import State
from semantics.refinement.logic.literals import ket
from theorems.framework.properties import theorem
from theorems.laws.structures.domain import SAMPLES

_Equation = tuple[str, Any, Any]
"""What is computed, how it comes out, and what it should be."""

_I, _X, _Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
_AXES = {"Rx": _X, "Ry": 1j * _X @ _Z, "Rz": _Z}
_KETS = {"0": _I[0], "1": _I[1], "+": np.array([1, 1]) / 2**0.5, "-": np.array([1, -1]) / 2**0.5}


@theorem("gates", SAMPLES, sample)
def gates(calculus: Calculus, case: Sample) -> Verdict:
    """R_σ(θ) = cos(θ/2)·I − i·sin(θ/2)·σ and P(θ) = diag(1, e^iθ), in floats and exactly. Placing,
    controlling and composing gates, and naming a ket, are products of matrices. Rounding leaves
    no amplitude where there is none, and takes none away. What is no gate or ket is refused."""
    named: Any = calculus[GATES]
    angle, quarters = math.tau * case.r - case.s, round(100 * case.s - 4)
    for what, found, expected in [
        *_rotations(named, angle),
        *_rotations(named, quarters * math.pi / 2),
        *_products(named, angle),
        *_supports(named, angle, quarters, case.r),
    ]:
        if found.shape != expected.shape or np.abs(found - expected).max() > tolerance.ABSOLUTE:
            sides = ("found", found.tolist()), ("by its formula", expected.tolist())
            return disagree("computed", f"{what} differs from its formula", *sides)
    for make, operand in [*_malformed(named["Ry"](angle)), (named["Ry"], math.nan)]:
        with contextlib.suppress(ValueError):
            make(operand)
            return disagree("computed", "what is no gate or ket is accepted", ("given", operand))
    return agree("computed")


def _rotation(name: str, angle: float) -> Any:
    if name == "P":
        return np.diag([1, np.exp(1j * angle)])
    return math.cos(angle / 2) * _I - 1j * math.sin(angle / 2) * _AXES[name]


def _rotations(named: Any, angle: float) -> Iterator[_Equation]:
    for name in (*_AXES, "P"):
        (part,), matrix = named[name](angle).parts, _rotation(name, angle)
        yield name, part.matrix, matrix
        yield f"{name}, exactly,", entries(part.written, part.matrix).approximate(), matrix


def _products(named: Any, angle: float) -> Iterator[_Equation]:
    u, a, b = named["Ry"](angle), _rotation("Ry", angle), _rotation("P", angle)
    yield "G₁; G₂", Gate.circuit([u, named["P"](angle)]).matrix(), b @ a
    yield "G@1", u.at(1).matrix(), np.kron(_I, a)
    for value in (0, 1):
        on, off = np.diag(_I[value]), np.diag(_I[1 - value])
        once = np.kron(on, a) + np.kron(off, _I)
        twice = np.kron(off, once) + np.kron(on, np.eye(4))
        yield "ctrl G", u.controlled(value).matrix(), once
        yield "ctrl negctrl G", u.controlled(value).controlled(1 - value).matrix(), twice
        yield "G@(1,0)", u.controlled(value).at(1, 0).matrix(), np.kron(a, on) + np.kron(_I, off)
    for label in ("+1-0", "1101000"):
        vector = functools.reduce(np.kron, [_KETS[letter] for letter in label])
        yield f"|{label}>", State.named(label).amplitudes, vector
    yield "a rounded ket", (psi := State.of((1 + 1e-10) * a[0])).amplitudes, a[0]
    psi.written = "|+>"
    yield "a copy of a written ket", ket(copy.copy(psi)).approximate().ravel(), _KETS["+"]


def _supports(named: Any, angle: float, quarters: int, slight: float) -> Iterator[_Equation]:
    """Which entries are not 0. A branch that is impossible must be so exactly: it may cost ∞."""

    def support(what: str, found: Any, expected: Any) -> _Equation:
        return f"the support of {what}", 1.0 * (found != 0), 1.0 * (np.abs(expected) > 1e-9)

    turned, ry = quarters * math.pi, named["Ry"]
    yield support("Ry(kπ)", ry(turned).matrix(), _rotation("Ry", turned))
    yield support("Ry(kπ + ε)", ry(turned + max(slight / 100, 1e-11)).matrix(), np.ones((2, 2)))
    there = [named["Rx"](1 + angle), named["T"], ry(0.3)]
    back = [ry(-0.3), named["Tdg"], named["Rx"](-1 - angle)]
    nothing, hair = Gate.circuit([*there, *back]), ry(1e-14 * slight or 1e-14)
    yield "Ry(ε) = I", np.array(float(hair == ry(0.0))), np.array(0.0)
    for label in ("0", "0++++", "0" * 7):
        psi = State.named(label)
        yield support("U†U|ψ⟩", psi.after(nothing).amplitudes, psi.amplitudes)
        yield support("Ry(ε)|ψ⟩", psi.after(hair).amplitudes, psi.after(named["H"]).amplitudes)
    noisy = np.array([[1, 3e-15], [1e-13, -1]], dtype=np.complex128)
    yield support("a factorised matrix", rounding.cleaned(noisy, 4), np.tri(2))


def _malformed(u: Gate) -> Iterator[tuple[Callable[[Any], Any], Any]]:
    yield from [(Gate.of, np.eye(m, n)) for m, n in ((1, 1), (3, 3), (6, 6), (2, 4), (4, 2))]
    yield from [(Gate.of, m) for m in (_I[0], [_I, _I], u.matrix() @ np.diag([1, 1 + 1e-6]))]
    yield from [(State.of, np.eye(n)[0]) for n in (1, 3, 6)]
    yield from [(State.of, v) for v in (_I / 2**0.5, *[r * _I[0] for r in (0, 0.999, 1.001)])]
    for qubits in ((0,), (0, 1, 2), (1, 1), (-1, 0)):
        yield lambda places: u.controlled(1).at(*places), qubits
