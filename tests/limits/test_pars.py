"""Limits of reduction systems whose values are known."""

import math

import pytest

from oracles.independent import rational
from semantics.core.budget import Budget
from semantics.core.errors import OutOfBudget
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.multidistributions import Step
from semantics.limits.pars import Pars, evalue
from semantics.paper import PAPER
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite


def pars(*transitions):
    return Finite(PAPER, SYSTEMS.read(PAPER, "\n".join(["start {a^1}", *transitions]), "test"))


@pytest.mark.parametrize(
    ("transitions", "ecost", "nf"),
    [
        (["a -> {a^0.75, z^0.25} at cost 1"], 4, {"z": 1}),
        (["a -> {a^1} at cost 0"], 0, {}),
        (["a -> {b^1} at cost 0", "b -> {a^1} at cost 1e-30"], math.inf, {}),
        (["a -> {z^1, b^1e-18} at cost 0", "b -> {b^1} at cost 1"], math.inf, {"z": 1}),
        (["a -> {a^1, z^1e-18} at cost 1"], 1e18, {"z": 1}),
        (["a -> {a^0.5, z^0.25} at cost 3"], 6, {"z": 0.5}),
        (["a -> {y^0.5, b^0.5} at cost 1", "b -> {a^0.5, z^0.5} at cost 0"], 4 / 3, None),
    ],
)
def test_limit_and_its_rational_reading(transitions, ecost, nf):
    system, nf = pars(*transitions), {"y": 2 / 3, "z": 1 / 3} if nf is None else nf
    exact = rational.solve({a: system.steps(a)[0] for a in "ab" if system.steps(a)})["a"]
    for cost, normal_forms in [(system.ecost("a"), system.nf("a")), exact]:
        assert cost == pytest.approx(ecost, rel=1e-12)
        assert normal_forms == pytest.approx(nf, rel=1e-12)


def test_ecost_is_the_supremum_over_choices():
    assert pars("a -> {z^1} at cost 3", "a -> {a^0.75, z^0.25} at cost 1").ecost("a") == 4
    assert pars("a -> {z^1} at cost 3", "a -> {a^1} at cost 1").ecost("a") == math.inf


def test_copies_in_a_multi_distribution_choose_apart():
    system = pars("a -> {y^1} at cost 0", "a -> {z^1} at cost 2")
    reducts = list(system.reducts([(0.5, "a"), (0.5, "a")]))
    assert sorted(cost for cost, _ in reducts) == [0, 1, 1, 2]
    assert (1, [(0.5, "y"), (0.5, "z")]) in reducts


def test_evalue_weighs_normal_forms():
    limit = pars("a -> {y^0.25, z^0.5} at cost 1").limit("a")
    assert evalue(PAPER[STRUCTURES]["expectation"], limit, {"y": 4.0, "z": 6.0}.get) == 4


class Walk(Pars):
    """Down with probability 2/3 and up with 1/3, so from 1 it takes 3 steps to reach 0."""

    def steps(self, n):
        return [Step(1, [(2 / 3, n - 1), (1 / 3, n + 1)])] if n else []


def test_an_infinite_system_is_bounded_from_below_and_never_called_exact():
    walk = Walk(PAPER, Budget(configurations=30))
    limit = walk.limit(1)
    assert not limit.exact
    assert 3 - 1e-6 < limit.cost < 3
    with pytest.raises(OutOfBudget):
        walk.nf(1)
