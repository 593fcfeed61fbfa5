"""Inputs on which a claim may fail: those where its bound has least to spare, and samples."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.exact import deadline
from semantics.exact.matrices import identity, semidefinite
from semantics.exact.numbers import Exact
from semantics.limits.data import Data
from semantics.notation.refinement.rounded import verbatim
from semantics.prover.search.inference.cases import lowest, tidy_state
from semantics.prover.trusted.validity import orders
from semantics.prover.trusted.validity.forms import Atom, Form, at, inputs_of
from semantics.prover.trusted.validity.linearisation import Linearisation
from semantics.prover.trusted.validity.reach import joined, reach
from semantics.prover.trusted.validity.regions import Region, regions
from semantics.prover.trusted.validity.semidefinite import finite_part
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.quantum.states import State
from semantics.refinement.logic.syntax import Binding
from semantics.refinement.rules.judgments import Typing

_SIZES = (0, 1, 2, 3, 4, 6, 9, 14, 24, 48, 128, 256, 1024, 2048, 8192, 32768)
_SAMPLES = 300
_WIDEST_SAMPLE = 6
_COLUMNS = 4


def worst(
    theory: Theory, sorts: Mapping[str, Type], estimate: cs.Term, bound: cs.Term
) -> Iterator[Valuation]:
    """For each region and size at which the estimate exceeds the bound: where it does so most."""

    def sides(region: Region) -> list[Form]:
        linear = Linearisation(theory, region)
        return [linear.form(t) for t in terms]

    with contextlib.suppress(Unsupported, OutOfBudget):
        terms = [theory.rewriter.normalise(t) for t in (estimate, bound)]
        whole = Region(sorts, joined([reach(t, {}) for t in terms]))
        gaps = [_Gap(region, *forms) for region, forms in regions(theory, whole, sides)]
        for size, gap in itertools.product(_SIZES, gaps):
            for chosen in itertools.product({0, 1, size // 2, size}, repeat=len(gap.free)):
                deadline.check()
                sizes = {n: {None: k} for n, k in zip(gap.free, chosen, strict=True)}
                for states in gap.states(sizes) if max(chosen, default=0) == size else ():
                    yield {x: gap.value(theory, x, sizes, states) for x in sorts}


_Sizes = Mapping[Atom, Any]


class _Gap:
    """right − left in one region, on the states where the right side is finite."""

    def __init__(self, region: Region, left: Form, right: Form) -> None:
        self._region, self._widths = region, inputs_of(left + right, region.widths)
        self._basis = finite_part(right, self._widths)
        self._zero = identity(self._basis.shape[0]) * 0
        signed = [(-1, s) for s in left] + [(1, s) for s in right]
        self._terms = [(s.monomial, k * s.operator(self._widths)) for k, s in signed if s.finite]
        self._infinite = sum([-s.operator(self._widths) for s in left if not s.finite], self._zero)
        free = {n.size for m, _ in self._terms for n in m if n.counts}
        free |= {n.size for s in left for n in s.monomial if n.counts}
        self.free = sorted(free | {n for form in region.sizes.values() for n in form if n})

    def states(self, sizes: _Sizes) -> Iterator[Mapping[str, State]]:
        basis, widths = self._basis, self._widths
        terms = [a * s.coefficient for m, a in self._terms for s in at(m, sizes)]
        spare = sum(terms, self._zero)
        if (self._infinite @ basis).is_zero() and semidefinite(basis.H @ spare @ basis):
            return
        if len(widths) == 1 and basis.rational is None:  # no float lies where the bound is finite
            for j in range(min(basis.shape[1], _COLUMNS)):
                yield dict.fromkeys(widths, verbatim(basis[:, j : j + 1]))
        a, infinite = [_normalised(x) for x in (spare, self._infinite)]
        yield lowest(a, np.linalg.qr(basis.approximate())[0], infinite, widths) if widths else {}

    def value(self, theory: Theory, x: str, sizes: _Sizes, states: Mapping[str, State]) -> Any:
        region = self._region
        if x in region.shapes:
            fields = [self.value(theory, min(v.fv), sizes, states) for v in region.shapes[x].args]
            return Data(region.shapes[x].c, tuple(fields))
        if x in region.widths:
            return states.get(x) or State.named("0" * region.widths[x])
        own = [
            k.get(None, 0) for n, k in orders.refined(region.sizes, sizes).items() if n.name == x
        ]
        if (value := _sized(theory, region.sorts[x], max(own, default=0))) is None:
            raise Unsupported("a type has no values")
        return value


def numerals(goal: Typing) -> list[int]:
    """A claim is most likely to fail at the numbers that it mentions, or beside them."""
    formulae = [x.type if isinstance(x, Binding) else x for x in goal.theta.entries]
    parts = [t for phi in [*formulae, goal.type] for t in subterms(phi)]
    found = {int(t.r) for t in parts if isinstance(t, cs.Real) and t.r < _SIZES[-4]}
    return sorted({max(n + step, 0) for n in found for step in (-1, 0, 1)})


def _sized(
    theory: Theory, sort: Type, n: int, psi: State | None = None, seen: tuple[Type, ...] = ()
) -> Any:
    """A value of this sort with n constructors in a chain, if it can have; None if it has none."""
    if sort == Q:
        return psi or State.named("0")
    constructors = () if sort in seen else theory.signature.types[str(sort)].constructors

    def field(b: Type) -> Any:
        return None if b == sort else _sized(theory, b, (n - 1) % 4, psi, (*seen, sort))

    made = [(c, [field(b) for b in c.fields]) for c in constructors]
    leaves = [Data(c.name, tuple(fields)) for c, fields in made if None not in fields]
    links = [(c, fields) for c, fields in made if fields.count(None) == c.fields.count(sort) > 0]
    value = leaf = leaves[n % len(leaves)] if leaves else None
    for c, fields in links[:1] * n * bool(leaf):
        grown = c.fields.index(sort)
        value = Data(
            c.name, tuple([value if i == grown else x or leaf for i, x in enumerate(fields)])
        )
    return value


def samples(
    theory: Theory, sorts: Mapping[str, Type], mentioned: Sequence[int] = ()
) -> Iterator[Valuation]:
    """Small inputs first: basis and random states of each width, and data of growing sizes.

    Every third has the sizes that a claim has `mentioned`.
    """
    random = np.random.default_rng(0)

    def state(turn: int) -> State:
        width = int(random.integers(1, min(2 + turn // 4, _WIDEST_SAMPLE + 1)))
        if turn % 3 < 2:
            return State.named("".join(random.choice(list("01+-"[: 2 + 2 * (turn % 3)]), width)))
        return tidy_state(random.normal(size=2 ** (width + 1)).view(np.complex128))

    for turn in range(_SAMPLES if sorts else 1):
        largest = min(turn // 2, len(_SIZES) - 5)
        sizes = [_SIZES[random.integers(largest + 1) if turn % 2 else largest] for _ in sorts]
        if mentioned and turn % 3 == 2:
            sizes = [int(n) for n in random.choice(mentioned, len(sorts))]
        rho = {
            x: _sized(theory, b, n, state(turn))
            for (x, b), n in zip(sorts.items(), sizes, strict=True)
        }
        if None not in rho.values():
            yield rho


def _normalised(a: Exact) -> Any:
    """At norm 1, so that a rare branch counts as much as a likely one."""
    m = np.nan_to_num(a.approximate())
    if largest := np.abs(m).max(initial=0):
        m = m.real / largest + 1j * (m.imag / largest)  # complex division overflows on a tiny one
    return m / (np.linalg.norm(m) or 1)
