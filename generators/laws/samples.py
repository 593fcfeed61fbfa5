"""Values for the variables of the laws in section 2.1, which every cost structure can read."""

from collections.abc import Iterator
from typing import Any

import attrs

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus
from semantics.limits.cost_structures import CostStructure
from semantics.limits.data import Data
from semantics.limits.extended import INFINITY
from semantics.quantum.states import State

_CERTAIN, _ORDINARY = (1.0, 0.0), (0.5, 0.25, 0.9, 1 / 3)
_TINY = (1e-8, 1e-18, 1e-200)
"""The last two are too small to show in 1 − r, and the square of the last is not a float."""
_NEARLY = (1 - 2**-13, 1 - 2**-24, 0.5 + 2**-17)
"""Close enough to a round number to be taken for it."""

WEIGHTS = (*_CERTAIN, *_ORDINARY, *_TINY, *_NEARLY)
COSTS = (0.0, 1.0, INFINITY, 2.5, 1e-8, 1e9)
NUMERALS = (0.0, 1.0, INFINITY, 0.5, 3.0)

OBSERVED = {
    "true": Data("true"),
    "false": Data("false"),
    "|0>": State.named("0"),
    "|->": State.named("-"),
    "|i>": State.of([0.6, 0.8j]),
    "|bell>": State.of([0.6j, 0, 0, -0.8]),
}

ATOMS: tuple[float | str, ...] = (*NUMERALS, *OBSERVED)


@attrs.frozen
class Element:
    """cost +̂ weight · atom, where the atom is a numeral or the record of an observed value."""

    atom: float | str = 0.0
    weight: float = 1.0
    cost: float = 0.0

    def within(self, kost: CostStructure[Any]) -> Any:
        """A numeral past the end of the carrier stands for its largest."""
        if isinstance(self.atom, str):
            a = kost.observe(OBSERVED[self.atom])
        else:
            a = kost.constant(min(self.atom, kost.largest_constant))
        a = a if self.weight == 1 else kost.scale(self.weight, a)
        return kost.add(self.cost, a) if self.cost else a


@attrs.frozen
class Sample:
    """Elements a, b, c, weights r, s and costs x, y. Each default is the simplest of its kind."""

    a: Element = Element()
    b: Element = Element()
    c: Element = Element()
    r: float = 1.0
    s: float = 1.0
    x: float = 0.0
    y: float = 0.0


_OPTIONS: dict[str, tuple[Any, ...]] = {
    "atom": ATOMS,
    **dict.fromkeys(["weight", "r", "s"], WEIGHTS),
    **dict.fromkeys(["cost", "x", "y"], COSTS),
}


def sample(choose: Choose, calculus: Calculus, options: Options) -> Sample:
    def weight() -> float:
        kinds = [(1, _CERTAIN), (2.5, _ORDINARY), (2, _TINY), (1, _NEARLY)]
        return choose.pick(choose.weighted(kinds))

    def element() -> Element:
        return Element(
            choose.pick(ATOMS),
            weight() if choose.chance(0.3) else 1.0,
            choose.weighted([(4, 0.0), (4, choose.pick(COSTS)), (2, INFINITY)]),
        )

    r, s, a = weight(), weight(), element()
    if r in _TINY and choose.chance(0.7):  # or nothing would be lost by dropping it
        # Forgetful addition ignores the cost, so there only the atom can make it infinite.
        a = attrs.evolve(a, cost=INFINITY, atom=INFINITY if choose.chance(0.7) else a.atom)
    return Sample(a, element(), element(), r, s, *[choose.pick(COSTS) for _ in "xy"])


def smaller(case: Any) -> Iterator[Any]:
    """A sample, or an element, with one value replaced by a simpler one."""
    for name, held in attrs.asdict(case, recurse=False).items():
        if isinstance(held, Element):
            simpler = [Element(), *smaller(held)] if held != Element() else []
        else:
            options = _OPTIONS[name]
            simpler = list(options[: options.index(held)] if held in options else options)
        yield from (attrs.evolve(case, **{name: value}) for value in simpler)
