"""What a campaign tests, which never changes, and how one run of it may spend its time."""

from __future__ import annotations

import contextlib
import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from oracles.subjects.subject import SUBJECT_SECONDS
from qetcheck import __version__
from semantics.core.errors import InputError
from theorems.framework.programs import Programs
from theorems.framework.properties import Property
from theorems.framework.schedule import chosen
from theorems.framework.setup import Setup
from theorems.framework.shrinking import SHRINK_SECONDS
from theorems.subjects import SUBJECT, against

DEFAULT_SECONDS = 20.0
CASE_SECONDS = 20.0
WORKER_MEGABYTES = 2048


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

    @property
    def setup(self) -> Setup:
        return Setup(self.plugins, self.mutant)

    @contextlib.contextmanager
    def tested(self, timeout: float | None = None) -> Iterator[list[Property[Any]]]:
        """The properties themselves. Raises `InputError` for a name that means nothing."""
        calculus = self.setup.calculus()
        names = [name for name in self.properties if name != SUBJECT]
        if self.against is not None:
            with against(self.against, timeout or SUBJECT_SECONDS) as subject:
                yield [subject, *(chosen(calculus, names) if names else [])]
        elif SUBJECT in self.properties:
            raise InputError(f"the property {SUBJECT!r} needs --against COMMAND")
        else:
            yield chosen(calculus, names)


@attrs.frozen
class Outline:
    """What a report needs to know of the code that ran, so that it need not run any."""

    statements: dict[str, str]
    """Of each property, in order."""
    on_programs: Sequence[str]
    """The properties whose cases are programs."""
    rules: Sequence[str]
    """Those whose use can be seen."""
    code: dict[str, str]
    """The version of qetcheck, and a digest of each plugin file."""

    @staticmethod
    def of(settings: Settings) -> Outline:
        with settings.tested() as properties:
            files = [plugin for plugin in settings.plugins if os.path.isfile(plugin)]
            digests = {f: hashlib.sha256(Path(f).read_bytes()).hexdigest() for f in files}
            return Outline(
                {p.name: p.statement for p in properties},
                [p.name for p in properties if isinstance(p.domain, Programs)],
                [rule.name for rule in settings.setup.calculus().rules if rule.family.traced],
                {"qetcheck": __version__, **digests},
            )


@attrs.frozen
class Limits:
    """These may differ each time that a campaign is resumed."""

    seconds: float | None = None
    """Of searching, in this run."""
    programs: int | None = None
    """In the whole campaign."""
    fail_fast: bool = False
    shrink_seconds: float = SHRINK_SECONDS
    timeout: float | None = None
    """For one case; None for the default, which depends on whether there is a subject."""
    megabytes: int = WORKER_MEGABYTES

    def __attrs_post_init__(self) -> None:
        amounts = {"--time": self.seconds, "--programs": self.programs}
        for flag, amount in (amounts | {"--shrink-time": self.shrink_seconds}).items():
            if amount is not None and not amount >= 0:
                raise InputError(f"{flag} must be 0 or more, not {amount}")
        for flag, amount in {"--timeout": self.timeout, "--memory": self.megabytes}.items():
            if amount is not None and not amount > 0:
                raise InputError(f"{flag} must be more than 0, not {amount}")
