"""When to stop looking."""

import time
from contextlib import AbstractContextManager

from semantics.exact import deadline


class Deadline:
    """In processor time, so that a busy machine gives the same answers as an idle one."""

    def __init__(self, seconds: float) -> None:
        self._end = time.process_time() + seconds

    @property
    def passed(self) -> bool:
        return time.process_time() > self._end

    def in_force(self) -> AbstractContextManager[None]:
        """Within this, long computations raise `OutOfBudget` once it has passed."""
        return deadline.limit(self._end - time.process_time())
