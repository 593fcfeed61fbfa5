"""A property: a result of the paper, the cases it speaks of, and how to check one.

Each is defined once, as a rule of the calculus, and runs both under pytest and under `fuzz`.
"""

from __future__ import annotations

import abc
import inspect
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

import attrs

from generators.choices import Choose
from generators.options import Options
from oracles.verdicts import Verdict, crashed, undecided
from semantics.core.calculus import Calculus, Family, Rule
from semantics.core.errors import OutOfBudget

C = TypeVar("C")

Generate = Callable[[Choose, Calculus, Options], C]
Check = Callable[[Calculus, C], Verdict]


class Domain(abc.ABC, Generic[C]):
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
class Property(Generic[C]):
    name: str
    statement: str
    domain: Domain[C]
    generate: Generate[C]
    holds: Check[C]
    share: int = 1
    """Its number of turns in each round of a campaign. Cheap and telling ones get more."""

    def check(self, calculus: Calculus, case: C) -> Verdict:
        """An exception inside the semantics is a finding like any other."""
        try:
            return self.holds(calculus, case)
        except OutOfBudget as reason:
            return undecided(str(reason))
        except MemoryError:
            raise
        except Exception as error:
            return crashed(error)


PROPERTIES: Family[Property[Any]] = Family("properties", traced=False)


def theorem(
    name: str, domain: Domain[C], generate: Generate[C], share: int = 1
) -> Callable[[Check[C]], Rule[Property[C]]]:
    """Decorate a check as a property. The first paragraph of its docstring is the statement."""

    def declare(holds: Check[C]) -> Rule[Property[C]]:
        statement = " ".join((inspect.getdoc(holds) or name).split("\n\n")[0].split())
        return PROPERTIES.rule(name)(Property(name, statement, domain, generate, holds, share))

    return declare
