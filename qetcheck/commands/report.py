"""qetcheck report"""

from pathlib import Path
from typing import Annotated

import typer

from qetcheck.options import Json, print_json
lazy from qetcheck.campaigns.storage.store import read
lazy from qetcheck.reports import wording
lazy from qetcheck.reports.files import write_reports
lazy from qetcheck.reports.summary import summary


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A campaign's --out folder.")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FOLDER", help="Write here instead of in DIR.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a campaign's report as HTML, JUnit XML and JSON Lines."""
    record, samples = read(folder)
    paths = write_reports(record, samples, out or folder)
    if json:
        print_json(summary(record) | {kind: str(path) for kind, path in paths.items()})
    else:
        print(f"{record.conclusion().upper()}  {wording.printable(wording.conclusion(record))}")
        if record.interruption:
            print(wording.printable(wording.interruption(record)))
        print(*(f"wrote {path}" for path in paths.values()), sep="\n")
