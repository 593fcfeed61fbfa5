"""Policy iteration, against trying every memoryless scheduler."""

import random

import pytest

from semantics.core.budget import Budget
from semantics.limits.multidistributions import Step
from semantics.limits.pars import Pars
from semantics.limits.schedulers import Objective
from semantics.paper import PAPER


class Table(Pars):
    def __init__(self, steps, **budget):
        super().__init__(PAPER, Budget(**budget))
        self.steps = steps


def system(draw):
    """Objects 0 to 3 reduce, and 4 and 5 are results. Free steps make loops that give nothing."""

    def step():
        split = draw.choice([[1.0], [1.0], [0.5, 0.5], [0.25, 0.5], [1 - 1e-6, 1e-6]])
        return Step(draw.choice([0, 0, 0, 0, 1, 2.5]), [(p, draw.randrange(6)) for p in split])

    table = {a: [step() for _ in range(draw.choice([1, 2, 2, 3]))] for a in range(4)}
    return Table(lambda a: table.get(a, []))


@pytest.mark.parametrize("paid", [lambda cost: cost, lambda cost: 0.0], ids=["cost", "forgetful"])
def test_the_best_scheduler_is_found(paid):
    worth = {4: 1.0, 5: 3.0}.get

    def value(limit):
        return paid(limit.cost) + sum(p * worth(a) for p, a in limit.results)

    for seed in range(120):
        pars = system(random.Random(seed))
        found = pars.limit(0, objective=Objective(paid, worth))
        assert found.exact
        assert value(found) == pytest.approx(max(map(value, pars.limits(0))), rel=1e-9), seed


def test_a_gain_too_small_for_a_float_is_taken_if_it_adds_up():
    table = {0: [Step(2, [(1.0, 1)]), Step(1e-20, [(1.0, 0)])]}
    assert Table(lambda a: table.get(a, [])).limit(0).cost == float("inf")
    table = {0: [Step(2, [(1.0, 1)]), Step(0, [(1.0, 0), (1e-18, 2)])], 2: [Step(3, [(1.0, 1)])]}
    assert Table(lambda a: table.get(a, [])).limit(0).cost == 3


def test_a_choice_that_is_still_open_leaves_the_limit_inexact():
    def steps(n):  # Stop at once for 1, or count for ever.
        return [] if n < 0 else [Step(1, [(1, -1)])] * (n == 0) + [Step(0, [(1, n + 1)])]

    limit = Table(steps, configurations=20).limit(0)
    assert (limit.cost, limit.unexplored) == (1, 1)
