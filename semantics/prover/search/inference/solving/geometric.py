"""The ratios r for which rⁿ may be part of a bound."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from flint import fmpq
lazy from scipy.linalg import eigvals

from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.constraints import Cell, Constraint, Loop
from semantics.prover.search.inference.numerics.hermitian import Reals, approximate
from semantics.prover.search.inference.numerics.recognition import Field
from semantics.prover.search.inference.solving.layout import exponents
from semantics.prover.search.inference.solving.values import Values, derivative, estimated
from semantics.prover.trusted.validity.forms import Atom

_RATIOS = 3
_ORDER = 200
APART = 1e-4
"""Rounding scatters a repeated root by about this much."""


def ratios(loop: Loop, claims: Sequence[Constraint], known: Values, field: Field) -> list[Exact]:
    """Those in what the loop calls and in what is claimed, and the roots of its own recurrence."""
    addends = [s for c in claims for s in c.head] + [
        s for constraints in loop.values() for c in constraints for s in c.body
    ]
    given = [s for s in addends if all(h.cell not in loop for h in s.holes)]
    found = [n.base for s in given for m in estimated(s, known) for n in m if n.base is not None]
    for root in sorted(_roots(_recurrence(loop, known)), reverse=True):
        if all(abs(root - approximate(r)) > APART for r in (1, *found)):
            exact = field.number(fmpq(*root.as_integer_ratio()), 1e-13 * max(root, 1))
            found += [] if exact is None else [exact]
    return list(dict.fromkeys(found))[:_RATIOS]


def _recurrence(loop: Loop, known: Values) -> dict[int, Reals]:
    """The Mₖ such that Σ rᵏ·Mₖ·A = 0 if rⁿ·A solves the loop without its costs, at large sizes."""
    spans: dict[tuple[Cell, Atom], slice] = {}
    size = 0
    for cell in [cell for cell in loop if len(cell.node.definition.components) == 1]:
        for n in exponents(cell.node):
            spans[cell, n] = slice(size, size := size + cell.node.dimension**2)
    if size > _ORDER:
        return {}
    terms: dict[int, Reals] = defaultdict(lambda: np.zeros((size, size)))
    for (cell, n), row in spans.items():
        terms[0][row, row] += np.eye(row.stop - row.start)
        for c in [c for c in loop[cell] if not c.boundary and c.widths == cell.node.widths][:1]:
            before = c.sizes[n]
            for s in c.body:
                for h in (calls := [h for h in s.holes if h.cell in loop]) * (len(calls) == 1):
                    slope = derivative(s, h, known).get((), 0)
                    for m, after in h.sizes.items():
                        if {**after, None: 0} == {**before, None: 0} and (h.cell, m) in spans:
                            step = after.get(None, 0) - before.get(None, 0)
                            terms[step][row, spans[h.cell, m]] -= slope
    return terms


def _roots(terms: dict[int, Reals]) -> list[float]:
    """The positive r at which Σ rᵏ·Mₖ is singular: the eigenvalues of its companion pencil."""
    if len(terms) < 2:
        return []
    size, steps = len(terms[0]), range(min(terms), max(terms))
    if size * len(steps) > _ORDER:
        return []
    a, b = np.eye(size * len(steps), k=size), np.eye(size * len(steps))
    a[-size:], b[-size:, -size:] = -np.hstack([terms[k] for k in steps]), terms[steps.stop]
    with np.errstate(all="ignore"):
        values = eigvals(a, b)
    return [float(r.real) for r in values if abs(r.imag) < 1e-12 and APART < r.real < 1 / APART]
