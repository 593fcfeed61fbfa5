import importlib
import os
from pathlib import Path

import psutil
import pytest

from qetcheck.campaigns.execution.calls import Lost, in_workers
from qetcheck.campaigns.execution.work import HANGS, KILLS, OUT_OF_MEMORY

ERRANDS = """
import os, time

def obey(order, pulse):
    if order == "dawdle":
        for _ in range(25):
            time.sleep(0.1), pulse()
    elif order == "hang":
        time.sleep(1000)
    elif order == "die":
        os._exit(1)
    elif order == "swell":
        raise MemoryError
    elif order == "raise":
        return 1 / 0
    return os.getpid()
"""


@pytest.fixture
def obey(tmp_path, monkeypatch):
    Path("errands.py").write_text(ERRANDS)
    monkeypatch.syspath_prepend(tmp_path)
    return importlib.import_module("errands").obey


def test_a_call_that_goes_wrong_is_lost_alone(obey):
    results = dict(in_workers(obey, ["dawdle", "hang", "die", "swell", "work"], 2, jobs=3))
    assert [results[order] for order in ("hang", "die", "swell")] == [
        Lost(why) for why in (HANGS, KILLS, OUT_OF_MEMORY)
    ]
    assert all(isinstance(results[order], int) for order in ("dawdle", "work"))
    assert results["work"] != os.getpid()


def test_closing_ends_the_workers(obey):
    results = in_workers(obey, ["work", "hang"], 1000, jobs=1)
    _, worker = next(results)
    results.close()
    assert not psutil.pid_exists(worker)


def test_an_exception_reaches_the_caller(obey):
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        list(in_workers(obey, ["raise"], 1000, jobs=1))
