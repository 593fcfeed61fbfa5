"""Case analysis on the constructors of data and the widths of states, done only on demand."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

import attrs

from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.validity.reach import Reach
from semantics.prover.trusted.validity.theory import Theory

T = TypeVar("T")

_REGIONS = 4_000


class Undetermined(Exception):
    """The answer depends on the constructor, or on the width, of the variable named."""


@attrs.frozen
class Region:
    """The valuations in which some variables have a given constructor or a given width."""

    sorts: Mapping[str, Type]
    reach: Reach
    shapes: Mapping[str, cs.Con] = attrs.Factory(dict)
    widths: Mapping[str, int] = attrs.Factory(dict)
    """A width equal to the variable's reach stands for all wider ones too."""

    def split(self, theory: Theory, x: str) -> list[Region]:
        if self.sorts[x] == Q:
            widths = theory.rules["widths"](self.reach[x])
            return [attrs.evolve(self, widths={**self.widths, x: w}) for w in widths]
        return [
            Region(
                {**self.sorts, **fields},
                self.reach | dict.fromkeys(fields, self.reach.get(x, 0)),
                {**self.shapes, x: pattern},
                self.widths,
            )
            for pattern, fields in theory.patterns(x, self.sorts[x])
        ]

    def resolved(self, t: cs.Term) -> cs.Term:
        """`t`, with each variable whose constructor is known replaced by its pattern."""
        return substitute(t, {x: self.resolved(self.shapes[x]) for x in t.fv if x in self.shapes})


def regions(
    theory: Theory, whole: Region, question: Callable[[Region], T]
) -> Iterator[tuple[Region, T]]:
    """Regions that cover `whole`, each with the answer that `question` has throughout it."""
    pending = [whole]
    for _ in range(_REGIONS):
        if not pending:
            return
        region = pending.pop()
        try:
            answer = question(region)
        except Undetermined as variable:
            pending += reversed(region.split(theory, variable.args[0]))
        else:
            yield region, answer
    raise OutOfBudget("there are too many cases of widths and constructors")
