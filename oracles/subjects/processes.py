"""Child processes that cannot outlive their owner, however it ends."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

from semantics.core.errors import InputError


def require_posix(what: str) -> None:
    if sys.platform == "win32":
        raise InputError(f"{what} needs POSIX: on Windows, run it under WSL")


class Tethered:
    """A process in a group of its own, so that it dies together with all that it started.

    The group is led by a guard that waits on a pipe from the owner. Even `kill -9` of the owner
    closes that pipe, and the guard then kills the group.
    """

    def __init__(self, words: Sequence[str], **streams: Any) -> None:
        require_posix("starting workers")
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", "read _; kill -s KILL 0"], stdin=subprocess.PIPE, process_group=0
        )
        try:
            self.process = subprocess.Popen(words, process_group=self._guard.pid, **streams)
        except BaseException:
            self._guard.communicate()
            raise

    def kill(self) -> None:
        """Safe to call from any thread."""
        if self._guard.returncode is None:  # Until it is waited for, the group's id is ours.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
        self.process.kill()

    def close(self) -> None:
        self.kill()
        for child in (self.process, self._guard):
            child.wait()
            for stream in filter(None, (child.stdin, child.stdout, child.stderr)):
                stream.close()

    def fate(self) -> str:
        """How it ended, once it has closed its output."""
        try:
            status = self.process.wait(1)
        except subprocess.TimeoutExpired:
            return "closed its output"
        if status < 0:
            return f"was ended by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status}"
