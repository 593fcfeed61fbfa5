"""Where tasks run. Each slot of a pool is a `Sandbox`; here, they are on this machine."""

import os
import queue
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from qetcheck.campaigns.execution.sandbox import Sandbox
from qetcheck.campaigns.execution.work import Job, Task


class Pool(Protocol):
    def slots(self) -> int:
        """How many tasks can run at once just now."""

    def submit(self, task: Task, seconds: float) -> Future[Any]:
        """Start a task whose result is of no use after `seconds`."""

    def close(self) -> None:
        """Abandon whatever is still running."""


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    def __init__(self, job: Job, slots: int) -> None:
        self._sandboxes = [Sandbox(job) for _ in range(slots)]
        self._idle = queue.LifoQueue[Sandbox]()
        for sandbox in self._sandboxes:
            self._idle.put(sandbox)
        self._threads = ThreadPoolExecutor(slots)

    def slots(self) -> int:
        return len(self._sandboxes)

    def submit(self, task: Task, seconds: float) -> Future[Any]:
        return self._threads.submit(self._run, task, seconds)

    def _run(self, task: Task, seconds: float) -> Any:
        sandbox = self._idle.get()
        try:
            return sandbox.run(task, seconds)
        finally:
            self._idle.put(sandbox)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for sandbox in self._sandboxes:
            sandbox.abandon()
        self._threads.shutdown()
        for sandbox in self._sandboxes:
            sandbox.close()
