"""A plugin is the code that is there now, wherever its author keeps it."""

import importlib
import subprocess
import sys

import pytest

import qetcheck

TICK = """
@REDUCTION.rule(source.Tick)
def tick(r, t):
    return Step({}, [(1, t.body)])
"""
SCRIPT = """
import sys, qetcheck
from qetcheck.extend import *
{}
for plugin in (sys.modules[__name__], "__main__"):
    print(qetcheck.run("main = tick 0", plugins=[plugin]).operational.cost.lower)
"""


def cost(plugin):
    return qetcheck.run("main = tick 0", plugins=[plugin]).operational.cost.lower


def test_an_edit_is_seen(plugin):
    assert [cost(plugin(TICK.format(n))) for n in (2, 3, 2)] == [2, 3, 2]


def test_an_edit_of_a_file_that_it_imports_is_seen(plugin):
    path = plugin("from edited_prices import PRICE\n" + TICK.format("PRICE"))
    plugin("PRIZE = 1", "edited_prices.py")
    with pytest.raises(qetcheck.InputError, match="cannot import name 'PRICE'"):
        cost(path)
    for price in (2, 3, 4):
        plugin(f"PRICE = {price}", "edited_prices.py")
        assert cost(path) == price


def test_an_edit_is_seen_though_its_author_imported_it(plugin, tmp_path, monkeypatch):
    path = plugin(TICK.format(2), "edited_module.py")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("edited_module")
    assert cost(path) == 2
    assert cost(plugin(TICK.format(30), "edited_module.py")) == 30


@pytest.mark.parametrize(
    "arguments", [["script.py"], ["-c", SCRIPT.format(TICK.format(2))]], ids=["file", "notebook"]
)
def test_the_running_script_is_a_plugin(tmp_path, arguments):
    (tmp_path / "script.py").write_text(SCRIPT.format(TICK.format(2)))
    done = subprocess.run(
        [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.split() == ["2.0", "2.0"], done.stderr


def test_a_plugin_that_loads_itself_is_told_how_not_to(plugin):
    path = plugin(TICK.format(1) + "import qetcheck\nqetcheck.run('main = 0', plugins=[__file__])")
    with pytest.raises(qetcheck.InputError, match="loads itself"):
        cost(path)
