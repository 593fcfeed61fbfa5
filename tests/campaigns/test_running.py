"""What a campaign counts, finds and concludes."""

import json
from collections import Counter
from pathlib import Path

import pytest

from qetcheck.campaigns import fuzz
from qetcheck.campaigns.cases import EPOCH, varied
from qetcheck.campaigns.launch import Request, launch
from qetcheck.campaigns.outline import Outline
from qetcheck.campaigns.record import quantile
from qetcheck.campaigns.settings import Limits
from qetcheck.reports.summary import summary
from semantics.core.errors import InputError
from theorems.framework.setup import Setup


def test_results_do_not_depend_on_the_number_of_workers(essence):
    def run(jobs):
        limits = Limits(programs=EPOCH + 60)
        request = Request(limits, 5, ["theorem-4.2"], mutant="drop-tick", size=10, jobs=jobs)
        return essence(summary(launch(request)))

    alone = run(1)
    assert alone == run(2)
    assert alone["programs"] == EPOCH + 60
    [found] = alone["counterexamples"]
    assert found["failures"] == alone["failed"] > 50
    assert found["size"] <= 3
    assert len(found["path"].splitlines()[-1]) < 30, "the file holds the shrunk program"
    assert "transformer.Tick" in found["suspects"]


def test_a_run_of_everything_holds_and_counts_programs_apart(command):
    run = command("fuzz", "--programs", 60, "--seed", 1, "--jobs", 1, "--json")
    report = json.loads(run.stdout)
    assert (run.returncode, run.stderr, report["interrupted"]) == (0, "", False)
    assert report["programs"] == 60 == sum(report["sizes"].values())
    assert report["cases"] == sum(p["programs"] for p in report["properties"].values())
    sizes = Counter({int(size): n for size, n in report["sizes"].items()})
    assert quantile(sizes, 0.25) <= 12, "it begins with the smallest"
    assert quantile(sizes, 0.9) >= 40, "and yet reaches full size"
    assert report["rules"]["transformer.Meas"] > 0
    assert report["unreached"] == [rule for rule, n in report["rules"].items() if not n]
    assert Path(report["out"], "campaign.sqlite").is_file()


def test_fail_fast_stops_at_the_first_failure(plugin):
    path = plugin('return disagree("m", "k") if program.size() % 16 == 0 else agree("m")')
    result = fuzz(properties="planted", plugins=path, seed=1, jobs=2, fail_fast=True, shrink_time=0)
    [failure] = result.counterexamples
    assert not result
    assert failure.path.name == f"planted-{result.programs - 1}.qet"
    assert "planted fails" in failure.report


def test_an_exception_is_a_finding_and_printing_does_not_spoil_json(plugin, start):
    path = plugin('print("noise")', "return 1 / 0")
    flags = ["--plugin", path, "--property", "planted", "--programs", 5, "--size", 5]
    run = start(*flags, "--seed", 1, "--jobs", 1, "--json")
    [found] = run.json()["counterexamples"]
    assert run.process.returncode == 1
    assert (found["kind"], found["failures"]) == ("ZeroDivisionError in planted", 5)


def test_hardly_anything_decided_is_no_pass(plugin, checked):
    path = plugin('return undecided("no") if program.size() % 10 else agree("m")')
    report = summary(checked(60, "planted", plugins=path))
    assert report["decided"] > 0
    assert report["verdict"] == "undecided"
    assert report["properties"]["planted"]["reasons"] == {"no": report["undecided"]}


@pytest.mark.parametrize("limit", [{"programs": 0}, {"time": 0}])
def test_nothing_checked_is_no_pass(limit):
    result = fuzz(**limit)
    assert (result.verdict, result.programs) == ("undecided", 0)


def test_a_named_property_that_had_no_case_is_no_pass(checked):
    record = checked(1, "theorem-4.2", "progress")
    assert (record.conclusion(), record.total().decided) == ("undecided", 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"properties": "theorem-42"}, "try theorem-4.2"),
        ({"properties": "subject"}, "needs --against"),
        ({"mutant": "drop-tik"}, "drop-tick"),
        ({"plugins": "missing.py"}, "missing.py"),
        ({"against": "./no-such-subject"}, "was not found"),
        ({"against": "'open"}, "no closing quotation"),
        ({"against": " "}, "needs a command"),
        ({"skip_properties": "limit"}, "try limits"),
        ({"properties": "limits", "skip_properties": "limits"}, "leaves no property"),
        ({"exhaustive": 0}, "--exhaustive must be from 1"),
        ({"exhaustive": 3, "programs": 5}, "takes no --programs"),
        ({"exhaustive": 3, "properties": "limits"}, "limits has other cases"),
        ({"jobs": 0}, "--jobs"),
        ({"programs": -1}, "--programs"),
        ({"time": float("nan")}, "--time"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        fuzz(**arguments)
    assert not list(tmp_path.iterdir())


def test_a_campaign_says_that_it_needs_posix(monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "win32")
        with pytest.raises(InputError, match="needs POSIX"):
            fuzz()
    assert not list(tmp_path.iterdir())


def test_weights_vary_between_epochs():
    calculus = Setup().calculus()
    assert varied(calculus, 1, 0) == {}
    assert varied(calculus, 1, 1) == varied(calculus, 1, 1) != varied(calculus, 1, 3)


def test_other_cases_ride_along_with_the_programs():
    outline = Outline({}, ["a", "law", "a", "law"], ["a"], [], {})
    assert [outline.end(n) for n in range(5)] == [0, 1, 3, 5, 7]


def test_quantiles():
    sizes = Counter({1: 1, 5: 3, 90: 1})
    assert [quantile(sizes, share) for share in (0.1, 0.5, 1)] == [1, 5, 90]


def test_workers_use_the_checkout_that_started_them_and_not_an_installed_one(
    plugin, start, tmp_path
):
    root, checkout = Path(__file__).parents[2], tmp_path / "checkout"
    checkout.mkdir()
    for name in ("semantics", "generators", "oracles", "theorems", "qetcheck"):
        (checkout / name).symlink_to(root / name)
    path = plugin("import qetcheck", 'return agree("m", qetcheck.__file__)')
    flags = ["--plugin", path, "--property", "planted", "--programs", 1, "--jobs", 1, "--json"]
    report = start(*flags, "--out", tmp_path / "c", cwd=checkout).json()
    assert list(report["properties"]["planted"]["tags"]) == [f"{checkout}/qetcheck/__init__.py"]
