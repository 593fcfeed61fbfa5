"""Which case comes n-th. It depends on nothing but the seed and n, so work can be shared out."""

from collections.abc import Sequence
from typing import Any

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus
from theorems.framework.properties import PROPERTIES, Property
from theorems.framework.setup import named

_STRIDES = ((5**0.5 - 1) / 2, 2**0.5 - 1)


def chosen(calculus: Calculus, names: Sequence[str] = ()) -> list[Property[Any]]:
    """The properties with these names; all of them if there are none."""
    table = calculus[PROPERTIES]
    return [named(table, name, "property") for name in dict.fromkeys(names or table)]


def turns(properties: Sequence[Property[Any]]) -> list[Property[Any]]:
    """One round, in which each property has its share of turns, evenly spread."""
    spread = [((i + 0.5) / p.share, k) for k, p in enumerate(properties) for i in range(p.share)]
    return [properties[k] for _, k in sorted(spread)]


def nth_case(
    round_: Sequence[Property[Any]], calculus: Calculus, options: Options, seed: int, n: int
) -> tuple[Property[Any], Any]:
    rounds, turn = divmod(n, len(round_))
    prop = round_[turn]
    own = [p is prop for p in round_]
    first = _spread(f"{seed} {prop.name}", rounds * sum(own) + sum(own[:turn]))
    return prop, prop.generate(Choose.seeded(f"{seed} {n}", first), calculus, options)


def _spread(seed: str, k: int) -> list[float]:
    """The first choices for a property's k-th case, which say what kind of case it is.

    Irrational strides visit every kind in its due proportion, with none of the long gaps that
    chance would leave.
    """
    start = Choose.seeded(seed)
    return [(start.unit() + k * stride) % 1 for stride in _STRIDES]
