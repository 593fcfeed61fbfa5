"""Which calculus to test, in a form that can go to another process or into a file."""

import difflib
import functools
from collections.abc import Hashable, Mapping

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.paper import PAPER
from theorems.framework.mutation import MUTANTS
from theorems.framework.plugins import digest, resolved
from theorems.framework.plugins.loading import version
lazy from theorems.framework.plugins.extending import extended
lazy from theorems.reference import REFERENCE


def _digests(setup: Setup) -> tuple[tuple[str, str], ...]:
    return tuple((name, content) for name in setup.plugins if (content := digest(name)))


@attrs.frozen
class Setup:
    """Its calculus has the plugins as they were when it was first asked for. To see a later edit,
    make a new `Setup`."""

    plugins: tuple[str, ...] = attrs.field(default=(), converter=resolved)
    """Files or modules. Those installed by entry point are added, so that a record has them."""
    mutant: str | None = None
    digests: tuple[tuple[str, str], ...] = attrs.field(
        default=attrs.Factory(_digests, takes_self=True), repr=False
    )
    """Each plugin file with its digest, by which it is known once it has moved."""
    _versions: tuple[Hashable, ...] = attrs.field(
        default=attrs.Factory(lambda self: tuple(map(version, self.plugins)), takes_self=True),
        eq=False,
        repr=False,
    )

    def calculus(self) -> Calculus:
        return _calculus(self.plugins, self._versions, self.mutant)

    def described(self) -> list[str]:
        """How it differs from the paper, a line each. This loads nothing."""
        planted = f"with the mutant {self.mutant} planted: a known bug, and not the paper's rules"
        return [f"with the plugin {name}" for name in self.plugins] + [planted] * bool(self.mutant)

    def semantics(self) -> Calculus:
        """Enough to run and verify programs. It loads faster without properties and mutants."""
        return self.calculus() if self.plugins or self.mutant else PAPER


@functools.cache
def _calculus(plugins: tuple[str, ...], versions: Hashable, mutant: str | None) -> Calculus:
    if mutant is not None:
        unplanted = _calculus(plugins, versions, None)
        return named(unplanted[MUTANTS], mutant, "mutant").plant(unplanted)
    if not plugins:
        return REFERENCE
    return extended(REFERENCE, plugins)


def named[T](table: Mapping[str, T], name: str, what: str) -> T:
    """`table[name]`, or an error that suggests the nearest name."""
    if name not in table:
        nearest = difflib.get_close_matches(name, table, n=3, cutoff=0.4)
        raise InputError(f"unknown {what} {name!r}; try {', '.join(nearest or table)}")
    return table[name]
