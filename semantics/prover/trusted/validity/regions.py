"""Case analysis on constructors, widths and the order of sizes, done only on demand."""

from collections.abc import Callable, Iterator, Mapping

import attrs

from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.core.identity import Identity
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.prover.trusted.validity import orders
from semantics.prover.trusted.validity.reach import Reach
from semantics.prover.trusted.validity.theory import Theory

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
    sizes: orders.Sizes = attrs.Factory(dict)
    """Those that have been found to be at least some other, or some number."""
    gaps: dict[tuple[Identity, Identity], orders.Linear] = attrs.Factory(dict)
    """Comparisons as linear forms, by their sides. Regions of one shape share them."""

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

    def ordered(self, theory: Theory, by: orders.Unordered) -> list[Region]:
        d = orders.difference(self.sizes)
        sorts = {**self.sorts, d.name: NAT}
        cases = theory.rules.get("orders", orders.cases.body)
        return [
            attrs.evolve(self, sorts=sorts, sizes=orders.refined(self.sizes, case))
            for case in cases(by.a, by.b, d, theory.calculus.threshold(orders.LISTED))
        ]

    def resolved(self, t: cs.Term) -> cs.Term:
        """`t`, with each variable whose constructor is known replaced by its pattern."""
        return substitute(t, {x: self.resolved(self.shapes[x]) for x in t.fv if x in self.shapes})


def regions[T](
    theory: Theory, whole: Region, question: Callable[[Region], T]
) -> Iterator[tuple[Region, T]]:
    """Regions that cover `whole`, each with the answer that `question` has throughout it."""
    pending, fuel = [whole], _REGIONS
    while pending:
        # Sizes are ordered last: a further constructor changes what they are, so it starts anew.
        parts, answers = [shaped := pending.pop()], []
        while parts:
            deadline.check()
            if (fuel := fuel - 1) < 0:
                raise OutOfBudget("there are too many cases of widths, constructors and sizes")
            try:
                answers.append((region := parts.pop(), question(region)))
            except orders.Unordered as sizes:
                parts += reversed(region.ordered(theory, sizes))
            except Undetermined as variable:
                pending += reversed(shaped.split(theory, variable.args[0]))
                parts, answers = [], []
        yield from answers
