"""The worker process: it runs the tasks that its `Sandbox` sends, one at a time."""

import contextlib
import gc
import itertools
import os
import sys
import traceback
from multiprocessing.connection import Connection

from qetcheck.campaigns.execution.tasks import Bench, Pulse
from semantics.core.budget import deep
from semantics.core.errors import InputError

_COLLECTION_THRESHOLDS = (50_000, 20, 100)
"""Evaluation allocates a great deal and makes few cycles."""


def _pulse(pipe: int, troubles: dict[int, str]) -> Pulse:
    steps = itertools.count(1)

    def pulse() -> str | None:
        os.write(pipe, b".")
        return troubles.get(next(steps))

    return pulse


@deep
def serve(channel: int, pulses: int) -> None:
    """Answer each task with its result, or with the error that should end the campaign."""
    for inherited in (channel, pulses):
        os.set_inheritable(inherited, False)
    with Connection(channel) as sandbox, contextlib.suppress(EOFError, ConnectionError):
        settings, timeout, sys.path[:] = sandbox.recv()
        try:
            with settings.tested(timeout) as properties:
                bench = Bench(settings, properties)
                gc.freeze()  # The rules and libraries stay, so no collection need visit them.
                gc.set_threshold(*_COLLECTION_THRESHOLDS)
                while True:
                    task, troubles = sandbox.recv()
                    sandbox.send(task.run(bench, _pulse(pulses, troubles)))
        except InputError as error:
            sandbox.send(error)
        except (EOFError, ConnectionError):
            raise
        except Exception:
            sandbox.send(RuntimeError(f"a worker failed:\n{traceback.format_exc()}"))
