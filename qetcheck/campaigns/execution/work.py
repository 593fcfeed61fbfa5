"""What a worker can be given: one job for its whole life, and tasks within that job."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Protocol

HANGS = "it does not end within --timeout"
KILLS = "it kills the worker"
OUT_OF_MEMORY = "it runs out of memory"

WORKER_MEGABYTES = 2048

Pulse = Callable[[], str | None]
"""Called before each step that might never end. Says why not to take it, if it once went wrong."""


class Job(Protocol):
    @property
    def patience(self) -> float:
        """The seconds without a pulse after which a step has hung."""

    @property
    def megabytes(self) -> int:
        """The most that a worker may hold."""

    @property
    def folder(self) -> str:
        """The workers' working folder."""

    def opened(self) -> AbstractContextManager[Any]:
        """What a worker builds once, for all its tasks."""


class Task(Protocol):
    def run(self, bench: Any, pulse: Pulse) -> Any:
        """`bench` is what the job opened."""

    def again(self, why: str) -> Task:
        """What to run instead, after one of its steps has brought the worker down."""

    def given_up(self, why: str) -> Any:
        """Its result if the workers keep dying, or None if there can be none."""
