"""tr(Aρ) as terms of the logic: for the kernel, or for people to read."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from flint import fmpq

from semantics.cs import syntax as cs
from semantics.exact.matrices import from_floats, identity
from semantics.exact.numbers import Exact, I
from semantics.refinement.logic.observables import PAULI, Observable
from semantics.refinement.logic.syntax import Expectation, Probability

_PAULIS = 16
"""An operator with more Pauli terms than this is written as a matrix."""

_DIGITS = 12
_TERMS, _BITS = 4, 64
"""A number is short if it has at most this many terms, with fractions of at most this many bits."""

type Signed = tuple[Exact, list[cs.Term]]
"""A coefficient and the factors that it multiplies."""


def traced(a: Exact, widths: Mapping[str, int]) -> list[Signed]:
    a, widths = _narrowed(a, widths)
    if not widths:
        return [(a[0, 0], [])]
    if a.shape[0] == 2 and not a[0, 1]:
        b = int((a[1, 1] - a[0, 0]).sign() > 0)
        low, high = a[1 - b, 1 - b], a[b, b]
        return [(low, []), (high - low, [Probability(b, cs.Var(*widths))])]
    observable = Observable.exactly(a, tuple(widths.values()))
    return [(Exact.of(1), [Expectation(observable, tuple(map(cs.Var, widths)))])]


def readable(a: Exact, widths: Mapping[str, int]) -> list[Signed]:
    a, widths = _narrowed(a, widths)
    paulis = _paulis(a) if a.shape[0] > 2 or a.written()[0, 1:].any() else None
    if paulis is None or not (a - _combined(paulis, a.shape[0])).is_zero():
        return traced(a, widths)
    return [(r, _pauli_factors(label, widths)) for label, r in paulis.items()]


def rounded_up(a: Exact) -> Exact:
    """A itself if its numbers are short, and else a little more, in decimals."""
    d, floats = a.shape[0], a.approximate()
    heights = (q.height_bits() for c in a.terms.values() for q in c.ravel())
    if not a.rough and len(a.terms) <= _TERMS and max(heights) <= _BITS:
        return a
    unit = fmpq(10) ** (math.floor(math.log10(np.abs(floats).max())) + 1 - _DIGITS)

    def near(x: np.ndarray) -> Exact:
        return Exact.of(np.round(x / float(unit))) * Exact.of(unit)

    if paulis := _paulis(a):
        below = _combined({label: near(np.array([float(r)]))[0] for label, r in paulis.items()}, d)
    else:
        hermitian = (floats + floats.conj().T) / 2
        below = near(hermitian.real) + near(hermitian.imag) * I
    excess = np.linalg.eigvalsh((a - below).approximate())[-1] / float(unit)
    if (a - below).cancelled:
        return a
    return below + identity(d) * Exact.of(unit * math.ceil(excess + 1e-6 * abs(excess)))


def _pauli(label: str) -> Exact:
    return from_floats(Observable.pauli(label).matrix)


def _combined(paulis: Mapping[str, Exact], dimension: int) -> Exact:
    return sum([_pauli(label) * r for label, r in paulis.items()], identity(dimension) * 0)


def _paulis(a: Exact) -> dict[str, Exact] | None:
    """A ≈ Σ r·P over products P of Pauli matrices, where r = tr(PA) / 2ⁿ, if they are few."""
    d, basis = a.shape[0], np.array(list(PAULI.values()))
    weights = a.approximate().reshape(1, d, d)
    for _ in range(d.bit_length() - 1):
        split = weights.reshape(len(weights), 2, weights.shape[1] // 2, 2, -1)
        weights = np.einsum("pji,wiajb->wpab", basis, split).reshape(-1, *split.shape[2::2]) / 2
    sizes = np.abs(weights.ravel())
    labels = map("".join, itertools.product(PAULI, repeat=d.bit_length() - 1))
    used = list(itertools.compress(labels, sizes > 10.0**-_DIGITS * sizes.max()))
    if len(used) > _PAULIS:
        return None
    return {label: (_pauli(label) @ a).map(np.trace) / d for label in used}


def _pauli_factors(label: str, widths: Mapping[str, int]) -> list[cs.Term]:
    factors: list[cs.Term] = []
    for x, width in widths.items():
        own, label = label[:width].rstrip("I"), label[width:]
        factors += [Expectation(Observable.pauli(own), (cs.Var(x),))] if own else []
    return factors


def _narrowed(a: Exact, widths: Mapping[str, int]) -> tuple[Exact, dict[str, int]]:
    """The same observable, without those last qubits of each state that it ignores."""
    kept, before = dict(widths), 1
    for x in widths:
        while kept[x]:
            outer, half = before * 2 ** (kept[x] - 1), a.shape[0] // 2
            split = a.reshape(outer, 2, half // outer, outer, 2, -1)
            upper, lower = split[:, 0, :, :, 0], split[:, 1, :, :, 1]
            if not (split[:, 0, :, :, 1].cancelled and (upper - lower).cancelled):
                break
            a, kept[x] = upper.reshape(half, half), kept[x] - 1
        before *= 2 ** kept[x]
    return a, {x: width for x, width in kept.items() if width}
