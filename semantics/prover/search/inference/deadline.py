"""When to stop looking."""

import time

from semantics.core.errors import OutOfBudget


class Deadline:
    """In processor time, so that a busy machine gives the same answers as an idle one."""

    def __init__(self, seconds: float) -> None:
        self._end = time.process_time() + seconds

    @property
    def passed(self) -> bool:
        return time.process_time() > self._end

    def check(self) -> None:
        if self.passed:
            raise OutOfBudget("the time ran out")
