"""tr(Aρ) ≤ tr(Bρ) for every ρ exactly when B − A is positive semidefinite."""

import functools
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping

import attrs

from semantics.exact.matrices import identity, null_space
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.forms import (
    INFINITE_ATOM,
    ONE,
    Factor,
    Form,
    Monomial,
    Summand,
    constant,
    inputs_of,
    product,
)
from semantics.prover.trusted.validity.theory import Unsupported

type Polynomial = dict[Monomial, Exact]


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
    signed = [s * Summand(Exact.of(-1)) for s in left] + right
    gap = _cancelled([s for s in signed if INFINITE_ATOM not in s.monomial])
    if all(s.positive for s in gap):
        return {}
    difference = summed((s.monomial, s.operator(widths)) for s in gap)
    basis = finite_part(right, widths)
    if basis.shape[1] == basis.shape[0]:
        return difference
    return {m: basis.H @ a @ basis for m, a in difference.items()} if basis.shape[1] else {}


def _cancelled(form: Form) -> Form:
    """With p₀ written as 1 − p₁, and like terms added up. Rough matrices would not cancel."""
    like: dict[Hashable, Summand] = {}
    for s in form:
        if not s.linear:
            raise Unsupported("a bound is not linear in a state")
        terms = [attrs.evolve(s, factors=())]
        for f in s.factors:
            terms = [t * u for t in terms for u in _by_ones(f)]
        for t in terms:
            factors = Counter([(id(f.observable), f.registers) for f in t.factors])
            key = t.monomial, frozenset(factors.items())
            total = t.coefficient + like[key].coefficient if key in like else t.coefficient
            like[key] = attrs.evolve(t, coefficient=total)
    return [s for s in like.values() if not s.coefficient.cancelled]


def _by_ones(f: Factor) -> Form:
    if f.observable is not ONE or (other := f.registers[0].other) is None:
        return [Summand(Exact.of(1), (), (f,))]
    before, one = other
    whole = functools.reduce(product, [_by_ones(Factor(ONE, (r,))) for r in before], constant(1))
    return [*whole, Summand(Exact.of(-1), (), (Factor(ONE, (one,)),))]


def summed(terms: Iterable[tuple[Monomial, Exact]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, a in terms:
        total[monomial] = total[monomial] + a if monomial in total else a
    return total
