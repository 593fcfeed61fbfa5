"""Reduction systems as the cases of a property. A stored one reads

start {a^0.5, b^0.5}
a -> {a^0.75, b^0.25} at cost 1
choices 1 0
"""

import math
import re
from collections.abc import Iterable

from generators.laws import systems
from generators.laws.systems import System, Transition, Weighted
from oracles import tolerance
from oracles.independent.multisets import show
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from theorems.framework.properties import Domain
from theorems.framework.thresholds import threshold_in, with_threshold
from theorems.laws.lines import lines, number, probability

_START = re.compile(r"start\s*\{(.*)\}")
_TRANSITION = re.compile(r"(\w+)\s*->\s*\{(.*)\}\s*at cost(.*)")
_CHOICES = re.compile(r"choices((?:\s+[0-9]{1,9})*)")
_ENTRY = re.compile(r"\s*(\w+)\s*\^(.*)")


class Systems(Domain[System]):
    def size(self, case: System) -> int:
        """One node for each transition, each aᵖ and each choice."""
        return len(case.start) + sum([1 + len(t.to) for t in case.transitions]) + len(case.choices)

    def show(self, calculus: Calculus, case: System) -> str:
        rules = [f"{t.source} -> {show(t.to)} at cost {t.cost!r}" for t in case.transitions]
        choices = ["choices " + " ".join(map(str, case.choices))] if case.choices else []
        text = "\n".join([f"start {show(case.start)}", *rules, *choices])
        return with_threshold(text, case.threshold)

    def read(self, calculus: Calculus, text: str, file: str) -> System:
        transitions: list[Transition] = []
        start: Weighted = ()
        choices: list[int] = []
        for line, place in lines(text, file):
            if found := _START.fullmatch(line):
                start = _weighted(found[1], place)
            elif found := _TRANSITION.fullmatch(line):
                if math.isinf(cost := number(found[3], place)):
                    raise InputError("the cost of one step is finite", place)
                transitions.append(Transition(found[1], cost, _weighted(found[2], place)))
            elif found := _CHOICES.fullmatch(line):
                choices += map(int, found[1].split())
            else:
                raise InputError("expected `start {a^1}` or `a -> {b^1} at cost 1`", place)
        if not start:
            raise InputError("a line such as `start {a^1}` is missing", Place(file))
        return System(tuple(transitions), start, tuple(choices), threshold_in(text))

    def smaller(self, calculus: Calculus, case: System) -> Iterable[System]:
        return systems.smaller(case)


def _weighted(text: str, place: Place) -> Weighted:
    mu = []
    for entry in text.split(",") if text.strip() else ():
        if not (found := _ENTRY.fullmatch(entry)):
            raise InputError(f"expected object^probability, not {entry.strip()!r}", place)
        mu.append((probability(found[2], place), found[1]))
    if not tolerance.at_most(sum(p for p, _ in mu), 1):
        raise InputError("these probabilities sum to more than 1", place)
    return tuple((p, a) for p, a in mu if p)


SYSTEMS = Systems()
