"""The entry point of `qetcheck` and of `python -m qetcheck`, and how a command can end.

Python, Typer and Rich all exit with 1 when something goes wrong. Here that status means a finding,
so nothing else may reach them.
"""

import io
import json
import os
import sys
import traceback
from collections.abc import Iterable
from typing import Any, TextIO

ERROR = 4
"""qetcheck could not finish, through no fault of its input."""
INTERRUPTED, CLOSED_PIPE = 130, 141
"""As a shell reports SIGINT and SIGPIPE."""


class _OutputLost(BaseException):
    """Not an `Exception`, so that no handler takes it for a rule's failure."""


class _Output:
    """A standard stream. If it cannot be written, a `vital` one ends the command."""

    def __init__(self, stream: TextIO, vital: bool) -> None:
        self._stream, self._vital = stream, vital
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            self._lost(error)
            return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._lost(error)

    def _lost(self, error: OSError) -> None:
        # Python flushes the stream once more as it exits, and that must succeed.
        os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        if self._vital:
            raise _OutputLost(error)


def main() -> None:
    # Small matrices gain nothing from threads, and workers must not fight over cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    sys.stdout = _Output(sys.stdout or io.StringIO(), vital=True)
    sys.stderr = _Output(sys.stderr or io.StringIO(), vital=False)
    try:
        status = _status()
        sys.stdout.flush()
    except _OutputLost as lost:
        [error] = lost.args
        status = CLOSED_PIPE if isinstance(error, BrokenPipeError) else ERROR
        if status == ERROR:
            print(f"qetcheck: the output cannot be written: {error.strerror}", file=sys.stderr)
    sys.exit(status)


def _status() -> int:
    try:
        _ignore_working_folder()
        from qetcheck import cli
        from semantics.core.budget import collect_seldom

        collect_seldom()
        return cli.status_of(sys.argv[1:])
    except KeyboardInterrupt:
        return INTERRUPTED
    except (Exception, SystemExit) as error:
        if isinstance(error, OSError) and error.errno:
            message = f"the system refused: {error}"
        else:
            traceback.print_exception(error, limit=-30)
            message = f"internal error, which says nothing of the input: {error!r}"
        print(f"qetcheck: {message}", file=sys.stderr)
        if "--json" in sys.argv[1:]:
            print(json.dumps({"error": message}))
        return ERROR


def _ignore_working_folder() -> None:
    """`python -m` puts it first, where a user's generators.py would hide ours."""
    here, home = os.getcwd(), os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    if here != home and sys.path and sys.path[0] in ("", here):
        del sys.path[0]


if __name__ == "__main__":
    main()
