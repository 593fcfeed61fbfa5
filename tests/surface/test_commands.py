"""`qetcheck trace` and `qetcheck transform`."""

import json

import pytest
from typer.testing import CliRunner

from qetcheck.cli import app
from semantics.core.errors import InputError
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.modules import parse
from semantics.paper import PAPER

COINTOSS = """
gate Toss = X; H; Z
def cointoss : Q -o Q =
  letrec ct x = case tick (meas x) of { inj0(x0) -> x0 | inj1(x1) -> ct (Toss x1) }
"""
MAIN = "main = cointoss ket(1/2|001> + 1/sqrt(2)|011> + 1/2|100>)"


@pytest.fixture
def qetcheck(tmp_path):
    def run(command, text, *options):
        (tmp_path / "f.qet").write_text(text, encoding="utf-8")
        arguments = [command, str(tmp_path / "f.qet"), *options]
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout) if "--json" in options else result.stdout

    return run


def value(source, name="qet_main"):
    term = parse(source, PAPER).cs_definitions[name].term
    return Interpreter(PAPER, PAPER[STRUCTURES]["cost"]).evaluate(term, {}).value


def test_trace_names_each_rule_and_cost(qetcheck):
    report = qetcheck("trace", COINTOSS + MAIN, "--steps", "8", "--json")
    first = [(s["terms"][0]["rule"], s["terms"][0]["cost"]) for s in report["steps"][:4]]
    assert first == [("App.Letrec", 0), ("Tick", 1), ("Meas", 0), ("Case.Con", 0)]
    assert [e["probability"] for e in report["steps"][3]["terms"]] == pytest.approx([0.75, 0.25])
    assert (report["cost"], report["termination"]) == pytest.approx((1.25, 0.75))
    assert len(report["steps"]) == 9 and "--steps" in report["stopped"]


def test_trace_ends_when_every_term_is_a_value_and_merges_equal_ones(qetcheck):
    lines = qetcheck("trace", "main = case meas |+> of { inj0(_) -> tick 1 | _ -> tick 1 }")
    assert [line.split() for line in lines.splitlines()[-4:-2]] == [
        ["2", "0", "1", "Tick", "1", "tick", "1"],
        ["3", "1", "1", "value", "1"],
    ]
    assert lines.endswith("The expected cost is 1.\n")


def test_trace_stops_at_the_limit_on_qubits(qetcheck):
    report = qetcheck("trace", "main = |00> * |00>", "--max-qubits", "3", "--json")
    assert "3 qubits" in report["stopped"] and report["termination"] == 0


@pytest.mark.parametrize("options", [(), ("--simplify",)])
def test_what_transform_prints_reads_back_with_the_expected_cost(qetcheck, options):
    assert value(qetcheck("transform", COINTOSS + MAIN, *options)) == pytest.approx(1.5)
    report = qetcheck("transform", COINTOSS + MAIN, "--json", *options)
    assert value(f"cs qet_main : {report['type']} = {report['term']}") == pytest.approx(1.5)


def test_transform_needs_no_main_and_can_show_one_def(qetcheck):
    form = "letrec ct x k = 1 +^ (k (M0 x) +[p0(x)] ct (Toss (M1 x)) k)"
    assert form in qetcheck("transform", COINTOSS, "--simplify")
    source = qetcheck("transform", COINTOSS, "cointoss")
    assert value(source + "cs c = cointoss_cost |1>", "c") == pytest.approx(3)
    with pytest.raises(InputError, match="cointoss"):
        qetcheck("transform", COINTOSS, "cointos")


def test_transform_uses_the_files_own_substitution_and_continuation(qetcheck):
    text = r"given x : Q = |1>  main = tick H x  continuation = \y. 0 +[p0(y)] 5"
    assert value(qetcheck("transform", text)) == pytest.approx(3.5)
