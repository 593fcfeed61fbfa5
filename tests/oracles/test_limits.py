"""Limits are solved for or enclosed, and never guessed."""

import math

import pytest

import qetcheck
from oracles.meanings import Meanings, compare
from oracles.verdicts import Status
from qetcheck.running import evaluate
from semantics.core.budget import Budget
from semantics.cs.syntax import ZERO
from semantics.limits.cost_structures import Costs
from semantics.paper import PAPER

BURN = "def burn : Nat => Q = letrec f n = tick (f n)\n"
COINTOSS = """
    def ct : Q -o Q = letrec ct x = case tick (meas x) of { inj0(y) -> y | inj1(y) -> ct (H y) }
    main = ct |1>
"""
SMALL = Budget(configurations=300, patience=300)


def within(text, budget=SMALL):
    return evaluate(PAPER, qetcheck.parse(text).main, budget)


@pytest.mark.parametrize(("n", "cost"), [(0, 0), (1, 1), (2, 2), (3, 2.5), (4, 2.75), (None, 3)])
def test_matched_approximants_are_the_kleene_iterates(n, cost):
    m = Meanings(PAPER, qetcheck.parse(COINTOSS).main, Costs(), (n, SMALL))
    assert m.sides(ZERO) == pytest.approx((cost, cost))


def test_a_branch_too_rare_for_a_float_still_costs_infinity():
    run = qetcheck.run(f"""{BURN}
        def go : Nat => Q = letrec go n = case n of {{
          0 -> burn 0 | s(m) -> case meas |+> of {{ inj0(y) -> y | inj1(_) -> go m }} }}
        main = go 1200
    """)
    assert run.operational.cost.lower == run.denotational.cost.lower == math.inf


def test_a_branch_lost_in_one_minus_p_still_costs_infinity():
    run = qetcheck.run(BURN + "main = case meas (Ry(1e-10) |0>) of { inj0(y) -> y | _ -> burn 0 }")
    assert run.operational.cost.lower == run.denotational.cost.lower == math.inf


def test_a_rare_exit_keeps_its_precision():
    run = qetcheck.run(COINTOSS.replace("H y", "Ry(2e-9) y"))
    assert run.denotational.cost.upper == pytest.approx(1e18, rel=1e-9)
    assert run.operational.termination.lower == pytest.approx(1)


@pytest.mark.parametrize("start", ["Ry(1e-13) x))) |0>", "Ry(1e-10) x))) |+>"])
def test_a_drifting_state_is_not_a_cycle(start):
    assert within("main = (letrec f x = tick (f (" + start).method == "approximants"


def test_a_global_phase_does_not_hide_a_cycle():
    run = within("main = (letrec f x = tick (f (P(1) x))) |1>")
    assert (run.method, run.operational.cost.lower) == ("solved", math.inf)


def test_iterates_that_stand_still_are_no_evidence():
    run = within(
        BURN + "main = (letrec f n = case n of { 0 -> burn 0 | s(m) -> f m }) 1000",
    )
    for side in (run.operational, run.denotational):
        assert (side.cost.lower, side.cost.upper, side.termination.upper) == (0, math.inf, 1)


def test_what_fits_no_budget_is_undecided():
    program = qetcheck.parse("main = |00> * |00>").main
    attempts = [(n, Budget(qubits=3)) for n in (None, 1)]
    verdict = compare(PAPER, program, Costs(), lambda m: m.sides(ZERO), attempts)
    assert (verdict.status, verdict.method) == (Status.UNDECIDED, "a state of more than 3 qubits")
    assert evaluate(PAPER, program, Budget(qubits=3)).verdict == "undecided"


def test_paths_that_meet_are_shared_without_recursion():
    coin = "case tick (meas (H x)) of { inj0(y) -> y | inj1(y) -> y }"
    run = qetcheck.run("main = let x = |0> in " + f"let x = {coin} in " * 80 + "x")
    assert run.method == "solved"
    assert run.denotational.cost.upper == pytest.approx(80)


def test_an_open_ended_program_gets_a_proved_upper_bound():
    run = qetcheck.run("""
        main = (letrec c n = case tick (meas |+>) of { inj0(_) -> n | inj1(_) -> c (s(n)) }) 0
    """)
    assert run.method == "approximants"
    assert run.operational.cost.upper == pytest.approx(2)
