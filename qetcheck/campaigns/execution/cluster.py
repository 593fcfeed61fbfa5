"""A pool on dask.distributed. Each thread of a Dask worker runs its tasks in a `Sandbox`."""

import concurrent.futures
import contextlib
import logging
import os
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from qetcheck import __version__
from qetcheck.campaigns.execution.sandbox import Abandoned, Sandbox
from qetcheck.campaigns.execution.tasks import Campaign
from qetcheck.campaigns.execution.work import Task
from semantics.core.errors import InputError

_CONNECT_SECONDS = 10
_NO_WORKERS_SECONDS = 120.0
_IDLE_SECONDS = 10.0
"""A sandbox that gets no task for this long ends, so that none outlives a killed campaign."""

_RUNS = "qetcheck_runs"
"""The attribute of a Dask worker that holds its `_Tenants`, by run."""


@contextlib.contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install qetcheck's extra `cluster`") from None
    dask: Any = distributed
    # Dask logs a traceback for each lost connection, where one line says as much.
    with dask.utils.silence_logging_cmgr(logging.CRITICAL + 1):
        try:
            if not address.strip():  # Dask would start a cluster of its own.
                raise ValueError("the address is empty")
            client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, AssertionError) as error:
            why = str(error).partition("\n")[0]
            raise InputError(f"--scheduler: no Dask scheduler at {address!r}: {why}") from None
        try:
            yield client
        finally:
            with contextlib.suppress(OSError):
                client.close(timeout=2)


@attrs.frozen
class Parcel:
    """A job with its plugin files, since a worker may not share our file system."""

    job: Campaign
    files: dict[str, bytes]
    version: str = __version__
    run: str = attrs.field(factory=lambda: uuid.uuid4().hex)

    @staticmethod
    def of(job: Campaign) -> Parcel:
        files = {p: Path(p).read_bytes() for p in job.settings.plugins if os.path.isfile(p)}
        return Parcel(job, files)

    def unpacked(self, folder: str) -> Campaign:
        def local(index: int, plugin: str) -> str:
            content = self.files.get(plugin)
            if content is None or (os.path.isfile(plugin) and Path(plugin).read_bytes() == content):
                return plugin
            copy = Path(folder, str(index), os.path.basename(plugin))
            copy.parent.mkdir()
            copy.write_bytes(content)
            return str(copy)

        plugins = tuple(local(*entry) for entry in enumerate(self.job.settings.plugins))
        return attrs.evolve(self.job, settings=attrs.evolve(self.job.settings, plugins=plugins))


class ClusterPool:
    def __init__(self, client: Any, job: Campaign, most: int | None) -> None:
        self._client, self._parcel, self._most = client, Parcel.of(job), most
        self._slots, self._asked, self._staffed = 0, -1.0, time.monotonic()

    def slots(self) -> int:
        """Workers come and go."""
        if (now := time.monotonic()) > self._asked + 1:
            with self._reachable():
                self._slots, self._asked = sum(self._client.nthreads().values()), now
            if self._slots:
                self._staffed = now
            elif now > self._staffed + _NO_WORKERS_SECONDS:
                raise InputError("--scheduler: it has no workers; the same command resumes")
        return min(self._slots, self._most or self._slots)

    @contextlib.contextmanager
    def _reachable(self) -> Iterator[None]:
        lost = InputError("--scheduler: the connection was lost; the same command resumes")
        try:
            if self._client.status != "running":
                raise lost
            yield
        except OSError, AttributeError, RuntimeError:
            raise lost from None

    def submit(self, task: Task, seconds: float) -> concurrent.futures.Future[Any]:
        result = concurrent.futures.Future[Any]()
        result.set_running_or_notify_cancel()
        with self._reachable():
            remote = self._client.submit(_run, self._parcel, task, seconds, pure=False)

        def deliver(remote: Any) -> None:
            from distributed import KilledWorker

            with contextlib.suppress(concurrent.futures.InvalidStateError):
                try:
                    result.set_result(remote.result())
                except KilledWorker, concurrent.futures.CancelledError, OSError:
                    result.set_exception(Abandoned())  # The runner hands it out again.
                except ImportError as error:
                    message = f"--scheduler: a worker lacks qetcheck or a part of it: {error}"
                    result.set_exception(InputError(message))
                except Exception as error:
                    result.set_exception(error)

        remote.add_done_callback(deliver)
        return result

    def close(self) -> None:
        if self._client.status == "running":
            with contextlib.suppress(Exception):  # Idle sandboxes end by themselves anyway.
                self._client.run(_abandon, self._parcel.run, on_error="ignore", callback_timeout=2)


class _Tenants:
    """The sandboxes that one Dask worker keeps for one run, between its tasks."""

    def __init__(self, parcel: Parcel) -> None:
        self._parcel, self._lock = parcel, threading.Lock()
        self._idle: dict[Sandbox, threading.Timer] = {}
        self._folders: dict[Sandbox, tempfile.TemporaryDirectory[str]] = {}

    def run(self, task: Task, seconds: float) -> Any:
        sandbox = self._take()
        try:
            return sandbox.run(task, seconds)
        finally:
            with self._lock:
                timer = self._idle[sandbox] = threading.Timer(_IDLE_SECONDS, self._evict, [sandbox])
                timer.daemon = True
                timer.start()

    def _take(self) -> Sandbox:
        with self._lock:
            if self._idle:
                sandbox, timer = self._idle.popitem()
                timer.cancel()
            else:
                folder = tempfile.TemporaryDirectory(prefix="qetcheck-")
                sandbox = Sandbox(self._parcel.unpacked(folder.name))
                self._folders[sandbox] = folder
            return sandbox

    def _evict(self, sandbox: Sandbox) -> None:
        with self._lock:
            if self._idle.pop(sandbox, None):
                sandbox.close()
                self._folders.pop(sandbox).cleanup()

    def abandon(self) -> None:
        with self._lock:
            for sandbox in self._folders:
                sandbox.abandon()


def _run(parcel: Parcel, task: Task, seconds: float) -> Any:
    from distributed import get_worker

    if parcel.version != __version__:
        raise InputError(f"--scheduler: a worker has qetcheck {__version__}, not {parcel.version}")
    runs = vars(get_worker()).setdefault(_RUNS, {})
    return runs.setdefault(parcel.run, _Tenants(parcel)).run(task, seconds)


def _abandon(run: str, dask_worker: Any) -> None:
    if tenants := vars(dask_worker).get(_RUNS, {}).pop(run, None):
        tenants.abandon()
