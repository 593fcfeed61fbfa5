"""Rule `spec` accepts the specialiser's result, and no forged certificate."""

import pytest

from semantics.cs import syntax as cs
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.prover.search.specialisation.specialiser import specialise
from semantics.prover.trusted.equivalence import Fold, equivalent
from semantics.prover.trusted.machine import Configuration


def goal(text):
    return parse(f"claim assume n : Nat, m : Nat |- {text} : K", PAPER).claims[0].judgment


def accepts(text, other):
    """With the certificate for the first term's own specialisation."""
    g = goal(text)
    found = specialise(g.theta, g.term, g.type)
    assert equivalent("nm", g.term, found.term, found.folds)
    return equivalent("nm", g.term, goal(other).term, found.folds)


DOWN = "(letrec f a = case a of { s(b) -> 1 +^ f b | c -> 0 }) n"


def test_a_term_is_equivalent_to_its_specialisation_under_any_names():
    assert accepts(DOWN, DOWN)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("1 +^", "0.5 +^"),
        ("1 +^", "0.99999999999999999999 +^"),
        ("f b", "f 0"),
        ("f b", "f m"),
        ("}) n", "}) m"),
        ("c -> 0", "c -> 1"),
        ("s(b) -> 1 +^ f b", "s(n) -> 1 +^ f n"),
        ("1 +^ f b", "0"),
    ],
)
def test_no_part_may_differ(right, wrong):
    assert not accepts(DOWN, DOWN.replace(right, wrong))


def test_a_loop_that_takes_no_step_stands_for_nothing():
    t = goal("1 +^ 0").term
    endless = cs.App(cs.Letrec("f", "x", cs.App(cs.Var("f"), cs.Var("x"))), cs.Con("0"))
    assert not equivalent("", t, endless, {"f": Fold(1, Configuration(t, {}))})


@pytest.mark.parametrize(("body", "zero"), [("f a", True), ("1 +^ f a", False)])
def test_only_a_loop_that_pays_nothing_is_zero(body, zero):
    assert equivalent("nm", goal(f"(letrec f a = {body}) n").term, cs.Real(0.0), {}) == zero
