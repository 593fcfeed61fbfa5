"""A real Dask scheduler and two workers, on loopback."""

import contextlib
import json
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from qetcheck.campaigns import fuzz
from qetcheck.campaigns.execution import cluster
from qetcheck.campaigns.execution.tasks import Campaign
from qetcheck.campaigns.launch import Request, launch
from qetcheck.campaigns.settings import Limits
from qetcheck.reports.summary import summary
from semantics.core.errors import InputError


@pytest.fixture
def dask(tmp_path):
    processes = []

    def spawn(program, *flags):
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        words = [sys.executable, "-m", f"distributed.cli.dask_{program}", *flags, *common]
        processes.append(subprocess.Popen(words, stderr=subprocess.DEVNULL))

    try:
        spawn("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address, deadline = None, time.monotonic() + 120
        while address is None and time.monotonic() < deadline:
            time.sleep(0.1)
            with contextlib.suppress(OSError, ValueError):
                address = json.loads(Path("scheduler.json").read_text())["address"]
        for _ in range(2):
            spawn("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(dask, plugin, essence, all_end):
    address, (victim, survivor) = dask
    path = plugin(
        'time.sleep(0.2 * os.path.exists("slow"))',
        'return disagree("m", "k") if program.size() % 9 == 0 else agree("m")',
    )
    limits, orphans = Limits(programs=150, shrink_seconds=120), []
    Path("slow").touch()

    def kill_one(record):
        if record.cases() and not orphans:
            orphans.extend(psutil.Process(victim.pid).children(recursive=True))
            if orphans:
                victim.kill()
                Path("slow").unlink()
        return False

    remote = launch(Request(limits, 3, ["planted"], [path], size=12, scheduler=address), kill_one)
    local = launch(Request(limits, 3, ["planted"], [path], size=12, jobs=1))
    assert orphans
    assert essence(summary(remote)) == essence(summary(local))
    assert all_end([*orphans, *psutil.Process(survivor.pid).children(recursive=True)])


def test_a_plugin_file_travels_to_a_worker_that_lacks_it(plugin, tmp_path):
    path = Path(plugin('return agree("m")'))
    text = path.read_bytes()
    job = Campaign(Request(Limits(), plugins=[path]).settings(), ["planted"], Limits())
    parcel = cluster.Parcel.of(job)
    assert parcel.unpacked(str(tmp_path)) == job
    path.unlink()
    assert Path(parcel.unpacked(str(tmp_path)).settings.plugins[-1]).read_bytes() == text


def test_an_absent_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler at"):
            fuzz(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
