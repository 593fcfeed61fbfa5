"""The paper's three examples."""

import math
from pathlib import Path

import numpy as np
import pytest

from qetcheck.verifying import verify
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.data import natural
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.prover.search.checking.instances import stated_bound
from semantics.refinement.logic.interpretation import number

EXAMPLES = Path(__file__).parents[2] / "examples"


def outcomes(text):
    return verify(PAPER, parse(text, PAPER), seconds=60)


def example(name):
    return (EXAMPLES / f"{name}.qet").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["cointoss", "qwalk", "grover"])
def test_every_claim_is_proved(name):
    assert {outcome.verdict for outcome in outcomes(example(name))} == {"proved"}


def test_the_signature_of_cointoss_takes_the_rules_that_the_paper_uses():
    rules = {step.rule for step in outcomes(example("cointoss"))[1].derivation.steps()}
    assert " ".join(sorted(rules - {""})) == "abs add app ax ba bary meas real rec sub un"


def test_qwalk_is_instantiated_rather_than_specialised():
    rules = {step.rule for step in outcomes(example("qwalk"))[2].derivation.steps()}
    assert {"inst", "gen", "rec"} <= rules
    assert "spec" not in rules


def test_the_printed_type_of_qwalk_is_not_accepted():
    printed = example("qwalk").replace("forall y : Q. ", "").replace("M1(y)", "M1(x)")
    printed = printed.replace("[p0(y)] z] <= c(y)", "[p0(x)] z] <= c(x)")
    assert outcomes(printed)[1].verdict == "unknown"


def grover(n):
    """A search for 1…1 among 2ⁿ items, with qubit n for the oracle."""
    oracle = np.eye(2 ** (n + 1), dtype=int)[[*range(2 ** (n + 1) - 2), -1, -2]]
    diffusion = 2 / 2**n - np.eye(2**n)
    error, state = "0", "x"
    states = [state := state if k == 0 else f"(SWAP@(0,{k}) (M1 {state}))" for k in range(n)]
    for state in reversed(states):
        error = f"(1 +[p0({state})] {error})"
    start = f"|{'+' * n}->"
    rounds = f"iterate(i, \\x. G (Oracle x), {start})"
    return f"""
        gate Oracle = {oracle.tolist()}
        gate G = {diffusion.tolist()}
        cs err : Q => K = \\x. {error}
        def grover : Nat => Q = letrec g m = case m of {{ 0 -> {start} | s(j) -> G (Oracle (g j)) }}
        claim grover : forall c : Q => K. (i : Nat) => ((x : Q) => {{z : K | z <= c(x)}})
          => {{z : K | z <= c({rounds})}} in probability
        claim forall i : Nat. probability(grover i, err) <= err({rounds})
    """


@pytest.mark.parametrize("n", range(1, 6))
def test_the_error_of_grover_for_every_number_of_rounds(n):
    signature, instance = outcomes(grover(n))
    assert (signature.verdict, instance.verdict) == ("proved", "proved")
    d, bound = Interpreter(PAPER, PAPER[STRUCTURES]["probability"]), instance.claim.judgment.type
    for i in range(12):
        error = math.cos((2 * i + 1) * math.asin(2 ** (-n / 2))) ** 2
        found = number(d, d.denote(stated_bound(bound), {"i": natural(i)}))
        assert found == pytest.approx(error, abs=1e-12)


@pytest.mark.parametrize(("n", "i"), [(2, 1), (3, 2), (4, 3), (5, 4)])
def test_the_closed_form_of_that_error_is_proved_and_nothing_less(n, i):
    claim = f"claim probability(grover {i}, err) <= cos({2 * i + 1} * asin(2^(-{n}/2)))^2"
    text = grover(n).partition("claim")[0] + f"{claim}\n{claim} - 1e-8"
    assert [outcome.verdict for outcome in outcomes(text)] == ["proved", "refuted"]
