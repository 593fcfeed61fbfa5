"""Solving for a limit uses the laws of section 2.1, so a plugin's structure is tested on them."""

import functools
from typing import NamedTuple

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.limits.cost_structures import STRUCTURES
from theorems.framework.plugins.extension import PLUGINS
lazy from theorems.laws.structures.barycentric import barycentric
lazy from theorems.laws.structures.cost_structure import cost_structure
lazy from theorems.laws.structures.kegelspitze import kegelspitze

_SAMPLES = 150


class Breach(NamedTuple):
    property: str
    error: InputError


def require_laws(calculus: Calculus, structure: str) -> None:
    """Raise `InputError` if this structure is a plugin's, and breaks a law."""
    if breach := _breach(calculus, structure):
        raise breach.error


def breaches(calculus: Calculus) -> list[Breach]:
    """For each structure of a plugin that breaks a law: the property that shows it."""
    return [breach for name in calculus[STRUCTURES] if (breach := _breach(calculus, name))]


@functools.lru_cache(maxsize=64)
def _breach(calculus: Calculus, structure: str) -> Breach | None:
    kost = calculus[STRUCTURES][structure]
    files = [e.file for e in calculus[PLUGINS].values() if any(r.body is kost for r in e.rules)]
    if not files:
        return None
    alone = Calculus().extended(STRUCTURES.rule(structure)(kost))
    for prop in (barycentric.body, cost_structure.body, kegelspitze.body):
        for seed in range(_SAMPLES):
            verdict = prop.check(alone, prop.generate(Choose.seeded(seed), alone, Options()))
            if verdict.failed:
                lines = [
                    f"{structure} is not a cost structure, so no result in it can be trusted:",
                    verdict.kind,
                    *(f"{side}: {value}" for side, value in verdict.sides),
                    f"`qetcheck fuzz --property {prop.name}` with this plugin gives a small case",
                ]
                return Breach(prop.name, InputError("\n  ".join(lines), Place(files[-1])))
    return None
