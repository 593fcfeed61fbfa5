"""Large and dense systems, which the generated ones of the property `limits` are too small for."""

import math
import random

import numpy as np
import pytest

from semantics.limits.linear import DIVERGED, Row, eliminate
from semantics.paper import PAPER

SIZE, DEGREE, EXIT = 200, 70, 10**6


def component(leak, cost=lambda: 1.0):
    """Unknowns 1 to SIZE, densely connected. Each leaves with probability `leak`."""
    draw = random.Random(0)
    rows = {0: Row(0.0, {1: 1.0})}
    for i in range(1, SIZE + 1):
        targets = dict.fromkeys(draw.sample(range(1, SIZE + 1), DEGREE), (1 - leak) / DEGREE)
        rows[i] = Row(cost(), targets | ({EXIT + i % 2: leak} if leak else {}))
    return rows


@pytest.mark.parametrize("leak", [1e-3, 1e-9, 1e-13, 1e-18])
def test_a_rare_exit_keeps_its_precision(leak):
    row = eliminate(PAPER, component(leak), 0)
    assert row.cost == pytest.approx(1 / leak, rel=1e-11)
    assert sum(row.targets.values()) == pytest.approx(1, rel=1e-11)


def test_against_numpy():
    rows = component(0.05, random.Random(1).random)
    moves, constants = np.zeros((SIZE + 1, SIZE + 1)), np.zeros((SIZE + 1, 3))
    for i, row in rows.items():
        constants[i] = row.cost, row.targets.get(EXIT, 0), row.targets.get(EXIT + 1, 0)
        for j in row.targets.keys() & rows.keys():
            moves[i, j] = row.targets[j]
    expected = np.linalg.solve(np.eye(SIZE + 1) - moves, constants)[0]
    row = eliminate(PAPER, rows, 0)
    assert [row.cost, row.targets[EXIT], row.targets[EXIT + 1]] == pytest.approx(
        expected, rel=1e-10
    )


@pytest.mark.parametrize(("cost", "total"), [(0.0, 0.0), (1e-20, math.inf)])
def test_a_closed_component_costs_all_or_nothing(cost, total):
    row = eliminate(PAPER, component(0, lambda: cost), 0)
    assert row.cost == total
    assert row.targets == pytest.approx({DIVERGED: 1})
