"""A call in a copy of this process, which it may change or bring down as it likes."""

import os
import pickle
from collections.abc import Callable
from typing import NamedTuple, NoReturn


class Ended(NamedTuple):
    """In place of the result of a call whose process did not live to give one."""

    signal: int
    """0 if it exited of its own accord."""


def forked[T](call: Callable[[], T]) -> T | Ended:
    """An exception is raised again here."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        _as_child(call, writing)
    os.close(writing)
    with open(reading, "rb") as pipe:
        answer = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status or not answer:
        return Ended(max(0, -status))
    if isinstance(result := pickle.loads(answer), Exception):
        raise result
    return result  # type: ignore[no-any-return]


def _as_child(call: Callable[[], object], pipe: int) -> NoReturn:
    try:
        try:
            result = call()
        except Exception as error:
            result = error
        with open(pipe, "wb") as answer:
            pickle.dump(result, answer)
    finally:
        os._exit(0)
