"""A limit on processor time, which long computations look at as they go."""

import contextlib
import math
import time
from collections.abc import Iterator
from contextvars import ContextVar

from semantics.core.errors import OutOfBudget

_END = ContextVar("end", default=math.inf)


@contextlib.contextmanager
def limit(seconds: float) -> Iterator[None]:
    """For this thread. It never extends a limit that is already set."""
    token = _END.set(min(_END.get(), time.process_time() + seconds))
    try:
        yield
    finally:
        _END.reset(token)


def remaining() -> float:
    end = _END.get()
    return end if end == math.inf else end - time.process_time()


def check() -> None:
    if remaining() < 0:
        raise OutOfBudget("the time ran out")
