"""The author of a judgment, who reasons correctly but for at most one slip.

A checker's bug shows only on a false judgment that it accepts. A judgment that is wrong at random
is wrong in too many ways for that, so each step of reasoning offers its own likely mistakes.
"""

from __future__ import annotations

import copy
import itertools
from collections.abc import Callable, Iterator
from typing import TypeVar

from generators.choices import Choose
from generators.options import Options
from generators.refinement.reasoning.scopes import Range, real
from generators.refinement.reasoning.slips import Slip
from generators.source.productions import grammar
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, OUT, Basic, Q, Type
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.extended import INFINITY
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.syntax import ZERO

T = TypeVar("T")

CARE = 7.0
"""The weight of making no slip, against those of the opportunities that a judgment offers."""

_MOST_SLIPS = 0.65
"""However many opportunities a judgment offers, at most this share have a slip."""

MARGINS = (1e-1, 1e-3, 1e-6)
"""By what share of the truth a bound may be too low. The checker's tolerance is 1e-9."""

_STRUCTURES = ((8, "cost"), (1, "expectation"), (1, "probability"))
_STEMS: dict[Type, str] = {Q: "x", NAT: "n", BOOL: "b", OUT: "o", cs.K: "r"}


class Author:
    def __init__(
        self, choose: Choose, calculus: Calculus, options: Options, slip: int | Slip | None = None
    ) -> None:
        """`slip` is the opportunity to take, if any: by its number, or the first of a kind."""
        self.choose, self._slip, self.slipped = choose, slip, False
        self.opportunities: list[float] = []
        self.gates = grammar(calculus, (), None).gates
        self.structure = choose.weighted(_STRUCTURES)
        if options.structure in [name for _, name in _STRUCTURES]:
            self.structure = options.structure
        self.kost = calculus[STRUCTURES][self.structure]
        self.size = 1 + int(choose.unit() ** 5 * options.size / 14)
        """About how many constructs a term nests."""
        self.relation = "=" if choose.chance(0.1) else "<="
        self._numbers = itertools.count()

    def slips(self, kind: Slip, weight: float = 1) -> bool:
        """Whether to make the mistake that is at hand."""
        self.opportunities.append(weight)
        if self.slipped or not weight or self._slip not in (kind, len(self.opportunities) - 1):
            return False
        self.slipped = True
        return True

    def careful(self) -> Author:
        """The same author, for a part in which a slip would be wasted."""
        other = copy.copy(self)
        other._slip, other.opportunities = None, []
        return other

    def variable(self, sort: Type | str) -> cs.Var:
        """A new one. Its first letter tells its sort."""
        stem = sort if isinstance(sort, str) else _STEMS[sort]
        return cs.Var(f"{stem}{next(self._numbers)}")

    def constant(self) -> cs.Real:
        """An element of the carrier."""
        r = self.choose.weighted([(3, 1), (0.7, 0), (3, 2), (2, 0.5), (1, 7.25), (0.2, INFINITY)])
        return real(r if r <= self.kost.largest_constant else 1 / r)

    def paid(self, cost: cs.Term) -> cs.Term:
        """What `cost +̂` adds."""
        return ZERO if self.kost.forgetful else cost

    def range(self, base: Basic | None = None) -> Range:
        base = base or self.choose.pick((Q, Q, NAT))
        if base not in (Q, NAT) or self.choose.chance(0.75 if base == Q else 0.4):
            return Range(base)
        limit = self.choose.integer(1, 2)
        least = 2 if base == Q else limit
        return self.choose.pick((Range(base, high=limit), Range(base, low=least)))

    def shaved(self, bound: cs.Term) -> cs.Term:
        """Just below the bound."""
        return times(real(1 - self.choose.pick(MARGINS)), bound)


def written(
    write: Callable[[Author], T], choose: Choose, calculus: Calculus, options: Options
) -> T:
    """What an author writes; or for a near miss, writes again from the same choices with a slip."""
    made: list[float] = []

    def noted() -> float:
        made.append(choose.unit())
        return made[-1]

    careful = Author(Choose(noted), calculus, options)
    true = write(careful)
    temptation = sum(careful.opportunities)
    if not choose.chance(min(_MOST_SLIPS, temptation / (temptation + CARE))):
        return true
    slip = choose.weighted([(weight, i) for i, weight in enumerate(careful.opportunities)])
    again: Iterator[float] = itertools.chain(made, iter(choose.unit, None))
    return write(Author(Choose(again.__next__), calculus, options, slip))


def plus(a: cs.Term, b: cs.Term) -> cs.Term:
    if isinstance(a, cs.Real) and isinstance(b, cs.Real):
        return real(a.r + b.r)
    return total([a, b])


def times(a: cs.Term, b: cs.Term) -> cs.Term:
    if isinstance(a, cs.Real) and isinstance(b, cs.Real) and a.r and b.r:
        return real(a.r * b.r)
    return product([a, b])
