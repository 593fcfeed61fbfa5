"""Rules that fail, and rules that are missing."""

import json
from pathlib import Path

import pytest

import qetcheck

BROKEN = """
from qetcheck.extend import {family}, source

@{family}.rule(source.Tick)
def broken({parameters}):
    return 1 / 0
"""


@pytest.mark.parametrize(
    ("name", "family", "parameters", "key"),
    [("trace", "REDUCTION", "r, t", "stopped"), ("transform", "TRANSFORMER", "qet, t, k", "error")],
)
def test_a_rule_that_raises_is_named(command, tmp_path, name, family, parameters, key):
    (tmp_path / "broken.py").write_text(BROKEN.format(family=family, parameters=parameters))
    (tmp_path / "a.qet").write_text("main = tick |0>")
    done = command(name, "a.qet", "--plugin", "broken.py", "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout)[key] == "ZeroDivisionError in broken: division by zero"


def test_a_forgotten_plugin_is_no_counterexample():
    plugin = Path(__file__).parents[2] / "examples" / "extensions" / "tick_cost.py"
    parsed = qetcheck.parse("main = tick[2] |0>", plugins=[plugin])
    assert qetcheck.run(parsed, plugins=[plugin]).operational.cost.lower == 2
    with pytest.raises(qetcheck.InputError, match="pass the plugin"):
        qetcheck.run(parsed)


def test_a_long_program_is_traced_by_its_beginning(command, tmp_path):
    (tmp_path / "a.qet").write_text("main = let x = |0> in " + "let x = H x in " * 2000 + "x")
    row = command("trace", "a.qet").stdout.splitlines()[1]
    assert "let x = |0> in let x = H x in let x = H x" in row
    assert row.endswith("…")
