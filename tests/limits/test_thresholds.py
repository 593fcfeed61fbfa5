"""With its thresholds lowered, a small case takes the paths of a large one, to the same result."""

import attrs
import pytest

from oracles.meanings import soundness
from semantics.core.calculus import Traced
from semantics.limits import linear
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.source.machine import Reducer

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
