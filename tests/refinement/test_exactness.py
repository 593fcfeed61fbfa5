"""What *proved* and *refuted* mean: slack, rounded literals and the limit on time."""

import json
import signal
import subprocess
import sys
import time

import pytest

from qetcheck import verifying
from qetcheck.verifying import verify
from semantics.notation.modules import parse
from semantics.paper import PAPER

PRELUDE = """
def toss : (Q -o Q) => Nat => Nat =
  \\u. letrec f n = case tick (meas (u |0>)) of { inj0(_) -> n | inj1(_) -> f n }
"""
HARD = """
def id : Nat => Nat = \\n. n
claim forall a b c : {z : Nat | z >= 1}. cost(tick (id a)) <= (a*a*a + b*b*b - c*c*c)^2
"""


def outcome(gate, bound, **options):
    claim = f"claim cost(toss (\\x. {gate} x) 0) <= {bound}"
    return verify(PAPER, parse(PRELUDE + claim, PAPER), **options)[0]


@pytest.mark.parametrize(
    ("gate", "bound"),
    [
        ("H", "2"),
        ("gate(H; T; H)", "4 - 2 * sqrt(2)"),
        ("Ry(pi/8)", "1 / cos(pi/16)^2"),
        ("Ry(2*pi/7)", "1 / cos(pi/7)^2"),
        ("Ry(2 * acos(2^(-1/3)))", "2^(2/3)"),
    ],
)
def test_a_tight_algebraic_bound_has_no_slack_and_nothing_less_holds(gate, bound):
    assert outcome(gate, bound).slack == 0
    assert outcome(gate, f"{bound} - 1e-60").verdict == "refuted"


def test_a_tight_transcendental_bound_has_at_most_the_stated_slack():
    assert outcome("Ry(1)", "1 / cos(1/2)^2").slack in (0, 1e-20)
    assert outcome("Ry(1)", "1 / cos(1/2)^2 - 1e-60").verdict == "refuted"


def test_a_claim_that_fails_by_rounding_gives_the_least_tolerance_that_proves_it():
    failed = outcome("H", "1.999999997")
    assert (failed.verdict, failed.nearly.slack) == ("refuted", 1e-8)
    assert outcome("H", "1.999999997", tolerance=1e-8).slack == 1e-8
    assert outcome("H", "1.999999997", tolerance=1e-9).verdict == "refuted"
    assert outcome("H", "2", tolerance=1e-8).slack == 0
    assert outcome("H", "1.99").nearly is None


def test_a_refutation_shows_enough_digits():
    text = outcome("H", "2 - 1e-20").counterexample.text
    assert text == "running gives 2, and the bound is 1.99999999999999999999"


def test_a_rounded_matrix_is_said_to_stand_for_an_exact_one():
    h = "0.7071067812"
    found = outcome(f"gate([[{h}, {h}], [{h}, -{h}]])", "2")
    assert found.slack == 0
    assert "[[sqrt(2)/2, sqrt(2)/2], [sqrt(2)/2, -sqrt(2)/2]]" in found.rounded[0]
    assert outcome("H", "2").rounded == []


def test_the_json_states_slack_and_what_holds(command, tmp_path):
    claims = [f"claim cost(toss (\\x. H x) 0) <= {bound}\n" for bound in ("2", "1.9999999")]
    (tmp_path / "a.qet").write_text(PRELUDE + "".join(claims), encoding="utf-8")
    tight, short = json.loads(command("verify", "a.qet", "--json").stdout)["claims"]
    assert tight["slack"] == 0
    assert short["holds"] == {"slack": 1e-7, "bound": "(1 + 1e-07) * 1.9999999"}
    assert command("verify", "a.qet", "--tolerance", "1e-7").returncode == 0


@pytest.mark.parametrize("slack", ["-1", "nan", "inf"])
def test_a_tolerance_is_a_finite_number_that_is_not_negative(command, slack):
    done = command("verify", "a.qet", f"--tolerance={slack}")
    assert (done.returncode, "--tolerance" in done.stderr) == (2, True)


def test_with_no_time_nothing_is_claimed():
    found = outcome("H", "2", seconds=0)
    assert (found.verdict, found.reason) == ("unknown", "the time ran out")


def test_work_that_ignores_its_deadline_is_left_behind(monkeypatch):
    released = []

    def stubborn(*arguments):
        while not released:
            pass

    monkeypatch.setattr(verifying, "assumed", stubborn)
    try:
        assert outcome("H", "2", seconds=0).verdict == "unknown"
    finally:
        released.append(True)


def test_an_interrupt_ends_verify_while_z3_is_at_work(tmp_path):
    (tmp_path / "a.qet").write_text(HARD, encoding="utf-8")
    announcing = (
        "import z3; check = z3.Solver.check;"
        "z3.Solver.check = lambda solver: print(flush=True) or check(solver);"
        "from qetcheck.__main__ import main; main()"
    )
    arguments = [sys.executable, "-c", announcing, "verify", tmp_path / "a.qet", "--time", "600"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
        assert process.returncode == 130
