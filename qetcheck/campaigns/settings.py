"""What a campaign tests, which never changes, and how one run of it may spend its time."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import attrs

from oracles.subjects.subject import SUBJECT_SECONDS
from qetcheck.campaigns.execution.work import WORKER_MEGABYTES
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from theorems.framework.plugins.structures import breaches
from theorems.framework.programs import Programs
from theorems.framework.properties import Property
from theorems.framework.schedule import chosen, property_named
from theorems.framework.setup import Setup
from theorems.framework.shrinking import SHRINK_SECONDS
from theorems.subjects import SUBJECT, against

DEFAULT_SECONDS = 20.0

_MAIN = "theorem-4.2"


@attrs.frozen
class Settings:
    """With a case's number, these determine the case and its verdict."""

    seed: int
    properties: tuple[str, ...]
    """Those asked for; none means all."""
    plugins: tuple[str, ...]
    mutant: str | None
    against: str | None
    size: int
    skipped: tuple[str, ...] = ()
    exhaustive: int | None = None
    """If given, the cases are all the programs of up to this many nodes."""

    @property
    def everything(self) -> bool:
        """Whether this is a default run, which nobody has narrowed to some properties."""
        return not self.properties and self.against is None and self.exhaustive is None

    @functools.cached_property
    def setup(self) -> Setup:
        return Setup(self.plugins, self.mutant)

    @contextlib.contextmanager
    def tested(self, timeout: float = SUBJECT_SECONDS) -> Iterator[list[Property[Any]]]:
        """The properties themselves. Raises `InputError` for a name that means nothing."""
        calculus = self.setup.calculus()
        names = [name for name in self.properties if name != SUBJECT]
        if self.exhaustive is not None:
            names = _of_programs(calculus, names or ([] if self.against else [_MAIN]))
        elif names:  # The other properties rely on the laws of a plugin's cost structure.
            names += [breach.property for breach in breaches(calculus)]
        if self.against is not None:
            with against(self.against, timeout) as subject:
                yield [subject, *(chosen(calculus, names, self.skipped) if names else [])]
        elif SUBJECT in self.properties:
            raise InputError(f"the property {SUBJECT!r} needs --against COMMAND")
        elif properties := chosen(calculus, names, self.skipped):
            yield properties
        else:
            raise InputError("--skip-property leaves no property to test")


def _of_programs(calculus: Calculus, names: list[str]) -> list[str]:
    for name in names:
        if not isinstance(property_named(calculus, name).domain, Programs):
            raise InputError(f"--exhaustive enumerates programs, and {name} has other cases")
    return names


@attrs.frozen
class Limits:
    """These may differ each time that a campaign is resumed."""

    seconds: float | None = None
    """Of searching, in this run."""
    programs: int | None = None
    """In the whole campaign."""
    fail_fast: bool = False
    shrink_seconds: float = SHRINK_SECONDS
    timeout: float = SUBJECT_SECONDS
    """For one case."""
    megabytes: int = WORKER_MEGABYTES

    def __attrs_post_init__(self) -> None:
        amounts = {"--time": self.seconds, "--programs": self.programs}
        for flag, amount in (amounts | {"--shrink-time": self.shrink_seconds}).items():
            if amount is not None and not amount >= 0:
                raise InputError(f"{flag} must be 0 or more, not {amount}")
        for flag, amount in {"--timeout": self.timeout, "--memory": self.megabytes}.items():
            if not amount > 0:
                raise InputError(f"{flag} must be more than 0, not {amount}")
