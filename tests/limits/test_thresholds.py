"""With its thresholds lowered, a small case takes the paths of a large one, to the same result."""

import contextlib
import itertools
import math

import attrs
import pytest

from generators.choices import Choose
from generators.options import Options
from generators.programs import continued_program
from oracles.meanings import Meanings, soundness
from oracles.tolerance import equal
from semantics.core.budget import Budget, deep
from semantics.core.calculus import Traced
from semantics.core.errors import OutOfBudget
from semantics.cs.syntax import OBSERVE
from semantics.limits import linear
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.source.machine import Reducer
from theorems.reference import REFERENCE

TWO_HEADS = r"""
main = (letrec f n = case n of {
    0 -> 0
  | s(m) -> tick case meas (H |0>) of { inj0(q) -> f m | inj1(q) -> f 2 } }) 2
"""


@pytest.mark.parametrize("threshold", [None, 0, 1])
def test_dense_elimination(monkeypatch, threshold):
    dense, calls = linear._eliminate_densely, []
    monkeypatch.setattr(linear, "_eliminate_densely", lambda *a: calls.append(a) or dense(*a))
    program = attrs.evolve(parse(TWO_HEADS, PAPER).program(), threshold=threshold)
    assert soundness(program).status == "agree"
    assert bool(calls) == (threshold is not None)
    assert Reducer(PAPER.lowered(threshold)).run(program.term).cost == pytest.approx(6)


def test_it_outlives_extension_and_keeps_the_coverage_probe():
    traced = Traced(PAPER)
    assert traced.lowered(2).extended().threshold(100) == 2 and traced.threshold(100) == 100
    Reducer(traced.lowered(2)).run(parse("main = tick 0", PAPER).program().term)
    assert "reduction.Tick" in traced.used()


@deep
def test_no_meaning_depends_on_it():
    compared = 0
    for seed in range(60):
        program = continued_program(Choose.seeded(seed), REFERENCE, Options(size=30))
        kost, meanings = PAPER[STRUCTURES][OBSERVANT], []
        for threshold in (None, seed % 3):
            case = attrs.evolve(program, threshold=threshold)
            with contextlib.suppress(OutOfBudget):
                meanings += Meanings(PAPER, case, kost, (2, Budget(qubits=8))).sides(OBSERVE)
        assert all(equal(kost, meanings[0], meaning) for meaning in meanings), program
        compared += len(meanings) == 4
    assert compared > 50


@pytest.mark.parametrize("threshold", [None, 0, 1])
@pytest.mark.parametrize("leaves", [False, True], ids=["never leaves", "leaves too seldom"])
@pytest.mark.parametrize("order", list(itertools.permutations((1, 2, 3))))
def test_a_path_too_rare_for_a_float_still_costs_infinitely_much(threshold, leaves, order):
    """Two rare steps lead to the only tick of an endless loop, or to the only way out of one."""
    a, b, c = order
    rows = {
        0: linear.Row(1.0, {a: 1.0}),
        a: linear.Row(float(leaves), {a: 1.0, b: 1e-200}),
        b: linear.Row(0.0, {a: 1.0, c: 1e-200}),
        c: linear.Row(1.0, {4 if leaves else a: 1.0}),
    }
    solved = linear.eliminate(PAPER.lowered(threshold), dict(sorted(rows.items())), 0)
    assert solved.cost == math.inf
    assert solved.targets == pytest.approx({4 if leaves else linear.DIVERGED: 1.0})
