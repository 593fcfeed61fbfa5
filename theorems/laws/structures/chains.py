"""Continuity along an ω-chain, judged from a few of its members and its least upper bound."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from oracles import tolerance
from semantics.limits.cost_structures import CostStructure
from semantics.limits.extended import INFINITY
from theorems.laws.structures.instances import Law


class Chain(NamedTuple):
    members: Sequence[float]
    """Increasing. The last is so far along that a finite bound is reached, up to tolerance."""
    lub: float


def rising_to(lub: float) -> Chain:
    if lub == INFINITY:
        return Chain((1.0, 2.0**500, 2.0**1000), lub)
    return Chain((lub / 2, lub * (1 - 2.0**-48)), lub)


def continuous(what: str, f: Callable[[float], Any], chain: Chain) -> Iterator[Law]:
    """f is monotone along the chain, and ⊔ f(dₙ) = f(⊔ dₙ)."""
    *images, limit = [f(d) for d in (*chain.members, chain.lub)]
    for smaller, larger in itertools.pairwise(images):
        yield Law(f"monotonicity of {what}", smaller, larger, tolerance.below)

    def tends_to(kost: CostStructure[Any], last: Any, limit: Any) -> bool:
        """A coordinate has reached its bound, or is still growing towards an infinite one."""
        before, now, bound = map(kost.coordinates, (images[-2], last, limit))
        return all(
            tolerance.close(now.get(key, 0.0), bound.get(key, 0.0))
            or (chain.lub == bound.get(key) == math.inf and before.get(key, 0) < now.get(key, 0))
            for key in now.keys() | bound.keys()
        )

    yield Law(f"continuity of {what}", images[-1], limit, tends_to)
