"""Inputs, outputs, and the short cuts that `run` takes with a circuit."""

import json
import math

import numpy as np
import pytest

from qetcheck.loading import load_text
from qetcheck.qasm import compile_qasm
from semantics.core.budget import Budget
from semantics.core.errors import InputError
from semantics.paper import PAPER

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; '
TOSSED = "qubit q; def toss(qubit a) -> bool { reset a; h a; return measure a; } "


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        ("bit c; output int[4] n; output bool b; b = toss(q); n -= b;", ["n=0 b=0", "n=-1 b=1"]),
        ("int n = 5; bit c = toss(q); bit[0] none;", ["c=0", "c=1"]),
        ("const int k = 1; duration d; uint n = 5; { bit c; } n += toss(q);", ["n=5", "n=6"]),
        ("angle[2] a; if (toss(q)) a = pi;", ["a=0.0", f"a={math.pi}"]),
        ("float f = 1.5; if (toss(q)) end; f = -2; int n = 1;", ["f=1.5 n=0", "f=-2.0 n=1"]),
        ("array[int, 2, 1] a; a[1, 0] = toss(q);", ["a={{0},{0}}", "a={{0},{1}}"]),
    ],
)
def test_what_the_outcome_is(solve, text, outcomes):
    assert solve(TOSSED + text).outcomes == pytest.approx(dict.fromkeys(outcomes, 0.5))


@pytest.mark.parametrize(
    ("ty", "given", "shown"),
    [
        ("float[64]", "pi/2 - 1/2", str(math.pi / 2 - 0.5)),
        ("float", np.float64(-1e-7), "-1e-07"),
        ("angle[4]", -math.pi, str(math.pi)),
        ("int[4]", -8, "-8"),
        ("uint", "+3", "3"),
        ("bool", True, "1"),
        ("bit[4]", "0110", "0110"),
        ("bit[4]", 10, "1010"),
        ("array[int, 2, 2]", np.array([[1, 2], [3, -4]]), "{{1,2},{3,-4}}"),
    ],
)
def test_inputs(solve, ty, given, shown):
    text = f"input {ty} θ; {ty} y = θ; def f() {{ θ; }} f();"
    assert solve(text, imported=False, inputs={"θ": given}).outcomes == {f"y={shown}": 1}


@pytest.mark.parametrize(
    ("ty", "inputs", "cause"),
    [
        ("int[4]", {"n": 8}, r"not a value of type int\[4\]"),
        ("int", {"n": "1/2"}, "not a value of type"),
        ("bool", {"n": 2}, "not a value of type bool"),
        ("bit[4]", {"n": "10"}, "different widths"),
        ("float", {"n": "1; x q"}, "--input n=1; x q: syntax error"),
        ("float", {"n": "0,5"}, "syntax error"),
        ("float", {"n": ""}, "syntax error"),
        ("float", {"n": math.nan}, "unknown name nan"),
        ("bit", {"n": "measure q"}, "not covered here"),
        ("array[int, 2]", {"n": [1]}, "must list 2 values"),
        ("int", {"n": 1, "N": 1}, "--input: unknown input N; did you mean n"),
    ],
)
def test_bad_inputs(ty, inputs, cause):
    with pytest.raises(InputError, match=cause):
        compile_qasm(f"qubit q; input {ty} n;", inputs=inputs)


def test_the_commands_take_inputs_and_warn(command, tmp_path):
    text = "input int n; qubit q; rx(n / 2 * tau) q; bit c = measure q;"
    (tmp_path / "a.qasm").write_text(HEADER + text)
    for flags, value, warnings in (([], "c=0", 1), (["--division", "real"], "c=1", 0)):
        for name in ("import", "run"):
            done = command(name, "a.qasm", "--input", "n=1", "--json", *flags)
            report = json.loads(done.stdout)
            assert len(report["warnings"]) == done.stderr.count("warning: line 1") == warnings
        assert report["operational"]["outcomes"] == [{"value": value, "probability": 1}]
    for flags in ([], ["--input", "n"], ["--input", "n=1", "--division", "float"]):
        assert command("run", "a.qasm", *flags).returncode == 2


def test_a_count_of_rounds_leaves_the_cost_exact():
    loaded = load_text(HEADER + TOSSED + "uint[16] n; while (toss(q)) n += 1;", PAPER)
    run = loaded.run(PAPER, Budget(configurations=40))
    assert (run.verdict, run.method) == ("agree", "solved")
    assert run.denotational.cost.upper == run.denotational.cost.lower == pytest.approx(2)
    listed = run.operational.outcomes
    assert [(o.value, o.probability) for o in listed[:2]] == [
        ("n=0", pytest.approx(0.5)),
        ("n=1", pytest.approx(0.25)),
    ]
    assert f"at most {1 - sum(o.probability for o in listed):.2g} in all" in run.warnings[0]


ENDINGS = {
    "in another order": "c = measure q[3:-1:0];",
    "some of them": "c[0] = measure q[2]; c[3] = measure q[0]; measure q[1];",
    "twice": "c = measure q; bit[4] d = measure q;",
    "between gates": "c[0] = measure q[0]; h q[1]; cx q[1], q[2]; c[1:2] = measure q[1:2];",
    "with gates after": "x q; c = measure q; x q; reset q[0];",
    "some not last": "c = measure q; cx q[0], q[1]; reset q[2]; bit[2] d = measure q[1:2];",
    "with sums after": "c = measure q; output int n; n = popcount(c) - 2; output bit b; b = n < 0;",
    "after a branch": "c[0] = measure q[0]; if (c[0]) h q[1]; bit[4] d = measure q; d ^= c;",
    "after a loop": "while (!c[0]) { reset q[0]; h q[0]; c[0] = measure q[0]; } c = measure q;",
    "one end of several": "c[0] = measure q[0]; if (c[0]) end; c = measure q;",
    "after an error": "c[0] = measure q[0]; int n = 1 / int(c[0]); c[1:3] = measure q[1:3];",
    "wide, and partly known": "qubit[4] r; x r[1]; cx q[0], r[2]; bit[4] d = measure r;",
}


@pytest.mark.parametrize("name", ENDINGS)
def test_final_measurements_are_read_off_as_they_would_be_reduced(monkeypatch, name):
    monkeypatch.setattr("qetcheck.qasm.back.ending._FEW", 0)
    start = "qubit[4] q; bit[4] c; for int i in [0:3] { ry(i + 1) q[i]; cx q[i], q[i - 1]; } "
    loaded = load_text(HEADER + start + ENDINGS[name], PAPER, ["measure", "x", "reset"])
    short, whole = loaded.run(PAPER), loaded.run(PAPER, whole=True)
    assert short.final_measurements
    assert not whole.final_measurements
    assert (short.verdict, short.method) == ("agree", "solved")
    assert short.denotational.cost.upper == pytest.approx(whole.denotational.cost.upper)
    ours, theirs = (
        {o.value: o.probability for o in r.operational.outcomes} for r in (short, whole)
    )
    assert ours == pytest.approx(theirs)


def test_run_says_what_it_compared_and_cuts_a_long_list(command, tmp_path):
    (tmp_path / "a.qasm").write_text(HEADER + "qubit[9] q; h q[0:4]; bit[9] c = measure q;")
    text = command("run", "a.qasm").stdout
    assert "16 more, which --json lists" in text
    assert "up to the 9 final measurements" in text
    report = json.loads(command("run", "a.qasm", "--json").stdout)
    assert (len(report["operational"]["outcomes"]), report["final_measurements"]) == (32, 9)
    assert command("run", "a.qasm", "--mutant", "drop-tick").returncode == 1
