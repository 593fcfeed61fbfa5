"""Progress through a known number of tasks, on stderr."""

import time
from collections.abc import Iterable, Iterator

from rich.progress import track

from qetcheck.reports.terminal import console

_LINE_SECONDS = 10.0


def counted[T](items: Iterable[T], total: int, what: str) -> Iterator[T]:
    """A bar on a terminal, and a plain line now and then elsewhere."""
    stderr, due = console(stderr=True), time.monotonic() + _LINE_SECONDS
    if stderr.is_terminal:
        yield from track(items, what, total, console=stderr, transient=True)
        return
    for done, item in enumerate(items, 1):
        if time.monotonic() >= due:
            stderr.print(f"{done} of {total} {what}", highlight=False)
            due = time.monotonic() + _LINE_SECONDS
        yield item
