"""A campaign's folder: one SQLite file, and a `.qet` file for each finding.

Counts, findings and the ranges of cases that they come from change in one transaction, so that
after any crash a case is either counted once or still to do.
"""

import contextlib
import os
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path

from qetcheck.campaigns.findings import Finding, Stage
from qetcheck.campaigns.record import UNFINISHED, Record
from qetcheck.campaigns.storage import rows
from qetcheck.campaigns.storage.lock import locked
from semantics.core.errors import InputError, Place
from theorems.framework.counterexamples import Counterexample
from theorems.framework.plugins.identity import KEPT

FILE = "campaign.sqlite"
FORMAT = 2

_CASES = "*/*-*.qet"
_PARTIAL = "*/.*-*.qet.*"
_APPLICATION = int.from_bytes(b"qetc")
_DONE = "CREATE TABLE done (property TEXT, start INTEGER, stop INTEGER)"
_FROM_FORMAT_1 = (
    f"PRAGMA user_version = {FORMAT}",
    "ALTER TABLE campaign ADD COLUMN interruption TEXT",
    "DROP TABLE done",
    _DONE,
)
_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE campaign (settings TEXT, outline TEXT, started REAL, seconds REAL,"
    " interruption TEXT)",
    _DONE,
    "CREATE TABLE timeline (seconds REAL PRIMARY KEY, cases INTEGER) WITHOUT ROWID",
    "CREATE TABLE counts (property TEXT, measure TEXT, label TEXT, cases INTEGER,"
    " PRIMARY KEY (property, measure, label)) WITHOUT ROWID",
    "CREATE TABLE findings (n INTEGER PRIMARY KEY, finding TEXT)",
    "CREATE TABLE samples (n INTEGER PRIMARY KEY, finding TEXT)",
)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self._place = folder, Place(str(folder / FILE))
        self._written: set[tuple[str, str, str, int]] = set()
        self._points = 0
        self._loaded: int | None = None
        """The format that was read, until the first save."""
        self._filed: dict[int, Counterexample] = {}
        with self._errors("opened"):
            self._db = sqlite3.connect(folder / FILE, timeout=30, isolation_level=None)

    def close(self) -> None:
        self._db.close()

    @contextlib.contextmanager
    def _errors(self, action: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeError) as error:
            hint = "; what was saved is intact, and the same command resumes"
            message = f"cannot be {action}: {error}{hint * (action == 'written')}"
            raise InputError(message, self._place) from None

    @contextlib.contextmanager
    def _transaction(self, action: str) -> Iterator[sqlite3.Connection]:
        with self._errors(action), self._db:
            self._db.execute("BEGIN")
            yield self._db

    def load(self) -> Record | None:
        """None if no campaign has begun here."""
        with self._transaction("read") as db:
            if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
                if any(self.folder.glob(_CASES)):
                    raise InputError("this campaign is damaged: the file is empty", self._place)
                return None
            if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
                raise InputError("this is not a qetcheck campaign", self._place)
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if not 1 <= version <= FORMAT:
                message = f"this campaign has format {version}"
                raise InputError(f"{message}, and this qetcheck reads up to {FORMAT}", self._place)
            with self._intact():
                record = rows.record(db, self.folder, version)
        self._loaded = version
        self._written, self._points = set(record.tally.rows()), len(record.timeline)
        return record

    @contextlib.contextmanager
    def _intact(self) -> Iterator[None]:
        try:
            yield
        except rows.DAMAGE as error:
            raise InputError(f"this campaign is damaged: {error}", self._place) from None

    def samples(self, record: Record) -> list[Finding]:
        with self._transaction("read") as db, self._intact():
            return rows.samples(db, record.outline)

    def strays(self, record: Record) -> dict[int, str]:
        """By number, the files that a crash kept from being entered in the database."""
        found = {}
        for path in self.folder.glob(_CASES):
            with contextlib.suppress(OSError, ValueError):
                n = int(path.stem.rpartition("-")[2])
                if not record.is_done(n):
                    found[n] = path.read_text(encoding="utf-8")
        return found

    def create(self, record: Record) -> None:
        settings, outline = rows.encoded(record.settings), rows.encoded(record.outline)
        with self._transaction("written") as db:
            for statement in _SCHEMA:
                db.execute(statement)
            row = (settings, outline, record.started, UNFINISHED)
            db.execute("INSERT INTO campaign VALUES (?, ?, ?, 0, ?)", row)

    def save(self, record: Record, samples: Iterable[Finding] = ()) -> None:
        """Files go first: one that the database does not know yet is written again on resuming."""
        kept, changed = record.triage.findings, record.triage.changed
        for finding in changed.values():
            self._file(record, finding)
        counts = set(record.tally.rows())
        done = [(name, *span) for name, spans in record.done.items() for span in spans]
        with self._transaction("written") as db:
            if self._loaded:
                self._bring_up_to_date(db, record)
            state = (record.seconds, record.interruption)
            db.execute("UPDATE campaign SET seconds = ?, interruption = ?", state)
            db.execute("DELETE FROM done")
            db.executemany("INSERT INTO done VALUES (?, ?, ?)", done)
            db.executemany("REPLACE INTO timeline VALUES (?, ?)", record.timeline[self._points :])
            db.executemany("REPLACE INTO counts VALUES (?, ?, ?, ?)", counts - self._written)
            db.executemany("DELETE FROM findings WHERE n = ?", [(n,) for n in changed])
            db.executemany(
                "INSERT INTO findings VALUES (?, ?)",
                [(n, rows.encoded(kept[n])) for n in changed if n in kept],
            )
            db.executemany(
                "REPLACE INTO samples VALUES (?, ?)", [(s.n, rows.encoded(s)) for s in samples]
            )
        self._written, self._points, self._loaded = counts, len(record.timeline), None
        changed.clear()

    def _bring_up_to_date(self, db: sqlite3.Connection, record: Record) -> None:
        for statement in _FROM_FORMAT_1 if self._loaded == 1 else ():
            db.execute(statement)
        row = (rows.encoded(record.settings), rows.encoded(record.outline))
        db.execute("UPDATE campaign SET settings = ?, outline = ?", row)

    def keep_plugins(self, record: Record) -> None:
        """Copy the plugin files in, so that the folder replays and resumes wherever it goes."""
        names: list[str] = []
        for file, content in record.outline.digests:
            name = os.path.basename(file)
            names.append(f"{len(names)}_{name}" if name in names else name)
            if not (copy := self.folder / KEPT / names[-1]).exists():
                partial = copy.with_name(f".{content}")
                try:
                    copy.parent.mkdir(exist_ok=True)
                    shutil.copyfile(file, partial)
                    partial.replace(copy)
                except OSError as error:
                    message = f"cannot be written: {error.strerror}"
                    raise InputError(message, Place(str(copy))) from None

    def restore_files(self, record: Record) -> None:
        """Mend what a kill has left: a file half written, or none for a finding."""
        for partial in self.folder.glob(_PARTIAL):
            if partial.suffix[1:].isdigit():
                with contextlib.suppress(OSError):
                    partial.unlink()
        for finding in record.triage.findings.values():
            if not finding.path(self.folder).exists():
                self._file(record, finding)

    def _file(self, record: Record, finding: Finding) -> None:
        """Make the finding's file match it."""
        path = finding.path(self.folder)
        if finding.stage is Stage.WAITING:
            return
        if finding.n not in record.triage.findings:
            with contextlib.suppress(OSError):
                path.unlink()
        elif self._filed.get(finding.n) != (stored := record.counterexample(finding)):
            stored.write(path)
            self._filed[finding.n] = stored


@contextlib.contextmanager
def claimed(folder: Path) -> Iterator[Store]:
    """The store of a folder that is new, empty or a campaign's, for this process alone."""
    place = Place(str(folder))
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(folder))
            names = {n for n in os.listdir(folder) if n[0] != "." and n != "lost+found"}
        except BlockingIOError:
            raise InputError("another campaign is running in this folder", place) from None
        except FileExistsError:
            raise InputError("this is a file; --out takes a folder", place) from None
        except OSError as error:
            raise InputError(f"cannot hold a campaign: {error.strerror}", place) from None
        if names and FILE not in names:
            message = f"this folder holds {min(names)!r} and no campaign; give --out an empty one"
            raise InputError(message, place)
        yield stack.enter_context(contextlib.closing(Store(folder)))


def read(folder: Path) -> tuple[Record, list[Finding]]:
    """A campaign, finished or still running, with its samples."""
    if os.path.isfile(folder / FILE):
        with contextlib.closing(Store(folder)) as store:
            if record := store.load():
                return record, store.samples(record)
        raise InputError("no campaign is here: the file is empty", Place(str(folder / FILE)))
    why = f"it has no {FILE}" if os.path.isdir(folder) else "there is no such folder"
    raise InputError(f"no campaign is here: {why}", Place(str(folder)))
