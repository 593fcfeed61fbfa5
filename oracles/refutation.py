"""Looking for an input on which a claim fails. Only `trusted.refutation` can confirm one."""

from __future__ import annotations

import contextlib
import itertools
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from semantics.core.binding import substitute
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.cs.interpreter import Interpreter
from semantics.exact import deadline, functions
from semantics.exact.extended import Extended, order
from semantics.exact.matrices import identity
from semantics.exact.numbers import Exact
from semantics.exact.spelling import digits
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.data import Data
from semantics.limits.extended import times
from semantics.notation.refinement.rounded import verbatim
from semantics.notation.writing.numbers import spelling
from semantics.notation.writing.quantum import Verbatim
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.search.inference.cases import lowest, tidy_state
from semantics.prover.trusted.chains import Constants
from semantics.prover.trusted.refutation import Violation, admitted, applied, violation
from semantics.prover.trusted.validity import orders
from semantics.prover.trusted.validity.forms import Atom, Form, at, inputs_of
from semantics.prover.trusted.validity.linearisation import Linearisation
from semantics.prover.trusted.validity.orders import Linear, Sizes
from semantics.prover.trusted.validity.reach import joined, reach
from semantics.prover.trusted.validity.regions import Region, regions
from semantics.prover.trusted.validity.semidefinite import finite_part
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.quantum.rounding import NOISE
from semantics.quantum.states import State
from semantics.refinement.claims import Quantity
from semantics.refinement.logic.observables import normalised
from semantics.refinement.logic.syntax import Binding, Refined
from semantics.refinement.rules.judgments import Rejected, Typing
from semantics.source import syntax as source
from semantics.source.machine import Reducer
from semantics.source.substitution import Substitution
from semantics.transformer import Transformer

_SIZES = (0, 1, 2, 3, 4, 6, 9, 14, 24, 48, 128, 256, 1024, 2048, 8192, 32768)
_SAMPLES = 300
_WIDEST_SAMPLE = 6

GLANCE = Budget(configurations=50, patience=50, steps=2_000, qubits=12)

_GLANCE = (100, 3)
_SEARCH = ((1_200, 4), (100, 60), (40_000, 2), (1_200, 30))
"""How many configurations to explore, at how many inputs."""

_GIVING_UP = (OutOfBudget, Unsupported, Rejected)


@attrs.frozen
class Counterexample:
    inputs: Mapping[str, source.Term]
    violation: Violation

    @property
    def value(self) -> float | None:
        """What running gave, if the claim is a bound; only a lower bound on it unless `exact`."""
        return _float(self.violation.value)

    @property
    def bound(self) -> float | None:
        return _float(self.violation.bound)

    @property
    def exact(self) -> bool:
        return self.violation.complete

    @property
    def excess(self) -> float:
        """By what share of the bound the value exceeds it."""
        value, bound, _ = self.violation
        finite = isinstance(value, Exact) and isinstance(bound, Exact) and bound.sign() > 0
        return float(value / bound - 1) if finite else math.inf  # type: ignore[operator]

    @property
    def text(self) -> str:
        """With as many digits as it takes to tell the two numbers apart."""
        if self.violation.bound is None:
            return "the result is not in the type"
        for n in (12, 24, 48, 96):
            value, bound = [
                digits(x, n) if isinstance(x, Exact) else "inf" for x in self.violation[:2]
            ]
            if value != bound:
                break
        gives = f"{'' if self.exact else 'at least '}{value}"
        return f"running gives {gives}, and the bound is {'just under ' * (value == bound)}{bound}"


def _float(x: Extended | None) -> float | None:
    """A finite number stays finite."""
    largest = sys.float_info.max
    return max(-largest, min(largest, float(x))) if isinstance(x, Exact) else x


class Refuter:
    """An `estimate` is believed to be at least the true value, and says where to look."""

    def __init__(self, theory: Theory, goal: Typing) -> None:
        self._theory, self._goal = theory, applied(goal)
        self._arguments = [cs.Var(x) for x in self._goal.theta.types][len(goal.theta.types) :]
        self._bound = stated_bound(self._goal.type)
        self._tried: set[tuple[Any, ...]] = set()

    def glance(self, estimate: cs.Term | None) -> Counterexample | None:
        return self._refute(estimate, *_GLANCE)

    def search(self, estimate: cs.Term | None) -> Counterexample | None:
        return next(filter(None, (self._refute(estimate, *effort) for effort in _SEARCH)), None)

    def _refute(self, estimate: cs.Term | None, nodes: int, runs: int) -> Counterexample | None:
        sorts = self._goal.theta.skeleton
        if not isinstance(self._goal.type, Refined) or not all(b.basic() for b in sorts.values()):
            return None
        estimate = estimate and cs.apply(estimate, *self._arguments)
        for rho in itertools.chain(
            self._worst(estimate), samples(self._theory, sorts, self._numerals())
        ):
            deadline.check()
            if (key := (nodes, *rho.values())) in self._tried:
                continue
            self._tried.add(key)
            terms = {x: as_term(v, _printed) for x, v in rho.items()}
            inputs = {x: Transformer(self._theory.calculus).value(v) for x, v in terms.items()}
            with contextlib.suppress(*_GIVING_UP):
                if not admitted(self._theory, self._goal.theta, inputs):
                    continue
                if self._safe(estimate, inputs):
                    continue
                if found := violation(self._theory, self._goal, inputs, nodes):
                    return Counterexample(terms, found)
            if not (runs := runs - 1):
                break
        return None

    def _safe(self, estimate: cs.Term | None, inputs: Mapping[str, cs.Term]) -> bool:
        if estimate is None or self._bound is None:
            return False
        constants = Constants(self._theory)
        return (
            order(*[constants.number(substitute(t, inputs)) for t in (estimate, self._bound)]) >= 0
        )

    def _numerals(self) -> list[int]:
        """A claim is most likely to fail at the numbers that it mentions, or beside them."""
        formulae = [x.type if isinstance(x, Binding) else x for x in self._goal.theta.entries]
        parts = [t for phi in [*formulae, self._goal.type] for t in subterms(phi)]
        found = {int(t.r) for t in parts if isinstance(t, cs.Real) and t.r < _SIZES[-4]}
        return sorted({max(n + step, 0) for n in found for step in (-1, 0, 1)})

    def _worst(self, estimate: cs.Term | None) -> Iterator[Valuation]:
        """For each region and size, the eigenvector on which the claim has least to spare."""
        if estimate is None or self._bound is None:
            return
        terms = [self._theory.rewriter.normalise(t) for t in (estimate, self._bound)]
        sorts = self._goal.theta.skeleton

        def sides(region: Region) -> list[Form]:
            linear = Linearisation(self._theory, region)
            return [linear.form(t) for t in terms]

        with contextlib.suppress(Unsupported, OutOfBudget):
            found = list(
                regions(self._theory, Region(sorts, joined([reach(t, {}) for t in terms])), sides)
            )
            for size, (region, (left, right)) in itertools.product(_SIZES, found):
                free = {n.size for s in left + right for n in s.monomial if n.counts}
                free |= {n for form in region.sizes.values() for n in form if n}
                for chosen in itertools.product({0, 1, size // 2, size}, repeat=len(free)):
                    if max(chosen, default=0) == size:
                        yield from self._at(
                            region, left, right, dict(zip(sorted(free), chosen, strict=True))
                        )

    def _at(
        self, region: Region, left: Form, right: Form, free: Mapping[Atom, int]
    ) -> Iterator[Valuation]:
        sizes: dict[Atom, Linear] = {n: {None: k} for n, k in free.items()}
        data = {
            n.name: _sized(self._theory, region.sorts[n.name], size.get(None, 0))
            for n, size in orders.refined(region.sizes, sizes).items()
        }
        for states in _least_spare(left, right, region.widths, sizes):
            known = {**data, **states}
            yield {x: self._assembled(region, x, known) for x in self._goal.theta.types}

    def _assembled(self, region: Region, x: str, known: Mapping[str, Any]) -> Any:
        if x in region.shapes:
            fields = [self._assembled(region, min(v.fv), known) for v in region.shapes[x].args]
            return Data(region.shapes[x].c, tuple(fields))
        if x in region.widths and x not in known:
            return State.named("0" * region.widths[x])
        value = known[x] if x in known else _sized(self._theory, region.sorts[x], 0)
        if value is None:
            raise Unsupported("a type has no values")
        return value


def measure(
    calculus: Calculus, quantity: Quantity, rho: Valuation, budget: Budget
) -> tuple[float, bool]:
    """A lower bound on the quantity at these inputs, by reduction, and whether it is exact."""
    sigma = {x: as_term(v) for x, v in rho.items()}
    limit = Reducer(calculus, budget).run(Substitution(calculus).apply(quantity.term, sigma))
    if quantity.kind == "cost":
        return limit.cost, limit.exact
    d, qet = (
        Interpreter(calculus, calculus[STRUCTURES][quantity.structure], budget),
        Transformer(calculus),
    )
    worth = [
        (p, d.evaluate(cs.App(quantity.continuation, qet.value(v)), rho)) for p, v in limit.results
    ]
    value = math.fsum([times(p, element.value) for p, element in worth])
    return value, limit.exact and all(element.exact for _, element in worth)


def as_term(value: Any, ket: Callable[[State], State] = lambda psi: psi) -> source.Term:
    """The source value that denotes a state or some data."""
    if isinstance(value, State):
        return source.Ket(ket(value))
    return source.Con(value.c, tuple([as_term(field, ket) for field in value.args]))


def _printed(psi: State) -> State:
    """The state that is read back when this one is printed, so that it is the one tested."""

    def snapped(x: float) -> float:
        return float(functions.value(spelling(x, NOISE / 10)))

    if isinstance(psi, Verbatim):
        return psi
    return State(np.array([complex(snapped(z.real), snapped(z.imag)) for z in psi.amplitudes]))


def _least_spare(
    left: Form, right: Form, widths: Mapping[str, int], sizes: Sizes
) -> Iterator[Mapping[str, State]]:
    widths = inputs_of(left + right, widths)
    finite = finite_part(right, widths)
    if not widths or not (basis := finite.approximate()).size:
        yield {}
        return
    if len(widths) == 1 and finite.rational is None:  # no float lies where the bound is finite
        yield from [
            dict.fromkeys(widths, verbatim(finite[:, j : j + 1])) for j in range(basis.shape[1])
        ]
    spare = infinite = identity(len(basis)) * 0
    for sign, s in [(sign, s) for sign, form in ((-1, left), (1, right)) for s in form if s.finite]:
        weight = sum([t.coefficient for t in at(s.monomial, sizes)], Exact.of(0))
        spare += sign * weight * s.operator(widths)
    for s in [s for s in left if not s.finite]:
        infinite -= s.operator(widths)
    rough = [normalised(np.nan_to_num(a.approximate())) for a in (spare, infinite)]
    yield lowest(rough[0], np.linalg.qr(basis)[0], rough[1], widths)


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
    theory: Theory, sorts: Mapping[str, Type], numerals: Sequence[int] = ()
) -> Iterator[Valuation]:
    """Small inputs first: basis and random states of each width, and data of growing sizes."""
    random = np.random.default_rng(0)

    def state(turn: int) -> State:
        width = int(random.integers(1, min(2 + turn // 4, _WIDEST_SAMPLE + 1)))
        if turn % 3 < 2:
            return State.named("".join(random.choice(list("01+-"[: 2 + 2 * (turn % 3)]), width)))
        return tidy_state(random.normal(size=2 ** (width + 1)).view(np.complex128))

    for turn in range(_SAMPLES if sorts else 1):
        largest = min(turn // 2, len(_SIZES) - 5)
        sizes = [_SIZES[random.integers(largest + 1) if turn % 2 else largest] for _ in sorts]
        if numerals and turn % 3 == 2:
            sizes = [
                numerals[-1 - (turn // 3 + i * turn // 9) % len(numerals)]
                for i in range(len(sorts))
            ]
        rho = {
            x: _sized(theory, b, n, state(turn))
            for (x, b), n in zip(sorts.items(), sizes, strict=True)
        }
        if None not in rho.values():
            yield rho
