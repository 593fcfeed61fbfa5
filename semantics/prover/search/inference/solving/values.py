"""What has been found for a cell, and what a form comes to once its holes are filled."""

import functools
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import attrs

from semantics.core.calculus import Family
from semantics.exact import matrices
from semantics.exact.numbers import Exact
from semantics.prover.search.inference.control.constraints import Addend, Call, Cell, Constraint
from semantics.prover.search.inference.numerics.hermitian import (
    Reals,
    approximate,
    is_zero,
    pulled_back,
    superoperator,
)
from semantics.prover.search.inference.numerics.subspaces import Subspace
from semantics.prover.trusted.validity import forms
from semantics.prover.trusted.validity.forms import Monomial
from semantics.prover.trusted.validity.orders import Sizes
from semantics.refinement.logic.floating import kron

INFERENCE: Family[Callable[..., Any]] = Family("inference")

type Polynomial = dict[Monomial, Any]
"""Its coefficients are matrices: all exact, or all in floating point."""


@attrs.frozen
class Failure:
    definitions: Collection[str]
    """The names of those in the loop."""
    reason: str


@attrs.frozen(slots=False, eq=False)
class Value:
    """Σ m·tr(Aₘρ) for each component; or ∞, on the states that overlap `infinite`."""

    components: Sequence[Polynomial]
    infinite: Subspace
    least: Callable[[], bool] = lambda: True
    """Checks that this is the cost itself. That takes time, and a proof does not need it."""
    why: Failure | None = None
    """If it is ∞ only because no bound was found: the reason."""

    @staticmethod
    def constant(cell: Cell, why: Failure | None = None) -> Value:
        """0; or ∞, for this reason."""
        zero: list[Polynomial] = [{} for _ in cell.node.definition.components]
        nowhere = Subspace.nothing(cell.node.dimension)
        return Value(zero, nowhere.complement if why else nowhere, lambda: not why, why)

    @staticmethod
    def of(p: Polynomial, infinite: Subspace, least: Callable[[], bool] = lambda: True) -> Value:
        return Value([{m: a for m, a in p.items() if not is_zero(a)}], infinite, least)

    @functools.cached_property
    def exact(self) -> bool:
        return self.least()

    @functools.cached_property
    def approximate(self) -> list[Polynomial]:
        return [{m: approximate(a) for m, a in p.items()} for p in self.components]

    def is_zero(self, component: int) -> bool:
        return not self.components[component] and not self.infinite.rank


type Values = Mapping[Cell, Value]


def alive(form: Sequence[Addend], values: Values) -> list[Addend]:
    """Without the addends that are known to be 0."""
    return [
        s
        for s in form
        if not any(h.cell in values and values[h.cell].is_zero(h.component) for h in s.holes)
    ]


def summed(entries: Iterable[tuple[Iterable[forms.Atom], Any]]) -> Polynomial:
    result: Polynomial = {}
    for atoms, x in entries:
        key = forms.monomial(atoms)
        result[key] = result[key] + x if key in result else x
    return result


def substituted(p: Polynomial, sizes: Sizes) -> Polynomial:
    return summed((s.monomial, a * s.coefficient) for m, a in p.items() for s in forms.at(m, sizes))


def _observed(s: Addend, values: Values, exactly: bool, without: Call | None = None) -> Polynomial:
    """The finite part of what an addend observes, all its factors together but one."""
    number: Any = Exact.of if exactly else approximate
    tensor: Any = matrices.kron if exactly else kron
    result: Polynomial = {s.monomial: tensor([]) * number(s.weight)}
    for a in [a for a in s.factors if a is not without]:
        if isinstance(a, Call):
            found = (values[a.cell].components if exactly else values[a.cell].approximate)[
                a.component
            ]
            own = [(n, x * number(r)) for m, x in found.items() for n, r in a.expanded(m)]
        else:
            own = [((), a.exact if exactly else a.matrix)]
        result = summed(((*m, *n), tensor([x, y])) for m, x in result.items() for n, y in own)
    return result


def evaluated(form: Sequence[Addend], values: Values) -> Polynomial:
    """The finite part of a form."""
    return summed(
        (monomial, s.pulled_back(matrix))
        for s in form
        if s.finite
        for monomial, matrix in _observed(s, values, exactly=True).items()
    )


def excess(c: Constraint, values: Values) -> Polynomial:
    """head − body"""
    body = [(m, -a) for m, a in evaluated(c.body, values).items()]
    return summed([*evaluated(c.head, values).items(), *body])


def estimated(s: Addend, values: Values) -> Polynomial:
    """The same for one addend, in floating point."""
    return {
        m: pulled_back(s.approximate, a) for m, a in _observed(s, values, exactly=False).items()
    }


def support(s: Addend, hole: Call | None = None, space: Subspace | None = None) -> Exact:
    """A matrix that vanishes on the states where an addend does, if the hole is 0 off `space`, and
    the other holes nowhere."""

    def matrix(a: Any) -> Exact:
        if a is hole and space:
            return space.projector
        return matrices.identity(2 ** sum(a.qubits)) if isinstance(a, Call) else a.exact

    return s.pulled_back(matrices.kron([matrix(a) for a in s.factors]))


def infinities(form: Sequence[Addend], spaces: Callable[[Cell], Subspace]) -> list[Exact]:
    """Matrices whose columns span the states on which a form is ∞, if its holes are on `spaces`."""
    outright = [support(s) for s in form if not s.finite]
    holes = [(s, h, spaces(h.cell)) for s in form for h in s.holes]
    return outright + [support(s, h, space) for s, h, space in holes if space.rank]


def derivative(s: Addend, call: Call, values: Values) -> dict[Monomial, Reals]:
    """How the addend depends on the matrix in one hole, in the coordinates of `flat`."""
    k, sizes = s.approximate, [2 ** sum(a.qubits) for a in s.factors]
    i = [a is call for a in s.factors].index(True)
    split = k.reshape(math.prod(sizes[:i]), sizes[i], -1, *k.shape[1:])
    k = split.swapaxes(0, 1).reshape(sizes[i], -1, *k.shape[1:])
    return {m: superoperator(k, others) for m, others in _observed(s, values, False, call).items()}
