"""Which calculus to test, in a form that can go to another process or into a file."""

import difflib
import functools
from collections.abc import Mapping
from typing import TypeVar

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.paper import PAPER
from theorems.framework.mutation import MUTANTS
from theorems.framework.plugins import extended, resolved

T = TypeVar("T")


@attrs.frozen
class Setup:
    plugins: tuple[str, ...] = attrs.field(default=(), converter=resolved)
    """Files or modules. Those installed by entry point are added, so that a record has them."""
    mutant: str | None = None

    @functools.cache  # noqa: B019 (a process sees a handful of setups)
    def calculus(self) -> Calculus:
        from theorems.reference import REFERENCE

        if self.mutant is None:
            return extended(REFERENCE, self.plugins) if self.plugins else REFERENCE
        unplanted = attrs.evolve(self, mutant=None).calculus()
        return named(unplanted[MUTANTS], self.mutant, "mutant").plant(unplanted)

    def semantics(self) -> Calculus:
        """Enough to run and verify programs. It loads faster without properties and mutants."""
        return self.calculus() if self.plugins or self.mutant else PAPER


def named(table: Mapping[str, T], name: str, what: str) -> T:
    """`table[name]`, or an error that suggests the nearest name."""
    if name not in table:
        nearest = difflib.get_close_matches(name, table, n=3, cutoff=0.4)
        raise InputError(f"unknown {what} {name!r}; try {', '.join(nearest or table)}")
    return table[name]
