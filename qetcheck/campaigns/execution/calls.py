"""Plain function calls on the campaigns' workers."""

import contextlib
import math
import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import as_completed
from typing import Any

import attrs

from oracles.subjects.processes import require_posix
from qetcheck.campaigns.execution.pools import LocalPool, cores
from qetcheck.campaigns.execution.work import OUT_OF_MEMORY, WORKER_MEGABYTES, Pulse


@attrs.frozen
class Lost:
    """In place of the result of a call that hung, ran out of memory or killed its worker."""

    why: str

    def run(self, bench: None, pulse: Pulse) -> Lost:
        return self

    def again(self, why: str) -> Lost:
        return self

    given_up = again


@attrs.frozen
class _Call:
    function: Callable[[Any, Pulse], Any]
    item: Any

    def run(self, bench: None, pulse: Pulse) -> Any:
        pulse()
        try:
            return self.function(self.item, pulse)
        except MemoryError:
            return Lost(OUT_OF_MEMORY)

    def again(self, why: str) -> Lost:
        return Lost(why)

    given_up = again


@attrs.frozen
class _Calls:
    patience: float
    megabytes: int
    folder: str = attrs.field(factory=os.getcwd)

    def opened(self) -> contextlib.nullcontext[None]:
        return contextlib.nullcontext()


def in_workers[A, T](
    function: Callable[[A, Pulse], T],
    items: Iterable[A],
    timeout: float,
    jobs: int | None = None,
    megabytes: int = WORKER_MEGABYTES,
) -> Generator[tuple[A, T | Lost]]:
    """Each item with `function(item, pulse)`, as the calls end. Closing this ends the workers.

    A call has hung if it neither returns nor calls `pulse` for `timeout` seconds. The function,
    the items and the results are pickled.
    """
    require_posix("starting workers")
    pool = LocalPool(_Calls(timeout, megabytes), jobs or cores())
    with contextlib.closing(pool):
        calls = {pool.submit(_Call(function, item), math.inf): item for item in items}
        for call in as_completed(calls):
            yield calls.pop(call), call.result()
