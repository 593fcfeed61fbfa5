"""Every erratum is confirmed by running it, and the command can fail."""

import json
import math
from pathlib import Path

import attrs
import pytest
from typer.testing import CliRunner

from qetcheck.cli import app
from semantics.core.errors import InputError
from theorems.errata import ERRATA
from theorems.errata.entries import Experiment
from theorems.errata.findings import examine
from theorems.reference import REFERENCE

RUNNABLE = [name for name, entry in ERRATA.items() if isinstance(entry.experiment, Experiment)]


def errata(*arguments):
    return CliRunner().invoke(app, ["errata", *arguments])


@pytest.mark.parametrize("name", RUNNABLE)
def test_printed_reading_fails_and_corrected_one_holds(name):
    printed, corrected = examine(REFERENCE, ERRATA[name]).outcomes
    assert (printed.holds, corrected.holds) == (False, True), (printed, corrected)


@pytest.mark.parametrize(
    ("name", "key", "printed", "corrected"),
    [
        ("qwalk-type", "the premise on F", "proved", "refuted"),
        ("qwalk-type", "the type, by figure 9", "not derived", "derived"),
        ("qwalk-type", "c(|+⟩)", 1, 1),
        ("qwalk-type", "⟦QWALK |+⟩ F⟧", math.inf, math.inf),
        ("qwalk-type", "ecost(main)", math.inf, math.inf),
        ("ecost-indices", "ecost", 2, 1),
        ("gate-extension", "ecost", math.inf, 3),
        ("sequence-order", "denotational", "{pair(false, true): 1}", "{pair(true, false): 1}"),
        ("case-capture", "denotational", "{1: 1}", "{0: 1}"),
        ("grover-error", "err", 0.5, 0),
    ],
)
def test_values(name, key, printed, corrected):
    found = [outcome.values[key] for outcome in examine(REFERENCE, ERRATA[name]).outcomes]
    assert found == [pytest.approx(printed), pytest.approx(corrected)]


@pytest.mark.parametrize("order", [(0, 0), (1, 1), (1, 0)])
def test_only_a_failure_that_the_correction_mends_confirms(order):
    entry = ERRATA["sequence-order"]
    readings = tuple(entry.experiment.readings[i] for i in order)
    changed = attrs.evolve(entry, experiment=attrs.evolve(entry.experiment, readings=readings))
    assert examine(REFERENCE, changed).verdict == "unconfirmed"


def test_a_broken_experiment_confirms_nothing():
    entry = ERRATA["ecost-indices"]
    broken = attrs.evolve(entry.experiment, readings=(None, sum))
    finding = examine(REFERENCE, attrs.evolve(entry, experiment=broken))
    assert finding.verdict == "unconfirmed"
    assert "could not be run" in finding.text()


def test_json_has_every_entry():
    result = errata("--json")
    report = json.loads(result.stdout)
    assert result.exit_code == 0
    assert [entry["name"] for entry in report["errata"]] == list(ERRATA)
    not_run = len(ERRATA) - len(RUNNABLE)
    assert report["summary"] == {"confirmed": len(RUNNABLE), "unconfirmed": 0, "not run": not_run}
    assert report["errata"][0]["printed"]["values"]["ecost(main)"] == "inf"


def test_a_bug_in_the_corrected_rules_fails_the_command():
    result = errata("case-numbering", "--mutant", "drop-tick")
    assert result.exit_code == 1
    assert "1 unconfirmed" in result.stdout


def test_running_nothing_is_undecided():
    assert errata("case-context").exit_code == 3


def test_an_unknown_name_suggests_the_nearest():
    error = errata("qwalk").exception
    assert isinstance(error, InputError)
    assert "qwalk-type" in str(error)


def test_the_manual_has_every_entry():
    page = (Path(__file__).parents[2] / "docs" / "errata.md").read_text(encoding="utf-8")
    assert [name for name in ERRATA if f"`{name}`" not in page] == []
