"""The cases of the prover's properties can be stored, and its model knows what it does not."""

import itertools
from fractions import Fraction

import pytest

from generators.options import Options
from oracles.prover import model
from oracles.prover.values import small, valuations
from semantics.core.errors import OutOfBudget
from semantics.core.types import Q
from theorems.framework.properties import PROPERTIES
from theorems.framework.schedule import case_of
from theorems.prover.domain import QUESTIONS
from theorems.prover.readings import readings
from theorems.reference import REFERENCE


@pytest.mark.parametrize("name", ["validity", "inequalities", "linearisation"])
def test_a_stored_case_is_read_and_means_the_same(name):
    def truth(case):
        q = QUESTIONS.instance(case)
        try:
            return [q.fails_at(rho) for rho in points]
        except OutOfBudget:
            return None

    for k in range(40):
        case = case_of(REFERENCE[PROPERTIES][name], REFERENCE, Options(), 1, k)
        text, theory = QUESTIONS.show(REFERENCE, case), case.kernel(REFERENCE).theory
        points = valuations(theory.signature, case.claim.judgment.theta.skeleton)[::5]
        before, after = truth(case), truth(QUESTIONS.read(REFERENCE, text, "case.qet"))
        assert None in (before, after) or before == after, text


def test_a_high_power_of_an_expectation_is_refused_before_its_matrix_is_built():
    text = "claim assume x : Q |- 0.0 : {z : K | (tr(ZZ, x)^8)^4 <= 1}"
    verdict = REFERENCE[PROPERTIES]["linearisation"].check(
        REFERENCE, QUESTIONS.read(REFERENCE, text, "case.qet")
    )
    assert not verdict.failed


def holds(formula):
    case = QUESTIONS.read(
        REFERENCE, f"claim assume r : R |- 0.0 : {{z : K | {formula}}}", "case.qet"
    )
    return model.holds(QUESTIONS.instance(case).goal, {"r": Fraction(2)})


@pytest.mark.parametrize(
    "formula",
    [
        "sqrt(r) < 1.4142135623730950489",
        "not sqrt(r) < 1.4142135623730950488",
        "sqrt(r) * sqrt(r) = r",
        "not sqrt(r + 1e-40) * sqrt(r) = r",
        "cos(pi / r) * inf = 0",
        "(0 - r)^(r / 4) = 0 and (0 - r)^(r + 1) = -8 and (r - r)^(r - r) = 1",
        "p1(H (T (H |0>))) = (r - sqrt(r)) / 4",
        "tr(Y, S (H |0>)) = r - 1 and tr(ZZ, |0>) = 0",
        "[M1 |0>] = |0> and [Z |1>] = |1> and [Z |+>] != |+>",
        "forall n : Nat. n != s(n)",
        "not (forall n : Nat. s(n) != s(s(0)))",
    ],
)
def test_the_model_knows(formula):
    assert holds(formula)


@pytest.mark.parametrize(
    "formula",
    [
        "1 + exp(0 - 1000 * r) = 1",
        "forall n : Nat. 0 <= n * r",
        "p0(iterate(9, \\x. x * x, |+>)) <= r",
    ],
)
def test_the_model_does_not_guess(formula):
    with pytest.raises(OutOfBudget):
        holds(formula)


def test_states_that_only_floats_take_for_equal_raise_no_alarm():
    text = "claim assume x : Q, y : Q |- 0.0 : {z : K | (if x = y then 1 else 0) <= 1}"
    case = QUESTIONS.read(REFERENCE, text, "case.qet")
    theory, q = case.kernel(REFERENCE).theory, QUESTIONS.instance(case)
    x, y = next((x, y) for x, y in itertools.combinations(small(theory.signature, Q), 2) if x == y)
    rho = {"x": x, "y": y}
    assert not model.holds(q.goal.left.condition, rho)
    assert all(right for _, _, right in readings(theory, q.theta.skeleton, q.goal, [rho]))


def test_a_goal_that_the_model_cannot_work_out_wherever_the_facts_hold_is_undecided():
    text = "claim assume r : R, r = 40 |- 0.0 : {z : K | exp(0 - 1000 * r) = exp(0 - 1000 * r)}"
    case = QUESTIONS.read(REFERENCE, text, "case.qet")
    assert not REFERENCE[PROPERTIES]["validity"].check(REFERENCE, case).decided


def test_a_reading_that_runs_out_of_time_is_undecided(monkeypatch):
    case = QUESTIONS.read(REFERENCE, "claim assume n : Nat |- 0.0 : {z : K | true}", "case.qet")
    linearisation = REFERENCE[PROPERTIES]["linearisation"]
    assert linearisation.check(REFERENCE, case).decided
    monkeypatch.setattr("theorems.prover.validity._SECONDS", -1.0)
    assert not linearisation.check(REFERENCE, case).decided


def test_an_equation_between_iterated_states_is_not_read_as_two_inequalities():
    text = "claim assume n : Nat |- 0.0 : {z : K | [iterate(n, \\x. H x, |0>)] = |1>}"
    case = QUESTIONS.read(REFERENCE, text, "case.qet")
    assert REFERENCE[PROPERTIES]["sequents"].check(REFERENCE, case).status == "agree"
