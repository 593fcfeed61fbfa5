"""A mutant: a plausible bug, planted by replacing one rule."""

import inspect
from collections.abc import Callable
from typing import Any

import attrs

from semantics.core.calculus import Calculus, Family, Rule


@attrs.frozen
class Mutant:
    name: str
    summary: str
    rule: Rule[Any]

    def plant(self, calculus: Calculus) -> Calculus:
        return calculus.extended(self.rule)


MUTANTS: Family[Mutant] = Family("mutants", traced=False)


def mutant(wrong: Rule[Any]) -> Rule[Mutant]:
    """Decorate a rule as a planted bug, named after its function and summed up by its docstring.

    @mutant
    @TRANSFORMER.rule(Tick)
    def drop_tick(qet, t, k):
        "A tick costs nothing."
    """
    return named_mutant(wrong.body.__name__.replace("_", "-"))(wrong)


def named_mutant(name: str) -> Callable[[Rule[Any]], Rule[Mutant]]:
    """`mutant`, for a rule whose body is not a function."""
    return lambda wrong: MUTANTS.rule(name)(
        Mutant(name, " ".join((inspect.getdoc(wrong.body) or name).split()), wrong)
    )
