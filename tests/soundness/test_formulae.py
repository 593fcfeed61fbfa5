"""The cases of the prover's properties can be stored, and its model knows what it does not."""

from fractions import Fraction

import pytest

from generators.options import Options
from semantics.core.errors import OutOfBudget
from theorems.framework.properties import PROPERTIES
from theorems.framework.schedule import case_of
from theorems.prover import model
from theorems.prover.validity import QUESTIONS
from theorems.prover.values import valuations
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


@pytest.mark.parametrize("formula", ["1 + exp(0 - 1000 * r) = 1", "forall n : Nat. 0 <= n * r"])
def test_the_model_does_not_guess(formula):
    with pytest.raises(OutOfBudget):
        holds(formula)
