"""A campaign as rows of its database. Reading checks them, since a stored file may be damaged."""

import json
import sqlite3
from pathlib import Path
from typing import Any

import attrs
import cattrs

from qetcheck.campaigns.findings import Finding, Triage
from qetcheck.campaigns.outline import Outline
from qetcheck.campaigns.record import Done, Record
from qetcheck.campaigns.settings import Settings
from qetcheck.campaigns.tally import Tally

DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)
"""What reading may raise."""

_typed = cattrs.Converter(detailed_validation=False).structure


def encoded(value: Any) -> str:
    return json.dumps(attrs.asdict(value), default=sorted)


def decoded[T](text: str, cls: type[T]) -> T:
    return _typed(json.loads(text), cls)


def record(db: sqlite3.Connection, folder: Path, version: int) -> Record:
    columns = "*, ''" if version == 1 else "*"
    row = db.execute(f"SELECT {columns} FROM campaign").fetchone()
    settings, outline, started, seconds, interruption = row
    outline = decoded(outline, Outline)
    _require_known(outline, [*outline.turns, *outline.on_programs])
    if set(outline.on_programs).isdisjoint(outline.turns):
        raise ValueError("it has no property to count programs by")
    read = Record(
        folder,
        decoded(settings, Settings),
        outline,
        float(started),
        float(seconds),
        _done_of_format_1(db, outline) if version == 1 else _done(db),
        _typed(db.execute("SELECT * FROM timeline ORDER BY seconds"), list[tuple[float, int]]),
        Tally(sorted(_typed(db.execute("SELECT * FROM counts"), list[tuple[str, str, str, int]]))),
        Triage(_findings(db.execute("SELECT finding FROM findings"), outline)),
        str(interruption),
    )
    read.total()  # It parses the labels of sizes.
    return read


def _done(db: sqlite3.Connection) -> Done:
    done: Done = {}
    rows = db.execute("SELECT * FROM done ORDER BY start")
    for name, start, stop in _typed(rows, list[tuple[str, int, int]]):
        done.setdefault(name, []).append((start, stop))
    return done


def _done_of_format_1(db: sqlite3.Connection, outline: Outline) -> Done:
    """It had ranges of the numbers of all cases together."""
    ranges = _typed(db.execute("SELECT * FROM done ORDER BY start"), list[tuple[int, int]])
    before, done = outline.order.before, {}
    for name in outline.statements:
        own = [(before(name, start), before(name, stop)) for start, stop in ranges]
        done[name] = [(start, stop) for start, stop in own if start < stop]
    return done


def samples(db: sqlite3.Connection, outline: Outline) -> list[Finding]:
    return _findings(db.execute("SELECT finding FROM samples ORDER BY n"), outline)


def _findings(rows: sqlite3.Cursor, outline: Outline) -> list[Finding]:
    findings = [decoded(text, Finding) for (text,) in rows]
    _require_known(outline, [finding.property for finding in findings])
    return findings


def _require_known(outline: Outline, properties: list[str]) -> None:
    if unknown := set(properties).difference(outline.statements):
        raise ValueError(f"it did not test {min(unknown)!r}")
