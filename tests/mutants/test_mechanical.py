"""`qetcheck mutants --auto`, and the workers that both kinds of mutant run on."""

import json
import runpy
import subprocess
import sys

import pytest

from semantics.core.errors import InputError
from theorems.framework.properties import PROPERTIES
from theorems.framework.setup import Setup
from theorems.mechanical import trials
from theorems.mechanical.edits import edits, watch
from theorems.mechanical.targets import harmless, targets
from theorems.reference import REFERENCE

SOURCE = '''
def outer(scale):
    def inner(x: int = 3) -> "1 + 1":
        """1 + 2"""
        assert x < 9
        if x < 0:
            raise ValueError(f"{x + 1}")
        return "π" and (x -
                        scale)
    return inner

shifted = outer(10)
'''

PLUGIN = """
import os
from qetcheck.extend import *

@TRANSFORMER.rule(source.Tick)
def tick(qet, t, k):
    unused = 7
    while False:
        pass
    if False:
        os._exit(3)
    return cs.Add(cs.Real(1.0), qet.term(t.body, k))

@production(1)
def hint(g, scope, ty, size):
    return g.term(scope, ty, size - 1)

@mutant
@TRANSFORMER.rule(source.Tick)
def fatal(qet, t, k):
    "Kills its process."
    os._exit(3)
"""

OTHERS = tuple(name for name in REFERENCE[PROPERTIES] if name != "theorem-4.2")


def written(tmp_path, text):
    (path := tmp_path / "edited.py").write_text(text, encoding="utf-8")
    return str(path)


def mutants(*arguments):
    command = [sys.executable, "-m", "qetcheck", "mutants", "--jobs", "1", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def test_only_what_computes_is_edited(tmp_path):
    found = {(edit.old, edit.new) for edit in edits(written(tmp_path, SOURCE))}
    assert {new for old, new in found if old == "x < 0"} == {"True", "False", "x <= 0", "x > 0"}
    assert {new for old, new in found if old == "x - scale"} == {
        "x + scale",
        "x",
        "scale",
        "scale - x",
    }
    assert {old for old, _ in found} == {"x < 0", "0", "x - scale", "'π' and x - scale"}


def test_an_edit_reaches_closures_that_exist_and_can_be_switched_off(tmp_path):
    file, on = written(tmp_path, SOURCE), [True]
    shifted = runpy.run_path(file)["shifted"]
    (edit,) = [edit for edit in edits(file) if (edit.old, edit.new) == ("x - scale", "x")]
    edit.plant(lambda: on[0])
    assert (edit.line, edit.diff()[-1], shifted(4)) == (8, '+        return "π" and (x)', 4)
    on[0] = False
    assert shifted(4) == -6


def test_watching_reports_just_the_expressions_that_run(tmp_path):
    file, ran = written(tmp_path, SOURCE), set()
    shifted = runpy.run_path(file)["shifted"]
    found = edits(file)
    watch([edit.site for edit in found], lambda i: ran.add(found[i].old))
    with pytest.raises(ValueError, match="0"):
        shifted(-1)
    assert ran == {"x < 0", "0"}
    assert (shifted(4), "x - scale" in ran) == (-6, True)


def test_every_figure_is_edited_and_the_harmless_edits_exist():
    places = {edit.place for edit in targets(REFERENCE, ())}
    assert {"source/reduction", "source/typing", "cs/typing", "cs/denotation", "transformer"} <= {
        place.removeprefix("semantics/").removesuffix(".py") for place in places
    }
    listed = targets(REFERENCE, sorted({name.split()[0] for name in harmless()}))
    assert set(harmless()) - {edit.name for edit in listed} == set()
    assert len({edit.name for edit in listed}) == len(listed), "one entry would excuse two edits"


def test_survivors_are_shown_and_a_crash_is_caught(tmp_path):
    plugin = written(tmp_path, PLUGIN.replace("    while False:\n        pass\n", ""))
    skipping = [f"--skip-property={name}" for name in OTHERS]
    done = mutants("--auto", "--plugin", plugin, "--time", "0.3", "--json", *skipping)
    rows = {row["name"].partition(": ")[2]: row for row in json.loads(done.stdout)["edits"]}
    assert done.returncode == 1
    assert rows["7 → 8"]["diff"] == ["-    unused = 7", "+    unused = 8"]
    assert (rows["7 → 8"]["line"], rows["7 → 8"]["caught_by"]) == (7, None)
    assert rows["7 → 8"]["executed"] > 0 == rows["3 → 4"]["executed"]
    assert rows["False → True"]["caught_by"] == trials.DIES
    assert rows["1.0 → 0.0"]["caught_by"] not in (None, trials.DIES)
    assert not any("size" in name for name in rows)


def test_an_edit_that_hangs_is_caught(tmp_path, monkeypatch):
    plugin = written(tmp_path, PLUGIN)
    monkeypatch.setattr(trials, "CASE_SECONDS", 1.0)
    (edit,) = [edit for edit in edits(plugin) if edit.line == 8]
    search = trials.Search(Setup([plugin]), seed=1, seconds=60, skipped=OTHERS)
    outcome = trials.Trials(search).run(edit, {"theorem-4.2": [0]}, {"theorem-4.2": 1})
    assert outcome.caught_by == trials.HANGS


def test_a_plugin_that_fails_as_it_is_gets_no_score(tmp_path):
    setup = Setup([written(tmp_path, PLUGIN.replace("1.0", "2.0"))])
    with pytest.raises(InputError, match="fails with nothing edited"):
        trials.Trials(trials.Search(setup, seed=1, seconds=1))


def test_a_named_mutant_that_kills_its_worker_is_reported(tmp_path):
    done = mutants("fatal", "--plugin", written(tmp_path, PLUGIN), "--seeds", "1")
    assert done.returncode == 0
    assert "kills the worker" in done.stdout
    assert "survivors: none" in done.stdout


@pytest.mark.parametrize(("text", "message"), [(None, "no such file"), ("def (", "as Python")])
def test_what_cannot_be_edited_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        targets(REFERENCE, [written(tmp_path, text) if text else "nowhere.py"])
