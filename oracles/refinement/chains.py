"""What samples show of order: whether ⟦S⟧ρ is admissible, and whether an expression grows."""

import itertools
import math
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from oracles.refinement.membership import NO_SAMPLE, Sampler
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.cs.domains import Number, Valuation
from semantics.refinement.logic.interpretation import number
from semantics.refinement.logic.syntax import Bounded, Context, Dependent, Not, Refined, RType

Sides = list[tuple[str, object]]

_CHAINS = {
    0.0: [],
    **{r: [r * (1 - 2.0**-k) for k in (10, 20, 28)] for r in (0.5, 1.0, 2.0)},
    math.inf: [2.0**10, 2.0**40, sys.float_info.max],
}
"""Late elements of some chains, by their suprema. ⊥ is that of the empty one."""

_GRID = (0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 64.0, math.inf)
_VALUATIONS = 4


class Gap(NamedTuple):
    rho: Valuation
    supremum: float

    def sides(self, sampler: Sampler) -> Sides:
        chain = _CHAINS[self.supremum]
        held: Sides = [("it has", f"{', '.join(map(repr, chain))}, …")] * bool(chain)
        return [*_shown(sampler, self.rho), *held, ("it lacks", self.supremum)]


def _shown(sampler: Sampler, rho: Valuation) -> Sides:
    return [(x, sampler.shown(v)) for x, v in rho.items() if x != "_"]


def inadmissible(sampler: Sampler, theta: Context, s: RType) -> Gap | None:
    """Definition 5.1: a ρ under which the results of S lack ⊥, or the supremum of a chain.

    Raises `OutOfBudget` without a sample.
    """
    valuations = sampler.valuations(theta, _VALUATIONS)
    for rho, result in _some(x for outer, _ in valuations for x in _results(sampler, outer, s)):
        if (top := _missing(sampler, rho, result)) is not None:
            return Gap(rho, top)
    return None


def _some[T](samples: Iterable[T]) -> list[T]:
    if not (found := list(samples)):
        raise OutOfBudget(NO_SAMPLE)
    return found


def _missing(sampler: Sampler, rho: Valuation, s: Refined) -> float | None:
    def has(r: float) -> bool:
        return sampler.inhabitants.member(rho, s, Number(r))

    def lacks(r: float) -> bool:
        return sampler.inhabitants.member(rho, s.put("formula", Not(s.formula)), Number(r))

    for top, chain in _CHAINS.items():
        within = top <= sampler.inhabitants.largest(cs.K)
        if within and lacks(top) and all(map(has, chain)):
            return top
    return None


def _results(sampler: Sampler, rho: Valuation, s: RType) -> Iterator[tuple[Valuation, Refined]]:
    if isinstance(s, Refined):
        yield from [(rho, s)] * (s.base == cs.K)
        return
    assert isinstance(s, Dependent | Bounded)
    domain, rest = s.children()
    for v in sampler.inhabitants.of(domain, rho)[: _VALUATIONS if s.x in rest.fv else 1]:
        yield from _results(sampler, {**rho, s.x: v}, rest)


def falls(sampler: Sampler, theta: Context, z: str, e: cs.Term) -> Sides | None:
    """Two values of the number Z, of which the greater gives E the lesser value.

    Raises `OutOfBudget` without a sample.
    """
    d, largest = sampler.d, sampler.inhabitants.largest(cs.K)
    for rho, _ in _some(sampler.valuations(theta, 2 * _VALUATIONS)):
        graph = [(r, number(d, d.denote(e, {**rho, z: Number(r)}))) for r in _GRID if r <= largest]
        for (r0, e0), (r1, e1) in itertools.pairwise(graph):
            if e1 < e0 and not math.isclose(e0, e1):
                return [*_shown(sampler, rho), (f"at {z} = {r0:g}", e0), (f"at {z} = {r1:g}", e1)]
    return None
