"""Small programs that are dense in what large ones meet seldom, or only in code that never runs."""

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.programs import continued_program
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, Type
from semantics.limits.cost_structures import OBSERVANT
from semantics.program import Program

_CORNERS: tuple[tuple[int, dict[str, float], tuple[Type | None, ...]], ...] = (
    (14, {"race": 200}, (None,)),
    (14, {"race": 200}, (None,)),
    (14, {"gamble": 400}, (None,)),
    (10, {"gamble": 400}, (None,)),
    (20, {"closure": 400}, (NAT, BOOL)),
    (20, {"closure": 400}, (NAT, BOOL)),
    (30, {"branch": 4, "sample": 150, "recursive_call": 8}, (None,)),
    (12, {"recursive_call": 10, "binding": 3, "unitary": 2, "tensor": 3}, (None,)),
)
"""A size, factors on the weights of productions, and the types to choose from."""


def corner_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    size, weights, types = choose.pick(_CORNERS)
    structure = options.structure or (OBSERVANT if choose.chance(0.5) else None)
    ty = options.type or choose.pick(types)
    corner = attrs.evolve(options, size=size, weights=weights, type=ty, structure=structure)
    return continued_program(choose, calculus, corner)


def either_program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Mostly corners, and now and then a program of the usual size."""
    return (continued_program if choose.chance(0.2) else corner_program)(choose, calculus, options)
