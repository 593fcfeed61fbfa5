"""Beginning a campaign, or taking one up again."""

import contextlib
import os
import secrets
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import attrs

from generators.options import Options
from oracles.subjects.processes import require_posix
from qetcheck.campaigns.execution.pools import LocalPool, Pool, cores
from qetcheck.campaigns.execution.tasks import Campaign
from qetcheck.campaigns.outline import Outline
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.runner import Runner, Watch
from qetcheck.campaigns.settings import DEFAULT_SECONDS, Limits, Settings
from qetcheck.campaigns.storage.store import claimed
from semantics.core.errors import InputError, Place
from theorems.framework.plugins import Plugin, resolved
from theorems.framework.properties import PROPERTIES
lazy from qetcheck.campaigns.execution import cluster

HOME = "qetcheck-out"
"""Where campaigns go that were given no folder."""

_MOST_JOBS = 1024
_MOST_SIZE = 5000
_MOST_EXHAUSTIVE = 14
_FLAGS = {"properties": "--property", "plugins": "--plugin", "skipped": "--skip-property"}


@attrs.frozen
class Request:
    """A campaign as it was asked for. What is None has a default."""

    limits: Limits
    seed: int | None = None
    properties: Sequence[str] = ()
    plugins: Sequence[Plugin] = ()
    mutant: str | None = None
    against: str | None = None
    size: int | None = None
    out: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    skipped: Sequence[str] = ()
    exhaustive: int | None = None

    def __attrs_post_init__(self) -> None:
        ranges = {
            "--jobs": (self.jobs, _MOST_JOBS),
            "--size": (self.size, _MOST_SIZE),
            "--exhaustive": (self.exhaustive, _MOST_EXHAUSTIVE),
        }
        for flag, (amount, most) in ranges.items():
            if amount is not None and not 1 <= amount <= most:
                raise InputError(f"{flag} must be from 1 to {most}, not {amount}")
        if self.exhaustive and (self.size, self.limits.programs) != (None, None):
            raise InputError(
                "--exhaustive checks every program, so it takes no --programs or --size"
            )

    def settings(self) -> Settings:
        return Settings(
            secrets.randbelow(10**6) if self.seed is None else self.seed,
            tuple(dict.fromkeys(self.properties)),
            resolved(self.plugins),
            self.mutant,
            self.against,
            self.size or Options().size,
            tuple(sorted(set(self.skipped))),
            self.exhaustive,
        )

    def bounded(self) -> Limits:
        endless = (self.limits.seconds, self.limits.programs, self.exhaustive) == (None,) * 3
        return attrs.evolve(self.limits, seconds=DEFAULT_SECONDS) if endless else self.limits


def launch(request: Request, watch: Watch = lambda record: None) -> Record:
    """Run a campaign until its limits are reached, or until `watch` says to stop."""
    require_posix("a campaign")
    settings, limits = request.settings(), request.bounded()
    outline = Outline.of(settings)  # Before anything is written, since it refuses bad names.
    with contextlib.ExitStack() as stack:
        client = None
        if request.scheduler is not None:
            client = stack.enter_context(cluster.connect(request.scheduler))
        store = stack.enter_context(claimed(request.out or _new_folder()))
        if (record := store.load()) is None:
            record = Record(store.folder, settings, outline, time.time())
            store.create(record)
        elif request.seed is None:
            settings = attrs.evolve(settings, seed=record.settings.seed)
        _same_campaign(record, settings, outline)
        # Its plugins may have moved.
        code = outline.code | {"qetcheck": record.outline.code["qetcheck"]}
        record.settings, record.outline = settings, attrs.evolve(record.outline, code=code)
        store.keep_plugins(record)
        store.restore_files(record)
        # The release that saved a case makes it again, but another would make a different one.
        other_release = record.outline.code["qetcheck"] != outline.code["qetcheck"]
        strays = store.strays(record) if other_release else {}
        digests = [digest for _, digest in outline.digests]
        job = Campaign(settings, record.outline.turns, limits, strays, digests)
        pool: Pool = (
            LocalPool(job, request.jobs or cores())
            if client is None
            else cluster.ClusterPool(client, job, request.jobs)
        )
        Runner(record, store, pool, limits).run(watch)
        return record


def _new_folder() -> Path:
    """Under the working folder if that can be written to, and else a temporary one."""
    stamp = time.strftime("%Y%m%d-%H%M%S-")
    try:
        os.makedirs(HOME, exist_ok=True)
        return Path(HOME, Path(tempfile.mkdtemp(prefix=stamp, dir=HOME)).name)
    except OSError:
        try:
            return Path(tempfile.mkdtemp(prefix=f"qetcheck-{stamp}"))
        except OSError as error:
            raise InputError(f"no folder can be made: {error.strerror}; give --out") from None


def _same_campaign(record: Record, settings: Settings, outline: Outline) -> None:
    """A later release takes a campaign up with the properties and weights that it began with."""

    def shown(value: object) -> str:
        if value is None or value == ():
            return "not given"
        return ", ".join(value) if isinstance(value, tuple) else str(value)

    before, now = (attrs.asdict(s, recurse=False) for s in (record.settings, settings))
    moved = len(settings.plugins) == len(record.settings.plugins)
    changes = [
        f"{_FLAGS.get(name, '--' + name)} was {shown(before[name])} and is now {shown(now[name])}"
        for name in now
        if before[name] != now[name] and not (name == "plugins" and moved)
    ]
    changes = changes or [
        f"{new} has changed" if old == new else f"--plugin was {old}, and {new} differs from it"
        for old, new in zip(record.settings.plugins, settings.plugins, strict=True)
        if record.outline.code.get(old, old) != outline.code.get(new, new)
    ]
    aliases = [a for prop in settings.setup.calculus()[PROPERTIES].values() for a in prop.aliases]
    lost = [
        name for name in record.outline.statements if name not in (*outline.statements, *aliases)
    ]
    changes = changes or [f"the property {name} is gone" for name in lost]
    if not changes and record.outline.enumeration != outline.enumeration:
        changes = ["this release enumerates other programs"]
    if changes:
        message = f"this folder holds another campaign ({'; '.join(changes)}); give a new --out"
        raise InputError(message, Place(str(record.folder)))
