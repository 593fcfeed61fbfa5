"""Samples as the cases of a property, stored as a line `name = value` for each variable."""

from collections.abc import Iterable
from typing import Any

import attrs

from generators.laws import samples
from generators.laws.samples import OBSERVED, Element, Sample
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from theorems.framework.properties import Domain
from theorems.laws.lines import lines, number, probability


def _entries(case: Sample | Element) -> dict[str, Any]:
    """Those that differ from their defaults; an element's are `a.atom`, `a.weight` and `a.cost`."""
    found: dict[str, Any] = {}
    for field in attrs.fields(type(case)):
        held = getattr(case, field.name)
        if isinstance(held, Element):
            found |= {f"{field.name}.{name}": value for name, value in _entries(held).items()}
        elif held != field.default:
            found[field.name] = held
    return found


class Samples(Domain[Sample]):
    def size(self, case: Sample) -> int:
        return max(1, len(_entries(case)))

    def show(self, calculus: Calculus, case: Sample) -> str:
        key = "# An element is cost +̂ weight · atom. Weights not given are 1, and the rest 0."
        return "\n".join([key, *(f"{name} = {value}" for name, value in _entries(case).items())])

    def read(self, calculus: Calculus, text: str, file: str) -> Sample:
        case = Sample()
        for line, place in lines(text, file):
            name, _, written = (part.strip() for part in line.partition("="))
            match name.split("."):
                case ["r" | "s"]:
                    change: Any = {name: probability(written, place)}
                case ["x" | "y"]:
                    change = {name: number(written, place)}
                case ["a" | "b" | "c" as element, "atom" | "weight" | "cost" as part]:
                    read = probability if part == "weight" else number
                    named = part == "atom" and written in OBSERVED
                    value: Any = written if named else read(written, place)
                    change = {element: attrs.evolve(getattr(case, element), **{part: value})}
                case _:
                    raise InputError("expected a line such as `r = 0.5` or `a.cost = inf`", place)
            case = attrs.evolve(case, **change)
        return case

    def smaller(self, calculus: Calculus, case: Sample) -> Iterable[Sample]:
        return samples.smaller(case)


SAMPLES = Samples()
