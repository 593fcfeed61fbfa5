"""The files that `qetcheck report` writes."""

from collections.abc import Sequence
from pathlib import Path

from qetcheck.campaigns.findings import Finding
from qetcheck.campaigns.record import Record
from qetcheck.reports.junit import junit
from qetcheck.reports.observations import observations
from qetcheck.reports.page import page
from semantics.core.errors import InputError, Place


def write_reports(record: Record, samples: Sequence[Finding], folder: Path) -> dict[str, Path]:
    """The path of each, by its kind."""
    reports = {
        "html": (folder / "report.html", page(record)),
        "junit": (folder / "junit.xml", junit(record)),
        "observations": (folder / "observations.jsonl", observations(record, samples)),
    }
    for path, text in reports.values():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", errors="backslashreplace")
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", Place(str(path))) from None
    return {kind: path for kind, (path, _) in reports.items()}
