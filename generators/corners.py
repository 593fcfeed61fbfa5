"""Small programs that are dense in what large ones meet seldom, or only in code that never runs."""

from functools import partial
from typing import NamedTuple

import attrs

from generators.choices import Choose
from generators.laws.programs import Programs, on_naturals
from generators.options import Options
from generators.peepholes import dead_code, odd_circuit, rebuilt_data
from generators.programs import continued_program
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, OUT, Basic, Q
from semantics.limits.cost_structures import OBSERVANT
from semantics.program import Program


class _Corner(NamedTuple):
    size: int
    weights: dict[str, float]
    only: Basic | None = None
    names: str | None = None
    """With one name, every binder shadows."""


_CORNERS: list[tuple[float, _Corner]] = [
    (4, _Corner(14, {"race": 200})),
    (2.5, _Corner(12, {"gamble": 400})),
    (4, _Corner(22, {"closure": 400}, NAT)),
    (0.7, _Corner(30, {"branch": 4, "sample": 150, "recursive_call": 8})),
    (0.7, _Corner(17, {"either": 400})),
    (0.7, _Corner(20, {"walk": 4000})),
    (2, _Corner(9, {"recursive_call": 60, "call": 0.1}, Q, "xy")),
    (1.5, _Corner(10, {"branch": 5}, OUT, "x")),
    (1, _Corner(18, {"fold": 300, "loop": 30}, NAT, "x")),
]


def corner_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    return _cornered(choose.weighted(_CORNERS), choose, calculus, options)


def _cornered(corner: _Corner, choose: Choose, calculus: Calculus, options: Options) -> Program:
    options = attrs.evolve(
        options,
        size=corner.size,
        weights=corner.weights,
        structure=options.structure or (OBSERVANT if choose.chance(0.5) else None),
        only=corner.only,
        names=corner.names or options.names,
    )
    return continued_program(choose, calculus, options)


_KINDS: list[tuple[float, Programs]] = [
    *[(weight, partial(_cornered, corner)) for weight, corner in _CORNERS],
    (1.4, odd_circuit),
    (1.7, dead_code),
    (0.65, rebuilt_data),
    (0.5, on_naturals(rebuilt_data)),  # the type likeliest to be treated specially
]


def corner_or_peephole(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Peepholes too, which tell only where a program is run."""
    return choose.weighted(_KINDS)(choose, calculus, options)


def either_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Mostly corners, and now and then a program of the usual size."""
    return (continued_program if choose.chance(0.2) else corner_program)(choose, calculus, options)
