"""Results at the Python prompt and in a notebook."""

from pathlib import Path

import pytest

import qetcheck

COINTOSS = Path(__file__).parents[2] / "examples" / "cointoss.qet"
LONG = "main : Nat = let `<i>` = 0 in " + "tick " * 300 + "`<i>`"

RESULTS = {
    "run": lambda: (qetcheck.run(qetcheck.parse(COINTOSS).main), "1.5"),
    "verify": lambda: (qetcheck.verify(COINTOSS)[0], "proved"),
    "infer": lambda: (qetcheck.infer(COINTOSS, "cointoss"), "1 + 2 * p1(x)"),
    "trace": lambda: (qetcheck.trace(LONG), "tick"),
    "transform": lambda: (qetcheck.transform(LONG), "1 +^"),
    "explain": lambda: (qetcheck.explain(LONG, mutant="drop-tick"), "transformer.Tick"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_short_and_says_what_it_found(name):
    result, gist = RESULTS[name]()
    for shown in (repr(result), result._repr_html_()):
        assert gist in shown and len(shown) < 5000
    assert "<i>" not in result._repr_html_()


def test_openqasm_inputs_reach_every_function():
    source = "OPENQASM 3;\ninput int n; qubit q; bit c; for int i in [1:n] { c = measure q; }"
    assert qetcheck.run(source, inputs={"n": 3}).operational.cost.upper == 3
    assert qetcheck.trace(source, steps=999, inputs={"n": 2}).stages[-1].cost == 2
    assert "qet_main" in str(qetcheck.transform(source, inputs={"n": 1}))
