"""Guessing Σ nʲ·rⁿ·A from the first terms of a sequence, in balls of many digits."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from flint import acb_mat, acb_poly, arb_mat, ctx

from semantics.exact.numbers import Exact, I
from semantics.prover.search.inference.numerics.recognition import PRECISE, Field, middle

type Growth = tuple[int, Exact]
"""j and r, for nʲ·rⁿ."""

_ORDER = 10
_BITS = 1024
_ZERO = 1e-120


def closed_form[K](
    sequence: Iterable[Mapping[K, Exact]], given: Sequence[Growth]
) -> dict[Growth, dict[K, Exact]] | None:
    """Each term must be one linear function of the term before and of the `given` growths."""
    with ctx.workprec(_BITS):
        if not (recurrence := _recurrence(sequence, given)):
            return None
        terms, polynomial = recurrence
        numbers = [a for term in terms for a in term.values()]
        ratios = _roots(polynomial, [r for _, r in given], Field(numbers))
        if ratios is None:
            return None
        growths = [(j, r) for r, count in Counter(ratios).items() for j in range(count)]
        table = [[r.ball(_BITS) ** n * n**j for j, r in growths] for n in range(len(growths))]
        weights, field = acb_mat(table).inv().tolist(), Field([*ratios, *numbers])
        balls = [{key: a.ball(_BITS) for key, a in term.items()} for term in terms]
        found: dict[Growth, dict[K, Exact]] = {growth: {} for growth in growths}
        keys = dict.fromkeys([key for term in terms for key in term])
        for (growth, row), key in itertools.product(zip(growths, weights, strict=True), keys):
            near = sum([term[key] * w for term, w in zip(balls, row, strict=True) if key in term])
            if (a := _recognised(np.asarray(near), field)) is None:
                return None
            found[growth][key] = a
        return found


def _recurrence[K](
    sequence: Iterable[Mapping[K, Exact]], given: Sequence[Growth]
) -> tuple[list[Mapping[K, Exact]], acb_poly] | None:
    """The terms before the first that is a combination of earlier ones, and the polynomial of that.
    A few random projections of a term stand for it."""
    random, terms = np.random.default_rng(0), list[Mapping[K, Exact]]()
    weights: dict[K, Exact] = {}
    rows = []
    for n, term in enumerate(itertools.islice(sequence, _ORDER + 1)):
        projected = Exact.of(np.zeros((_ORDER + 1, 1), int))
        for key, a in term.items():
            if a.rough:
                return None
            column = a.reshape(-1, 1)
            if key not in weights:
                weights[key] = Exact.of(random.integers(1, 2**30, (_ORDER + 1, column.shape[0])))
            projected += weights[key] @ column
        entries = [*projected.ball(_BITS).ravel(), *[r.ball(_BITS) ** n * n**j for j, r in given]]
        rows.append([x.mid() for z in entries for x in (z.real, z.imag)])
        last = arb_mat(rows[-1:]).transpose()
        earlier = arb_mat(n, last.nrows(), [x for row in rows[:-1] for x in row])
        try:
            combination = (earlier * earlier.transpose()).solve(earlier * last)
        except ZeroDivisionError:
            return None
        residue = (last - earlier.transpose() * combination).entries()
        if max([abs(x).mid() for x in residue]) <= _ZERO * max(map(abs, rows[-1])).mid():
            return terms, acb_poly([*[-c.mid() for c in combination.entries()], 1])
        terms.append(term)
    return None


def _roots(polynomial: acb_poly, expected: Sequence[Exact], field: Field) -> list[Exact] | None:
    """Each as often as it is one. None if some root is 0, or is not recognised."""
    found = []
    for r in expected:
        while polynomial.degree() and abs(polynomial(r.ball(_BITS))).mid() < _ZERO:
            polynomial //= acb_poly([-r.ball(_BITS), 1])
            found.append(r)
    try:
        roots = polynomial.roots(tol=_ZERO, maxprec=_BITS)
    except ValueError:
        return None
    others = [x for z in roots if abs(z) > PRECISE and (x := field.polar(z)) is not None]
    return found + others if len(others) == len(roots) else None


def _recognised(near: np.ndarray, field: Field) -> Exact | None:
    parts = np.array([middle(x) for z in near.ravel() for x in (z.real, z.imag)])
    exact = field.vector(Exact.of(parts), PRECISE)
    return None if exact is None else (exact[0::2] + exact[1::2] * I).reshape(*near.shape)
