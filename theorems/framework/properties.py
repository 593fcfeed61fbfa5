"""A property: a result of the paper, the cases it speaks of, and how to check one.

Each is defined once, as a rule of the calculus, and runs both under pytest and under `fuzz`.
"""

import abc
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs

from generators.choices import Choose
from generators.options import Options
from oracles.verdicts import Verdict, undecided
from semantics.core.calculus import Calculus, Family, Rule
from semantics.core.errors import OutOfBudget
from theorems.framework.plugins.diagnosis import finding

type Generate[C] = Callable[[Choose, Calculus, Options], C]
type Check[C] = Callable[[Calculus, C], Verdict]
type Smallest[C] = Callable[[Calculus], Iterable[C]]


class Domain[C](abc.ABC):
    """A kind of case: how to measure, store and shrink one."""

    @abc.abstractmethod
    def size(self, case: C) -> int:
        """Its syntax nodes."""

    def whole_size(self, case: C) -> int:
        """Its size as a counterexample, with whatever `size` leaves out."""
        return self.size(case)

    @abc.abstractmethod
    def show(self, calculus: Calculus, case: C) -> str:
        """The case as the body of a `.qet` file."""

    @abc.abstractmethod
    def read(self, calculus: Calculus, text: str, file: str) -> C:
        """The inverse of `show`, ignoring comment lines. Raises `InputError`."""

    @abc.abstractmethod
    def smaller(self, calculus: Calculus, case: C) -> Iterable[C]:
        """Simpler cases that still meet the premises, the boldest first. No cycles."""

    def tidy(self, calculus: Calculus, case: C) -> Iterable[C]:
        """The same case with readable names, the tidiest first."""
        return ()

    def features(self, case: C) -> Iterable[str]:
        """What is notable about its syntax, for reports to count."""
        return ()


@attrs.frozen
class Property[C]:
    name: str
    statement: str
    domain: Domain[C]
    generate: Generate[C]
    holds: Check[C]
    weight: int = 1
    """How many cases it gets, relative to the others. Cheap and telling ones get more."""
    aliases: tuple[str, ...] = ()
    """Its names in earlier releases."""
    smallest: Smallest[C] | None = None
    """Its cases from the smallest up, in the same order in every process. May never end."""

    def check(self, calculus: Calculus, case: C) -> Verdict:
        return verdict_of(self.holds, calculus, case)


def verdict_of[C](holds: Check[C], calculus: Calculus, case: C) -> Verdict:
    """An exception inside the semantics is a finding like any other."""
    try:
        return holds(calculus, case)
    except OutOfBudget as reason:
        return undecided(str(reason))
    except MemoryError:
        raise
    except Exception as error:
        return finding(calculus, case, error)


PROPERTIES: Family[Property[Any]] = Family("properties", traced=False)
CHANGES: Family[str] = Family("changes", traced=False)
"""By the name of a property, why a plugin does not keep it."""


def theorem[C](
    name: str,
    domain: Domain[C],
    generate: Generate[C],
    weight: int = 1,
    *,
    aliases: Sequence[str] = (),
    smallest: Smallest[C] | None = None,
    share: int | None = None,
) -> Callable[[Check[C]], Rule[Property[C]]]:
    """Decorate a check as a property. The first paragraph of its docstring is the statement.

    `share` is another name for `weight`.
    """
    weight = weight if share is None else share

    def declare(holds: Check[C]) -> Rule[Property[C]]:
        statement = " ".join((inspect.getdoc(holds) or name).split("\n\n")[0].split())
        prop = Property(name, statement, domain, generate, holds, weight, tuple(aliases), smallest)
        return PROPERTIES.rule(name)(prop)

    return declare


def changes(*properties: str, because: str) -> tuple[Rule[str], ...]:
    """Declare that a plugin changes these properties on purpose, so that runs leave them out."""
    if not properties or not isinstance(because, str) or not because.strip():
        raise ValueError("changes needs the name of a property, and a reason")
    return tuple(CHANGES.rule(name)(" ".join(because.split())) for name in properties)
