"""A campaign as rows of its database. Reading checks them, since a stored file may be damaged."""

import json
import sqlite3
from pathlib import Path
from typing import Any, TypeVar

import attrs
import cattrs

from qetcheck.campaigns.findings import Finding, Triage
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.settings import Outline, Settings
from qetcheck.campaigns.tally import Tally

T = TypeVar("T")

DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)
"""What reading may raise."""

_typed = cattrs.Converter(detailed_validation=False).structure


def encoded(value: Any) -> str:
    return json.dumps(attrs.asdict(value), default=sorted)


def decoded(text: str, cls: type[T]) -> T:
    return _typed(json.loads(text), cls)


def record(db: sqlite3.Connection, folder: Path) -> Record:
    settings, outline, started, seconds = db.execute("SELECT * FROM campaign").fetchone()
    outline = decoded(outline, Outline)
    _require_known(outline, [*outline.turns, *outline.on_programs])
    read = Record(
        folder,
        decoded(settings, Settings),
        outline,
        float(started),
        float(seconds),
        _typed(db.execute("SELECT * FROM done ORDER BY start"), list[tuple[int, int]]),
        _typed(db.execute("SELECT * FROM timeline ORDER BY seconds"), list[tuple[float, int]]),
        Tally(sorted(_typed(db.execute("SELECT * FROM counts"), list[tuple[str, str, str, int]]))),
        Triage(_findings(db.execute("SELECT finding FROM findings"), outline)),
    )
    read.total()  # It parses the labels of sizes.
    return read


def samples(db: sqlite3.Connection, outline: Outline) -> list[Finding]:
    return _findings(db.execute("SELECT finding FROM samples ORDER BY n"), outline)


def _findings(rows: sqlite3.Cursor, outline: Outline) -> list[Finding]:
    findings = [decoded(text, Finding) for (text,) in rows]
    _require_known(outline, [finding.property for finding in findings])
    return findings


def _require_known(outline: Outline, properties: list[str]) -> None:
    if unknown := set(properties).difference(outline.statements):
        raise ValueError(f"it did not test {min(unknown)!r}")
