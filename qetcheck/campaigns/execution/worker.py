"""The worker process: it runs the tasks that its `Sandbox` sends, one at a time."""

import contextlib
import itertools
import os
import sys
import traceback
from multiprocessing.connection import Connection

from qetcheck.campaigns.execution.work import Pulse
from semantics.core.budget import collect_seldom, deep
from semantics.core.errors import InputError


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
        sys.path[:] = sandbox.recv()
        try:
            with sandbox.recv().opened() as bench:
                collect_seldom()
                while True:
                    task, troubles = sandbox.recv()
                    sandbox.send(task.run(bench, _pulse(pulses, troubles)))
        except InputError as error:
            sandbox.send(error)
        except EOFError, ConnectionError:
            raise
        except Exception:
            sandbox.send(RuntimeError(f"a worker failed:\n{traceback.format_exc()}"))
