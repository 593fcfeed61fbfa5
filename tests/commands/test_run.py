import json
import resource
import subprocess
import sys
from pathlib import Path

import pytest

import qetcheck

CASES = Path(__file__).parents[1] / "cases" / "run"


def test_json_has_the_promised_keys(command):
    done = command("run", CASES / "qwalk_identity.qet", "--json")
    report, half = json.loads(done.stdout), pytest.approx(0.5)
    assert (done.returncode, report["verdict"]) == (0, "agree")
    for side in ("operational", "denotational"):
        assert report[side]["cost"] == {"lower": "inf", "upper": "inf"}
        assert report[side]["termination"] == {"lower": half, "upper": half}
    assert report["operational"]["outcomes"] == [{"value": "|0>", "probability": half}]


def test_a_wide_gate_is_warned_of(command):
    done = command("run", CASES / "wide_gate_narrow_state.qet")
    assert done.returncode == 0
    assert "warning: a gate on 2 qubits (CNOT) met a state of 1" in done.stderr


def test_a_disagreement_is_status_1(command):
    done = command("run", CASES / "cointoss.qet", "--mutant", "drop-tick")
    assert done.returncode == 1
    assert "disagree" in done.stdout


def test_a_stuck_term_is_a_disagreement(command, tmp_path):
    (tmp_path / "a.qet").write_text("main = let x = 1 in (letrec f y = x) 0")
    done = command("run", "a.qet", "--mutant", "letrec-assumed-closed", "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (1, "disagree")


def test_undecided_is_status_3(command, tmp_path):
    (tmp_path / "wide.qet").write_text("main = |++> * |++>")
    done = command("run", "wide.qet", "--max-qubits", 3)
    assert done.returncode == 3
    assert "--max-qubits" in done.stderr
    assert command("run", "wide.qet", "--max-qubits", 4).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.qet"], "missing.qet: cannot read"),
        ([CASES / "cointoss.qet", "--cost", "t"], "--cost is for OpenQASM"),
        ([CASES / "cointoss.qet", "--mutant", "drop-tik"], "try drop-tick"),
    ],
)
def test_bad_input_is_status_2(command, arguments, cause):
    done = command("run", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert json.loads(command("run", *arguments, "--json").stdout)["error"] in done.stderr


def test_it_runs_under_a_cap_on_address_space():
    done = subprocess.run(
        [sys.executable, "-m", "qetcheck", "run", CASES / "cointoss.qet"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (700 << 20, 700 << 20)),
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr


def test_the_library_takes_openqasm_as_text():
    text = 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit q;\nt q;\nt q;\n'
    assert qetcheck.run(text, cost=["t"]).operational.cost.upper == 2
    with pytest.raises(qetcheck.InputError, match="OpenQASM"):
        qetcheck.run("main = tick 0", cost=["t"])


def test_a_choice_is_run_under_the_costliest_scheduler(command, tmp_path):
    (tmp_path / "a.qet").write_text("main = tick 0 || tick tick 1")
    plugin = Path(__file__).parents[2] / "examples" / "extensions" / "demonic_choice.py"
    report = json.loads(command("run", "a.qet", "--plugin", plugin, "--json").stdout)
    assert report["verdict"] == "agree"
    assert (
        report["denotational"]["cost"] == report["operational"]["cost"] == {"lower": 2, "upper": 2}
    )
    assert "greatest over schedulers" in report["warnings"][0]
