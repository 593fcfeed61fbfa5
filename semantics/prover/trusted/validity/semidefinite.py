"""tr(Aρ) ≤ tr(Bρ) for every ρ exactly when B − A is positive semidefinite."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from semantics.exact.matrices import identity, null_space
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.forms import INFINITE_ATOM, Form, Monomial, inputs_of
from semantics.prover.trusted.validity.theory import Unsupported

Polynomial: TypeAlias = dict[Monomial, Exact]


def finite_part(right: Form, widths: Mapping[str, int], monomial: Monomial = ()) -> Exact:
    """Columns that span the states on which a form is not ∞, outright or by this monomial."""
    infinite = [s for s in right if INFINITE_ATOM in s.monomial and s.linear]
    chosen = [s for s in infinite if s.monomial == monomial or len(set(s.monomial)) == 1]
    if not chosen:
        return identity(2 ** sum(widths.values()))
    first, *others = [s.operator(widths) for s in chosen]
    if (basis := null_space(sum(others, first))) is None:
        raise Unsupported("something that may be infinite is subtracted")
    return basis


def surplus(left: Form, right: Form, widths: Mapping[str, int]) -> Polynomial | None:
    """right − left, on the states where the right side is finite. None if the left is not."""
    right = [s for s in right if s.linear or not s.positive]
    widths = inputs_of(left + right, widths)
    for s in [s for s in left if INFINITE_ATOM in s.monomial]:
        if not (s.operator(widths) @ finite_part(right, widths, s.monomial)).is_zero():
            return None
    signed = [(-1, s) for s in left] + [(1, s) for s in right]
    difference = summed(
        (s.monomial, sign * s.operator(widths))
        for sign, s in signed
        if INFINITE_ATOM not in s.monomial
    )
    basis = finite_part(right, widths)
    if basis.shape[1] == basis.shape[0]:
        return difference
    return {m: basis.H @ a @ basis for m, a in difference.items()} if basis.shape[1] else {}


def summed(terms: Iterable[tuple[Monomial, Exact]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, a in terms:
        total[monomial] = total[monomial] + a if monomial in total else a
    return total
