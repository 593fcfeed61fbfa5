"""A worker process under watch, so that no case can hang a campaign or bring it down.

The worker sends a pulse before each step of a task. When a step hangs, swells or kills it, the
task is run again in a new worker, which is told to leave that step out and to record why.
"""

import contextlib
import math
import os
import subprocess
import sys
import time
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any

import qetcheck
from oracles.subjects.processes import Tethered
from qetcheck.campaigns.execution.work import HANGS, KILLS, OUT_OF_MEMORY, Job, Task
from semantics.core.errors import InputError

_POLL_SECONDS = 0.05
_START_SECONDS = 120.0
_MOST_DEATHS = 8
"""Of one task's workers, where no step is to blame."""

_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",  # The order of a set must not depend on the worker.
    **{f"{library}_NUM_THREADS": "1" for library in ("OPENBLAS", "OMP", "MKL")},
}
_HOME = str(Path(qetcheck.__file__).parents[1])
"""Where this qetcheck is, in case it is not installed, or another one is."""
_MAIN = """\
import sys
sys.path[:0] = [] if {home!r} in sys.path else [{home!r}]
from qetcheck.campaigns.execution.worker import serve
serve({channel}, {pulses})"""


class Abandoned(Exception):
    """The run has ended, so the task's result is of no use."""


class _Trouble(Exception):
    def __init__(self, why: str, step: int) -> None:
        super().__init__(why, step)
        self.why, self.step = why, step


class _Worker:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._channel, theirs = Pipe()
        self._pulses, pulses = os.pipe()
        os.set_blocking(self._pulses, False)
        main = _MAIN.format(home=_HOME, channel=theirs.fileno(), pulses=pulses)
        try:
            self.child = Tethered(
                [sys.executable, "-P", "-c", main],
                stdin=subprocess.DEVNULL,
                stdout=2,  # What a plugin prints must not get into --json.
                pass_fds=(theirs.fileno(), pulses),
                cwd=job.folder if os.path.isdir(job.folder) else None,
                env=os.environ | _ENVIRONMENT,
            )
        except OSError as error:
            raise InputError(f"a worker cannot be started: {error.strerror}") from None
        finally:
            theirs.close()
            os.close(pulses)
        with contextlib.suppress(OSError):
            self._channel.send(sys.path)
            self._channel.send(job)

    def close(self) -> None:
        self.child.close()
        self._channel.close()
        os.close(self._pulses)

    def attempt(self, task: Task, troubles: dict[int, str], deadline: float) -> Any:
        step, polls = 0, 0  # Polls, not the clock, which runs on while a laptop sleeps.
        try:
            self._channel.send((task, troubles))
            while not self._channel.poll(_POLL_SECONDS):
                beats = self._beats()
                step, polls = step + beats, 0 if beats else polls + 1
                if time.monotonic() > deadline:
                    raise Abandoned
                if polls * _POLL_SECONDS > (self._job.patience if step else _START_SECONDS):
                    raise _Trouble(HANGS, step)
                if self._megabytes() > self._job.megabytes:
                    raise _Trouble(OUT_OF_MEMORY, step)
            result = self._channel.recv()
        except EOFError, OSError:
            raise _Trouble(KILLS, step + self._beats()) from None
        self._beats()
        return result

    def _beats(self) -> int:
        try:
            return len(os.read(self._pulses, 2**20))
        except BlockingIOError:
            return 0

    def _megabytes(self) -> float:
        """Resident memory, where the system shows it."""
        try:
            with open(f"/proc/{self.child.process.pid}/statm") as sizes:
                return int(sizes.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
        except OSError:
            return 0


class Sandbox:
    """Runs one task at a time. Only `abandon` may be called while it does."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._worker: _Worker | None = None
        self._abandoned = False

    def run(self, task: Task, seconds: float = math.inf) -> Any:
        """The result of `task`. Raises `Abandoned` after `seconds`."""
        deadline = time.monotonic() + seconds
        troubles: dict[int, str] = {}
        deaths: list[_Trouble] = []
        while len(deaths) < _MOST_DEATHS:
            try:
                return self._attempt(task, troubles, deadline)
            except _Trouble as trouble:
                # A worker may be killed from outside, or be full of what earlier cases left.
                again = any(death.step == trouble.step for death in deaths)
                if trouble.step and (again or trouble.why == HANGS):
                    troubles[trouble.step] = trouble.why
                    task = task.again(trouble.why)
                deaths.append(trouble)
        if deaths[-1].step and (result := task.given_up(deaths[-1].why)) is not None:
            return result
        hint = "; is --memory too low?" * (deaths[-1].why == OUT_OF_MEMORY)
        raise InputError(f"the workers keep dying, and no one program is the cause{hint}")

    def _attempt(self, task: Task, troubles: dict[int, str], deadline: float) -> Any:
        self._worker = self._worker or _Worker(self._job)
        try:
            if self._abandoned:
                raise Abandoned
            result = self._worker.attempt(task, troubles, deadline)
            if isinstance(result, Exception):
                raise result
        except Exception:
            self.close()
            if self._abandoned:
                raise Abandoned from None
            raise
        return result

    def abandon(self) -> None:
        self._abandoned = True
        if worker := self._worker:
            worker.child.kill()

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.close()
