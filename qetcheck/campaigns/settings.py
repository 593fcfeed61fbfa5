"""What a campaign tests, which never changes, and how one run of it may spend its time."""

from __future__ import annotations

import contextlib
import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from generators.programs import closed_program, continued_program, open_program
from oracles.subjects.subject import SUBJECT_SECONDS
from qetcheck import __version__
from qetcheck.campaigns.execution.work import WORKER_MEGABYTES
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.refinement.calculus import REFINEMENT
from theorems import inference, refinement
from theorems.framework.properties import Property
from theorems.framework.schedule import chosen, interleaved
from theorems.framework.setup import Setup
from theorems.framework.shrinking import SHRINK_SECONDS
from theorems.subjects import SUBJECT, against

DEFAULT_SECONDS = 20.0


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
    def tested(self, timeout: float = SUBJECT_SECONDS) -> Iterator[list[Property[Any]]]:
        """The properties themselves. Raises `InputError` for a name that means nothing."""
        calculus = self.setup.calculus()
        names = [name for name in self.properties if name != SUBJECT]
        if self.against is not None:
            with against(self.against, timeout) as subject:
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
    turns: Sequence[str]
    """The properties of one round of cases."""
    on_programs: Sequence[str]
    """Those whose cases count as programs: all of them, if none takes whole generated programs."""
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
                [p.name for p in interleaved(properties)],
                [p.name for p in list(filter(_on_programs, properties)) or properties],
                _coverable(settings.setup.calculus(), properties),
                {"qetcheck": __version__, **digests},
            )

    def cases_for(self, programs: int) -> int:
        """How many cases it takes to check this many programs."""
        if not programs:
            return 0
        places = [i for i, name in enumerate(self.turns) if name in self.on_programs]
        rounds, last = divmod(programs - 1, len(places))
        return rounds * len(self.turns) + places[last] + 1


def _coverable(calculus: Calculus, properties: Sequence[Property[Any]]) -> list[str]:
    """Section 5 adds forms to the CS language that only its own properties can reach."""
    packages = tuple(package.__name__ for package in (refinement, inference))
    refining = any(prop.holds.__module__.startswith(packages) for prop in properties)
    beyond = () if refining else Calculus().extended(*REFINEMENT).rules
    return [rule.name for rule in calculus.rules if rule.family.traced and rule not in beyond]


def _on_programs(prop: Property[Any]) -> bool:
    """Some laws are stated of programs too, but draw small ones on purpose."""
    return prop.name == SUBJECT or prop.generate in (
        closed_program,
        open_program,
        continued_program,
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
