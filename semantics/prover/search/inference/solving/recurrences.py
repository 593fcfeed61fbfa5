"""Loops that count one size down to 0: F(n + 1) is linear in F(n), so F is Σ nʲ·rⁿ·A.

The first few F(n) are worked out until they repeat linearly, which gives the ratios r and then the
A. A rotation has complex ratios. No template is needed, so the states may be wide.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.constraints import Cell, Constraint, Loop
from semantics.prover.search.inference.numerics.closed_forms import Growth, closed_form
from semantics.prover.search.inference.numerics.hermitian import is_zero
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.search.inference.solving.values import (
    Polynomial,
    Value,
    Values,
    evaluated,
    excess,
    substituted,
    summed,
)
from semantics.prover.trusted.validity.forms import Atom, Monomial
from semantics.prover.trusted.validity.orders import Sizes

_ONE = Exact.of(1)


class _Countdown(NamedTuple):
    size: Atom
    last: Constraint
    step: Constraint

    @property
    def rest(self) -> Atom:
        """The step's name for the size that is left."""
        return min([n for n in self.step.sizes[self.size] if n])


def solved(loop: Loop, known: Values) -> Values | None:
    """The loop ends, so what solves its equations is its cost. None for any other kind of loop."""
    if not all(_is_plain(cell, c, loop, known) for cell in loop for c in loop[cell]):
        return None
    if not all(loop.values()):  # a cell with no equation has no recurrence
        return None
    (cell, (first, *others)), *cells = loop.items()
    if not (cells or others or any(h.cell in loop for h in first.calls)):
        found = _values({cell: _body(first, known, {})})
    elif countdowns := _countdowns(loop):
        found = _closed(countdowns, known)
    else:
        return None
    values = {**known, **found}
    solves = found and all(_is_met(c, values) for own in loop.values() for c in own)
    return found if solves else None


def _is_plain(cell: Cell, c: Constraint, loop: Loop, known: Values) -> bool:
    """Whether it is finite, linear in the loop, and about the cell alone."""
    alone = len(c.head) == 1 and c.widths == cell.node.widths and not cell.node.orders
    return (
        alone
        and len(cell.node.definition.components) == 1
        and all(s.finite and sum([h.cell in loop for h in s.holes]) <= 1 for s in c.body)
        and not any(known[h.cell].infinite.rank for h in c.calls if h.cell not in loop)
    )


def _countdowns(loop: Loop) -> dict[Cell, _Countdown]:
    found = {}
    for cell, constraints in loop.items():
        for n, (last, step) in itertools.product(
            cell.node.atoms, itertools.permutations(constraints, 2)
        ):
            after = step.sizes[n]
            if not last.sizes[n] and None in after and list(after.values()) == [1, 1]:
                found[cell] = _Countdown(n, last, step)
    if len(found) < len(loop):
        return {}

    def descends(c: Constraint, n: Atom) -> bool:
        rest = {m: k for m, k in c.sizes[n].items() if m}
        inner = [h.sizes[found[h.cell].size] for h in c.calls if h.cell in loop]
        return all(size == rest and c.sizes[n].get(None) == 1 for size in inner)

    return found if all(descends(c, found[x].size) for x in loop for c in loop[x]) else {}


def _closed(countdowns: Mapping[Cell, _Countdown], known: Values) -> Values:
    nothing = {**known, **_values({cell: {} for cell in countdowns})}
    given: list[Growth] = []
    for d in countdowns.values():
        for m in [*evaluated(d.last.body, known), *evaluated(d.step.body, nothing)]:
            ratios = {n.size: n.base for n in m if n.base is not None}
            given += [(0, r) for r in ratios.values()]
            given += [(j, ratios.get(d.rest, _ONE)) for j in range(m.count(d.rest) + 1)]
    if (terms := closed_form(_rounds(countdowns, known), list(dict.fromkeys(given)))) is None:
        return {}
    parts: dict[Cell, list[tuple[list[Atom], Exact]]] = {cell: [] for cell in countdowns}
    for (degree, ratio), coefficients in terms.items():
        for (cell, m), a in coefficients.items():
            n = countdowns[cell].size
            parts[cell].append(([*m, *[n] * degree, n._replace(base=ratio)], a))
    return _values({cell: summed(own) for cell, own in parts.items()})


def _rounds(
    countdowns: Mapping[Cell, _Countdown], known: Values
) -> Iterator[dict[tuple[Cell, Monomial], Exact]]:
    """F(0), F(1), …, each a polynomial in the other sizes."""
    found = {cell: _body(d.last, known, {}) for cell, d in countdowns.items()}
    for k in itertools.count():
        yield {(cell, m): a for cell, p in found.items() for m, a in p.items()}
        values = {**known, **_values(found)}
        found = {x: _body(d.step, values, {d.rest: {None: k}}) for x, d in countdowns.items()}


def _body(c: Constraint, values: Values, fixed: Sizes) -> Polynomial:
    """In the atoms of its cell."""
    names: Sizes = {m: {n: 1} for n, size in c.sizes.items() for m in size if m}
    return substituted(evaluated(c.body, values), {**names, **fixed})


def _values(polynomials: Mapping[Cell, Polynomial]) -> Values:
    return {x: Value.of(p, Subspace.nothing(x.node.dimension)) for x, p in polynomials.items()}


def _is_met(c: Constraint, values: Values) -> bool:
    (call,) = c.head[0].holes
    own = all(n.size in call.sizes for m in values[call.cell].components[0] for n in m)
    return own and all(map(is_zero, excess(c, values).values()))
