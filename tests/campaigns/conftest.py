import contextlib
import json
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from qetcheck.campaigns.execution.tasks import Batch, Bench
from qetcheck.campaigns.launch import Request
from qetcheck.campaigns.outline import Outline
from qetcheck.campaigns.record import Record
from qetcheck.campaigns.settings import Limits

PRELUDE = """
import os, time
from generators.programs import closed_program
from oracles.verdicts import agree, disagree, undecided
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plugin(tmp_path):
    """Write a plugin with one property, `planted`, whose check of `program` has this body."""

    def write(*body):
        head = '@theorem("planted", PROGRAMS, closed_program)\ndef planted(calculus, program):'
        path = tmp_path / "planted.py"
        path.write_text("\n    ".join([PRELUDE + head, '"<b>It holds</b>"', *body]) + "\n")
        return str(path)

    return write


@pytest.fixture
def checked():
    """The record of a campaign's first cases, or of all, checked in this process."""

    def run(count, *properties, **options):
        settings = Request(Limits(), 1, properties, **options).settings()
        record = Record(Path("c"), settings, Outline.of(settings), 0)
        numbers = range(record.outline.end(None) if count is None else count)
        with settings.tested() as tested:
            named = {prop.name: prop for prop in tested}
            bench = Bench(settings, [named[name] for name in record.outline.turns], {})
            while numbers:
                result = Batch(0, numbers, 1000, frozenset()).run(bench, lambda: None)
                record.tally.add(result.tally)
                record.mark_done(result.numbers)
                numbers = numbers[len(result.numbers) :]
        return record

    return run


class Run:
    """`qetcheck fuzz` in a process of its own."""

    def __init__(self, *flags, program=(sys.executable, "-m", "qetcheck", "fuzz"), **options):
        self.process = subprocess.Popen(
            [*program, *map(str, flags)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )

    def end(self):
        self.stdout, self.stderr = self.process.communicate(timeout=240)
        assert "Traceback" not in self.stderr, self.stderr
        return self.process.returncode

    def json(self):
        self.end()
        assert self.stdout, self.stderr
        return json.loads(self.stdout)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert self.process.poll() is None, self.process.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def until_counted(self, folder):
        def counted():
            address = f"file:{folder}/campaign.sqlite?mode=ro"
            with (
                contextlib.suppress(sqlite3.Error),
                contextlib.closing(sqlite3.connect(address, uri=True)) as db,
            ):
                return db.execute("SELECT count(*) FROM done").fetchone()[0]

        self.until(counted)


@pytest.fixture
def start():
    runs = []

    def begin(*flags, **options):
        runs.append(Run(*flags, **options))
        return runs[-1]

    yield begin
    for run in runs:
        run.process.kill()
        run.process.communicate()


@pytest.fixture
def essence():
    """What must not depend on how a campaign was run."""

    def of(report):
        kept = {k: v for k, v in report.items() if k not in ("seconds", "out")}
        kept["counterexamples"] = [
            found | {"path": open(found["path"]).read()}  # noqa: SIM115
            for found in report["counterexamples"]
        ]
        return json.loads(json.dumps(kept))

    return of


@pytest.fixture
def all_end():
    def wait(processes):
        def running(process):
            with contextlib.suppress(psutil.NoSuchProcess):
                return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

        deadline = time.monotonic() + 30
        while any(map(running, processes)) and time.monotonic() < deadline:
            time.sleep(0.05)
        return not any(map(running, processes))

    return wait
