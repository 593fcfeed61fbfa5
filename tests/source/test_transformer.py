import pytest

import qetcheck
from semantics.core.budget import deep
from semantics.core.nodes import size
from semantics.cs import syntax as cs
from semantics.paper import PAPER
from semantics.transformer import Transformer


@deep
def translated_size(n):
    coin = "case meas (H x) of { inj0(y) -> y | inj1(y) -> tick y }"
    term = qetcheck.parse("main = let x = |0> in " + f"let x = {coin} in " * n + "x").main.term
    return size(Transformer(PAPER).term(term, cs.ZERO))


def test_the_output_is_linear():
    a, b, c = map(translated_size, (10, 20, 30))
    assert b - a == c - b


def test_a_pattern_does_not_capture_the_continuation():
    run = qetcheck.run("""
        given !n : Nat = 0
        main = case 5 of { s(n) -> n | 0 -> 0 }
        continuation = \\r. case n of { 0 -> 7 | m -> 100 }
    """)
    assert run.denotational.value.lower == run.operational.value.lower == 7


def test_a_continuation_need_not_be_a_value():
    run = qetcheck.run("main = tick ((\\x. x) 0)\ncontinuation = (\\a. \\r. a) 3")
    assert run.denotational.value.lower == run.operational.value.lower == 4


@pytest.mark.parametrize(
    ("term", "cost"),
    [
        ("(spin 0) * (tick |0>)", 1),
        ("(tick |0>) * (spin 0)", 0),
        ("qcons(spin 0, tick qnil)", 1),
        ("qcons(tick |0>, (letrec f n = f n) 0)", 0),
        ("tick (spin 0)", 1),
    ],
)
def test_operands_run_from_right_to_left(term, cost):
    run = qetcheck.run(f"def spin : Nat => Q = letrec f n = f n\nmain = {term}")
    assert run.operational.cost.upper == run.denotational.cost.upper == cost


def test_long_programs_need_no_deep_python_stack():
    run = qetcheck.run("main = " + "tick (H (" * 3000 + "|0>" + "))" * 3000)
    assert (run.verdict, run.denotational.cost.upper) == ("agree", 3000)
