"""qetcheck fuzz"""

import contextlib
import signal
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from qetcheck.options import Exit, Json, MutantName, Plugins, ShrinkTime, print_json
lazy from qetcheck.campaigns.launch import Request, launch
lazy from qetcheck.campaigns.record import Record
lazy from qetcheck.campaigns.settings import Limits
lazy from qetcheck.reports import terminal
lazy from qetcheck.reports.progress import Progress
lazy from qetcheck.reports.summary import summary

_ECHO_SECONDS = 1.0
"""A signal sent to a process group and passed on by a script arrives twice, and is one request."""


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def command(
    seconds: Annotated[
        float | None, _option("--time", "SECONDS", "Search this long (20 if no limit is given).")
    ] = None,
    programs: Annotated[
        int | None, _option("--programs", "N", "Stop when the campaign has checked N programs.")
    ] = None,
    exhaustive: Annotated[
        int | None, _option("--exhaustive", "NODES", "Check every program of up to this size.")
    ] = None,
    properties: Annotated[
        list[str] | None, _option("--property", "NAME", "Test only this one; may be repeated.")
    ] = None,
    skipped: Annotated[
        list[str] | None, _option("--skip-property", "NAME", "Leave this one out; may be repeated.")
    ] = None,
    seed: Annotated[int | None, _option("--seed", "N", "Random if not given.")] = None,
    jobs: Annotated[int | None, _option("--jobs", "N", "Workers; one a core by default.")] = None,
    out: Annotated[
        Path | None, _option("--out", "DIR", "The campaign's folder; one that has begun resumes.")
    ] = None,
    fail_fast: Annotated[
        bool, typer.Option("--fail-fast", help="Stop at the first failure, and shrink it.")
    ] = False,
    against: Annotated[
        str | None, _option("--against", "COMMAND", "Test this implementation instead.")
    ] = None,
    scheduler: Annotated[
        str | None, _option("--scheduler", "ADDRESS", "Run on this Dask cluster.")
    ] = None,
    plugins: Plugins = None,
    mutant: MutantName = None,
    size: Annotated[
        int | None, _option("--size", "NODES", "About how large programs are (50).")
    ] = None,
    shrink_time: ShrinkTime = 20.0,
    timeout: Annotated[
        float, _option("--timeout", "SECONDS", "When a case counts as hung (10).")
    ] = 10.0,
    memory: Annotated[int, _option("--memory", "MB", "The most a worker may use (2048).")] = 2048,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show every property, and more of the coverage.")
    ] = False,
    json: Json = False,
) -> None:
    """Test the theorems on random programs, and shrink what fails."""
    with _interruptions() as interrupted:
        limits = Limits(seconds, programs, fail_fast, shrink_time, timeout, memory)
        request = Request(
            limits,
            seed,
            properties or (),
            plugins or (),
            mutant,
            against,
            size,
            out,
            jobs,
            scheduler,
            skipped or (),
            exhaustive,
        )

        def watch(record: Record) -> str | None:
            progress.update(record)
            return signal.Signals(interrupted[0]).name if interrupted else None

        # Whatever a plugin prints as it loads is no part of the result.
        with (
            contextlib.closing(Progress(request.bounded(), quiet=json)) as progress,
            contextlib.redirect_stdout(sys.stderr),
        ):
            record = launch(request, watch)
    if json:
        print_json(summary(record))
    else:
        terminal.show(record, verbose)
    raise typer.Exit(Exit[record.conclusion().name])


@contextlib.contextmanager
def _interruptions() -> Iterator[list[int]]:
    """Note a request to end, so that the campaign can end in order. A second one is obeyed."""
    received: list[int] = []
    first = 0.0

    def note(number: int, _: object) -> None:
        nonlocal first
        if not received:
            first = time.monotonic()
            received.append(number)
        elif time.monotonic() > first + _ECHO_SECONDS:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
