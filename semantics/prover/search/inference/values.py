"""What has been found for a cell, and what a form comes to once its holes are filled."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from semantics.core.calculus import Family
from semantics.prover.search.inference.graph import Call, Cell
from semantics.prover.trusted.validity import forms
from semantics.prover.trusted.validity.forms import Form, Monomial, Summand, pulled_back
from semantics.prover.trusted.validity.semidefinite import Polynomial
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.observables import Observable, kron, normalised

INFERENCE: Family[Callable[..., Any]] = Family("inference")

Reals: TypeAlias = NDArray[np.float64]

_DENOMINATOR = 5_000
_DISTINCT = 100


@attrs.frozen(eq=False)
class Value:
    """Σ m·tr(Aₘρ) for each component; or ∞, on the states that overlap the span of `infinite`."""

    components: Sequence[Polynomial]
    infinite: Amplitudes
    exact: bool = True
    why: str = ""
    """If it is ∞ only because no bound was found: the reason."""

    @staticmethod
    def unbounded(cell: Cell, why: str) -> Value:
        nothing: list[Polynomial] = [{} for _ in cell.node.definition.components]
        return Value(nothing, np.eye(cell.node.dimension, dtype=np.complex128), False, why)

    def is_zero(self, component: int) -> bool:
        return not self.components[component] and not self.infinite.size


Values: TypeAlias = Mapping[Cell, Value]


def holes(s: Summand) -> list[Call]:
    return [f.observable for f in s.factors if isinstance(f.observable, Call)]


def alive(form: Form, values: Values) -> Form:
    """Without the summands that are known to be 0."""
    return [
        s
        for s in form
        if not any(h.cell in values and values[h.cell].is_zero(h.component) for h in holes(s))
    ]


def substituted(monomial: Monomial, call: Call) -> dict[Monomial, float]:
    """A monomial of the callee, in the caller's atoms."""
    sizes = [call.sizes[call.cell.node.atoms.index(atom)] for atom in monomial]
    return summed(
        (s.monomial, s.coefficient)
        for s in functools.reduce(forms.product, sizes, forms.constant(1))
    )


def summed(entries: Iterable[tuple[Monomial, Any]]) -> dict[Monomial, Any]:
    result: dict[Monomial, Any] = {}
    for monomial, x in entries:
        key = tuple(sorted(monomial))
        result[key] = result[key] + x if key in result else x
    return result


def observed(s: Summand, values: Values, without: Call | None = None) -> Polynomial:
    """The finite part of what a summand observes, all its factors together but one."""
    result: Polynomial = {s.monomial: s.coefficient * kron([])}
    for a in [f.observable for f in s.factors if f.observable is not without]:
        if isinstance(a, Call):
            found = values[a.cell].components[a.component].items()
            own = [(n, r * matrix) for m, matrix in found for n, r in substituted(m, a).items()]
        else:
            assert isinstance(a, Observable)
            own = [((), a.matrix)]
        result = summed(((*m, *n), kron([x, y])) for m, x in result.items() for n, y in own)
    return result


def evaluated(form: Form, widths: Mapping[str, int], values: Values) -> Polynomial:
    """The finite part of a form."""
    return summed(
        (monomial, pulled_back(s.kraus(widths), matrix))
        for s in form
        if s.finite
        for monomial, matrix in observed(s, values).items()
    )


def seen_through(
    s: Summand, call: Call, columns: Amplitudes, widths: Mapping[str, int]
) -> Amplitudes:
    """Rows that vanish on the caller's states for which the callee's is orthogonal to `columns`."""
    k = normalised(s.kraus(widths))
    k = _hole_first(s, call, k)
    return (columns.conj().T @ k.reshape(len(k), -1)).reshape(-1, k.shape[-1])


def infinite_roots(form: Form, widths: Mapping[str, int], values: Values) -> list[Amplitudes]:
    """Rows that span the states on which a form is ∞, by what is known so far."""
    roots = [s.root(widths) for s in form if not s.finite and not holes(s)]
    for s in form:
        known = [h for h in holes(s) if h.cell in values and values[h.cell].infinite.size]
        roots += [seen_through(s, h, values[h.cell].infinite, widths) for h in known]
    return roots


def _hole_first(s: Summand, call: Call, k: Amplitudes) -> Amplitudes:
    """K with the axes: the hole's qubits, the other observed qubits, the rest, the inputs."""
    sizes = [2 ** sum(f.observable.qubits) for f in s.factors]
    i = [f.observable is call for f in s.factors].index(True)
    split = k.reshape(math.prod(sizes[:i]), sizes[i], -1, *k.shape[1:])
    return split.swapaxes(0, 1).reshape(sizes[i], -1, *k.shape[1:])


def derivative(
    s: Summand, call: Call, widths: Mapping[str, int], values: Values
) -> dict[Monomial, Reals]:
    """How the summand depends on the matrix in one hole, in the coordinates of `flat`."""
    k = _hole_first(s, call, s.kraus(widths))
    return {m: superoperator(k, others) for m, others in observed(s, values, call).items()}


def superoperator(k: Amplitudes, others: Amplitudes) -> Reals:
    """A ↦ K†(A ⊗ others ⊗ I)K, in the coordinates of `flat`."""
    d, inputs = len(k), k.shape[-1]
    forms.fitting((d * inputs) ** 2 // 4)
    weighted = np.einsum("pq,bqrj->bprj", others, k)
    # Axes: input i, input j, output a, output b.
    s = np.tensordot(k.conj(), weighted, ((1, 2), (1, 2))).transpose(1, 3, 0, 2)
    matrix: Reals = (s.real + s.swapaxes(2, 3).imag).reshape(inputs**2, d**2)
    return matrix


def flat(hermitian: Amplitudes) -> Reals:
    """Real coordinates that keep inner products: the symmetric part plus the antisymmetric."""
    return (hermitian.real + hermitian.imag).ravel()


def unflat(coordinates: Reals) -> Amplitudes:
    m = coordinates.reshape((math.isqrt(len(coordinates)),) * 2)
    hermitian: Amplitudes = (m + m.T) / 2 + 1j * (m - m.T) / 2
    return hermitian


def tidied(x: Reals, tolerance: float, scale: float) -> Reals:
    """Without noise; and with every entry a simple fraction, if every entry is near one."""
    x = np.where(np.abs(x) <= tolerance / 100 * scale, 0.0, x)
    distinct, where = np.unique(x, return_inverse=True)
    if len(np.unique(distinct.astype(np.float32))) > _DISTINCT:
        return x
    near = np.array([float(Fraction(r).limit_denominator(_DENOMINATOR)) for r in distinct])
    close = np.abs(near - distinct) <= tolerance * (np.abs(distinct) + scale / 100)
    return near[where].reshape(x.shape) if close.all() else x


def tidied_matrix(a: Amplitudes, tolerance: float, scale: float) -> Amplitudes:
    parts = tidied(np.stack([a.real + a.real.T, a.imag - a.imag.T]) / 2, tolerance, scale)
    tidy: Amplitudes = parts[0] + 1j * parts[1]
    return tidy
