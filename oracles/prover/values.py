"""The values at which a formula is tried, and the terms that denote them."""

import functools
import itertools
import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from oracles.prover.model import Valuation
from semantics.core.errors import OutOfBudget
from semantics.core.types import NAT, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact.functions import value
from semantics.exact.numbers import Exact
from semantics.limits.data import Data, natural
from semantics.notation.refinement.rounded import verbatim
from semantics.quantum.states import State
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.written import constant

Sorts = Mapping[str, Type]

LARGE = 200
"""A natural past those that the prover goes through one by one."""

_MOST_VALUATIONS = 64
_NATURALS = [*map(natural, (0, 1, 2, 3, 4, 6, 15, LARGE + 1))]
_IN_DATA = [*map(natural, (0, 1, 2, 5))]
_REALS = [Fraction(0), Fraction(1), Fraction(1, 3), Fraction(7, 2), Fraction(40), math.inf]
_KETS: tuple[list[complex], ...] = (
    [1, 0],
    [0, 1],
    [0.6, 0.8j],
    [0.8, -0.6],
    [0.6, 0.8],
    [0.5, 0.5j, -0.5, 0.5],
    [0, 0.6, 0.8, 0],
    [0.1, 0.3j, 0.5, -0.1, 0.2 + 0.4j, -0.2j, 0.6, 0.2],
)
_N = logic.Count("s", cs.Var("n"))
_FUNCTIONS = [cs.Lam("n", t) for t in (logic.ZERO, _N, logic.Arithmetic("/", (cs.Real(2.0), _N)))]


@functools.cache
def _states() -> list[State]:
    """The last has the floats of another."""
    twin = value(("+", ("*", ("+", "0.6", "1e-40"), "|0>"), ("*", "0.8", "|1>")))
    return [*map(State.of, _KETS), verbatim(twin)]


def small(signature: Signature, sort: Type, depth: int = 2) -> list[Any]:
    """Every small value of a type, and for numbers a large one too."""
    if sort in (cs.R, cs.K):
        return _REALS
    if sort in (Q, NAT):
        return _states() if sort == Q else _NATURALS if depth > 1 else _IN_DATA
    if sort == cs.Arrow(NAT, cs.K):
        return _FUNCTIONS
    if not sort.basic():
        raise OutOfBudget("a variable is a function of another type")
    return [
        Data(c.name, fields)
        for c in signature.types[str(sort)].constructors
        if depth or not c.fields
        for fields in itertools.product(*[small(signature, b, depth - 1) for b in c.fields])
    ]


def valuations(signature: Signature, sorts: Sorts) -> list[Valuation]:
    """All those into small values; or, if they are many, always the same ones."""
    choices = [small(signature, sort) for sort in sorts.values()]
    count, found = math.prod(map(len, choices)), list[Valuation]()
    for n in sorted(random.Random(0).sample(range(count), min(count, _MOST_VALUATIONS))):
        rho = {}
        for x, values in zip(sorts, choices, strict=True):
            n, i = divmod(n, len(values))
            rho[x] = values[i]
        found.append(rho)
    return found


def at_each[T](
    points: Sequence[Valuation], f: Callable[[Valuation], T]
) -> Iterator[tuple[Valuation, T]]:
    """f wherever the model can work it out. Raises `OutOfBudget` if that is nowhere."""
    reasons = []
    for rho in points:
        try:
            yield rho, f(rho)
        except OutOfBudget as reason:
            reasons.append(reason)
    if reasons and len(reasons) == len(points):
        raise reasons[0]


def term(v: Any) -> cs.Term:
    """The closed term that denotes a value."""
    if isinstance(v, Data):
        return cs.Con(v.c, tuple([term(field) for field in v.args]))
    if isinstance(v, State | cs.Lam):
        return cs.Ket(v) if isinstance(v, State) else v
    return logic.INFINITE if v == math.inf else _number(v)


@functools.lru_cache(maxsize=1024)
def _number(r: Fraction) -> cs.Term:
    return constant(Exact.of(r))
