"""Which properties run, and their cases: the k-th depends on nothing but the seed and k."""

import bisect
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus
from theorems.framework.focus import focus_of
from theorems.framework.properties import CHANGES, PROPERTIES, Property, Smallest
from theorems.framework.setup import named

MOST_SMALLEST = 1000
"""Of a property's smallest cases. Past these, random ones find more."""

_STRIDES = ((5**0.5 - 1) / 2, 2**0.5 - 1)


def current_name(calculus: Calculus, name: str) -> str:
    """The name today of the property that has or had `name`. Raises `InputError` if none did."""
    table = calculus[PROPERTIES]
    heirs = (prop.name for prop in table.values() if name in prop.aliases and name not in table)
    return next(heirs, None) or named(table, name, "property").name


def property_named(calculus: Calculus, name: str) -> Property[Any]:
    """The property that has or had `name`. It goes by that name, so that reports use it too."""
    prop = calculus[PROPERTIES][current_name(calculus, name)]
    return prop if prop.name == name else attrs.evolve(prop, name=name, smallest=None)


def changed(calculus: Calculus) -> dict[str, str]:
    """The properties that plugins change on purpose, each with the reason."""
    return {current_name(calculus, name): reason for name, reason in calculus[CHANGES].items()}


def chosen(
    calculus: Calculus, names: Sequence[str] = (), skipped: Iterable[str] = ()
) -> list[Property[Any]]:
    """The properties with these names, on random cases alone.

    With no names, those of a default run: all that no plugin changes, with their smallest cases.
    """
    left_out = {current_name(calculus, name) for name in skipped}
    if names:
        kept = [n for n in dict.fromkeys(names) if current_name(calculus, n) not in left_out]
        found = [attrs.evolve(property_named(calculus, name), smallest=None) for name in kept]
    else:
        left_out.update(changed(calculus))
        kept = [name for name in calculus[PROPERTIES] if name not in left_out]
        found = focus_of(calculus).reweighted([calculus[PROPERTIES][name] for name in kept])
    return list(map(focus_of(calculus).steered, found))


def interleaved(properties: Sequence[Property[Any]]) -> list[Property[Any]]:
    """Each property as often as its weight says, evenly spread. Cases repeat this order."""
    spread = [((i + 0.5) / p.weight, k) for k, p in enumerate(properties) for i in range(p.weight)]
    return [properties[k] for _, k in sorted(spread)]


class Order:
    """Numbers the cases of properties whose names repeat in this `interleaved` order."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._places: dict[str, list[int]] = {}
        for place, name in enumerate(names):
            self._places.setdefault(name, []).append(place)

    def number(self, name: str, k: int) -> int:
        """Of the property's k-th case."""
        repeats, rank = divmod(k, len(self._places[name]))
        return repeats * len(self._names) + self._places[name][rank]

    def before(self, name: str, n: int) -> int:
        """How many of the property's cases have a number below n."""
        repeats, place = divmod(n, len(self._names))
        places = self._places.get(name, [])  # It has none if its weight is 0.
        return repeats * len(places) + bisect.bisect_left(places, place)

    def locate(self, n: int) -> tuple[str, int]:
        """The inverse of `number`."""
        name = self._names[n % len(self._names)]
        return name, self.before(name, n)


def nth_case(
    order: Sequence[Property[Any]], calculus: Calculus, options: Options, seed: int, n: int
) -> tuple[Property[Any], Any]:
    """Case n of the properties in this `interleaved` order."""
    repeats, place = divmod(n, len(order))
    prop = order[place]
    own = [p is prop for p in order]
    return prop, case_of(prop, calculus, options, seed, repeats * sum(own) + sum(own[:place]))


def case_of(prop: Property[Any], calculus: Calculus, options: Options, seed: int, k: int) -> Any:
    """A property's k-th case. While its smallest cases last, only every fourth is random."""
    if prop.smallest is not None:
        before = k - (k + 2) // 4
        small = _listing(prop.smallest, calculus).first(before + 1)
        if k % 4 != 1 and before < len(small):
            return small[before]
        k -= min(len(small), before)
    choose = Choose.seeded(f"{seed} {prop.name} {k}", _spread(f"{seed} {prop.name}", k))
    return prop.generate(choose, calculus, options)


class _Listing:
    """The start of an enumeration, made no further than it is asked for."""

    def __init__(self, cases: Iterator[Any]) -> None:
        self._rest, self._made = itertools.islice(cases, MOST_SMALLEST), list[Any]()

    def first(self, count: int) -> Sequence[Any]:
        """At least `count` cases, or all that there are."""
        self._made += itertools.islice(self._rest, max(0, count - len(self._made)))
        return self._made


@functools.lru_cache(maxsize=64)
def _listing(smallest: Smallest[Any], calculus: Calculus) -> _Listing:
    return _Listing(iter(smallest(calculus)))


def _spread(seed: str, k: int) -> list[float]:
    """The first choices for a property's k-th case, which say what kind of case it is.

    Irrational strides visit every kind in its due proportion, with none of the long gaps that
    chance would leave.
    """
    return [(start + k * stride) % 1 for start, stride in _starts(seed)]


@functools.lru_cache(maxsize=256)
def _starts(seed: str) -> list[tuple[float, float]]:
    choose = Choose.seeded(seed)
    return [(choose.unit(), stride) for stride in _STRIDES]
