"""The kernel accepts what the checker builds, and nothing that has been tampered with."""

import attrs
import pytest

from semantics.cs import syntax as cs
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.prover.search.checking.checker import Checker
from semantics.prover.trusted.kernel import Kernel, Proof, loosened
from semantics.refinement.logic.syntax import at_most
from semantics.refinement.rules.judgments import (
    Derivation,
    Inadmissible,
    Rejected,
    Subtyping,
    Typing,
    Valid,
)

COINTOSS = "letrec ct x = 1 +^ (0 +[p0(x)] ct (H (M1 x)))"


def judgment(text):
    return parse(f"claim {text}", PAPER).claims[0].judgment


def kernel():
    return Kernel(PAPER, parse("", PAPER).signature)


def tossing(formula):
    return judgment(f"{COINTOSS} : (x : Q) => {{z : K | {formula}}}")


def rebuilt(derivation, change):
    premises = tuple(rebuilt(premise, change) for premise in derivation.premises)
    return change(attrs.evolve(derivation, premises=premises))


@pytest.fixture
def derivation():
    return Checker(kernel()).derive(tossing("z <= 1 + 2 * p1(x)"))


def test_it_accepts_a_derivation_of_its_own_conclusion_only(derivation):
    kernel().check(derivation, derivation.conclusion)
    with pytest.raises(Rejected, match="another judgment"):
        kernel().check(derivation, tossing("z <= 1 + p1(x)"))


def test_a_changed_conclusion_is_rejected(derivation):
    false = tossing("z <= 1 + p1(x)")
    for forged in (
        attrs.evolve(derivation, conclusion=false),
        attrs.evolve(derivation, conclusion=false, witnesses=(false.type,)),
    ):
        with pytest.raises(Rejected):
            kernel().check(forged, false)


@pytest.mark.parametrize("rule", ["rec", "abs", "sub", "add", "bary", "app", "un", "ba"])
def test_no_premise_may_be_left_out(derivation, rule):
    def dropping(step):
        return attrs.evolve(step, premises=step.premises[:-1]) if step.rule == rule else step

    with pytest.raises(Rejected, match="wrong premises"):
        kernel().check(rebuilt(derivation, dropping), derivation.conclusion)


def test_validity_is_decided_again():
    false = tossing("z <= 1 + p1(x)")
    credulous = kernel()
    honest = credulous.premises
    credulous.premises = lambda step: [] if isinstance(step.conclusion, Valid) else honest(step)
    with pytest.raises(Rejected, match="semidefinite test fails"):
        kernel().check(Checker(credulous).derive(false), false)


@pytest.mark.parametrize(("rule", "folds"), [("conv", ()), ("spec", ({},))])
def test_a_term_is_converted_only_to_its_equal(rule, folds):
    goal = judgment("(\\n. 1 +^ 0) true : {z : K | z <= 0}")
    cheap = Checker(kernel()).derive(attrs.evolve(goal, term=cs.Real(0.0)))
    with pytest.raises(Rejected, match="not convertible"):
        kernel().check(Derivation(goal, rule, (cs.Real(0.0), goal.type, *folds), (cheap,)), goal)


def test_an_ill_formed_judgment_is_rejected():
    goal = attrs.evolve(judgment("0 : K"), type=at_most(cs.Var("unbound")))
    with pytest.raises(Rejected, match="not well-formed"):
        kernel().check(Derivation(goal, "real", (cs.K,)), goal)


def test_transitivity():
    low, middle, high = [judgment(f"0 : {{z : K | z <= {r}}}") for r in (1, 2, 3)]
    goal, checker = Subtyping(low.theta, low.type, high.type), Checker(kernel())
    step = Derivation(goal, "tr", (middle.type,))
    premises = tuple(checker.derive(premise) for premise in checker.kernel.premises(step))
    kernel().check(attrs.evolve(step, premises=premises), goal)
    backwards = Subtyping(low.theta, high.type, low.type)
    with pytest.raises(Rejected):
        kernel().check(Derivation(backwards, "tr", (middle.type,), premises), backwards)


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("z >= 1", "lower bound"),
        ("z > 0", "lower bound"),
        ("z = 1 + 2 * p1(x)", "lower bound"),
        ("z < 4", "strict bound"),
        ("z < inf", "strict bound"),
        ("z != 7", "strict bound"),
        ("not z >= 4", "strict bound"),
        ("exists n : Nat. z <= n", "supremum"),
    ],
)
def test_an_inadmissible_type_is_refused_with_the_reason(formula, reason):
    with pytest.raises(Inadmissible, match=reason):
        Checker(kernel()).derive(tossing(formula))


@pytest.mark.parametrize("formula", ["2 * z + 1 <= 3 + 4 * p1(x)", "not z > 1 + 2 * p1(x)"])
def test_other_ways_to_write_an_upper_bound_are_admissible(formula):
    goal = judgment(f"letrec f x = f x : (x : Q) => {{z : K | {formula}}}")
    assert isinstance(Checker(kernel()).derive(goal).conclusion, Typing)


def test_only_the_kernel_makes_a_proof_and_only_of_the_goal_with_its_slack(derivation):
    goal = derivation.conclusion
    proof = kernel().prove(goal, derivation)
    assert (proof.goal, proof.slack) == (goal, 0)
    with pytest.raises(TypeError):
        Proof(goal, derivation, 0.0)
    with pytest.raises(TypeError):
        attrs.evolve(proof, goal=tossing("z <= 0"))
    loose = Checker(kernel()).derive(loosened(goal, 0.5))
    assert kernel().prove(goal, loose, 0.5).slack == 0.5
    with pytest.raises(Rejected, match="another judgment"):
        kernel().prove(goal, loose, 0.25)
