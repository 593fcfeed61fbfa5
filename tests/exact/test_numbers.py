"""Exact arithmetic, against identities and against floating point."""

import cmath
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

from semantics.core.errors import InputError, OutOfBudget
from semantics.exact import deadline, matrices
from semantics.exact.expressions import Literal
from semantics.exact.functions import value
from semantics.exact.numbers import Exact
from semantics.notation.modules import parse
from semantics.notation.refinement.printing import show
from semantics.paper import PAPER
from semantics.quantum.gates import FIXED, ROTATIONS, Gate
from semantics.refinement.logic import literals
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.written import constant


def term(text):
    return parse(f"claim cost(0) <= {text}", PAPER).claims[0].judgment.type.formula.right


def number(text):
    t = term(text)
    return -value(t.operands[1].r) if hasattr(t, "operands") else value(t.r)


def cs_term(text):
    return parse(f"cs t = {text}", PAPER).cs_definitions["t"].term


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("0.1 + 0.2", "0.3"),
        ("1e17 + 1 - 1e17", "1"),
        ("sqrt(2) * sqrt(3)", "sqrt(24) / 2"),
        ("sqrt(3 + 2 * sqrt(2))", "1 + sqrt(2)"),
        ("2^(1/3) * 4^(1/3)", "2"),
        ("1 / (1 + 2^(1/3))", "(1 - 2^(1/3) + 4^(1/3)) / 3"),
        ("cos(pi/5)", "(1 + sqrt(5)) / 4"),
        ("cos(pi/8)", "sqrt(2 + sqrt(2)) / 2"),
        ("cos(pi/7) - cos(2*pi/7) + cos(3*pi/7)", "1/2"),
        ("cos(pi/9) * cos(2*pi/9) * cos(4*pi/9)", "1/8"),
        ("sin(1)^2 + cos(1)^2", "1"),
        ("sin(0.3) / cos(0.15)", "2 * sin(0.15)"),
        ("cos(3 * asin(2^(-3/2)))^2", "7/32"),
        ("cos(acos(1/sqrt(3)) / 2)^2", "(1 + 1/sqrt(3)) / 2"),
        ("exp(1/2)^2 * pi / pi", "exp(1)"),
    ],
)
def test_an_identity_is_decided_and_so_is_the_least_departure_from_it(a, b):
    difference = number(a) - number(b)
    assert difference.sign() == 0
    tiny = Fraction(1, 10**200)
    assert ((difference + tiny).sign(), (difference - tiny).sign()) == (1, -1)


def test_an_identity_out_of_reach_is_not_guessed():
    with pytest.raises(OutOfBudget):
        (number("asin(1/2)") - number("pi/6")).sign()


def test_a_random_expression_has_the_value_that_floats_give_it_and_reads_back():
    choose = random.Random(0)
    functions = {"sqrt": cmath.sqrt, "cos": cmath.cos, "sin": cmath.sin, "exp": cmath.exp}

    def text(depth):
        if not depth:
            return choose.choice(["1", "2", "3", "0.7", "pi", "(pi/12)", "(1/3)"])
        if choose.random() < 0.4:
            return f"{choose.choice([*functions])}({text(depth - 1)})"
        return f"({text(depth - 1)} {choose.choice('+-*/')} {text(choose.randrange(depth))})"

    read = 0
    for written in [text(3) for _ in range(60)]:
        try:
            x, rounded = number(written), eval(written, {"pi": cmath.pi, **functions})
        except InputError, OverflowError:
            continue
        read += 1
        assert float(x) == pytest.approx(rounded, rel=1e-7), written
        again = number(show(constant(x), PAPER))
        assert abs((again - x).ball(256)) < 1e-40 * (1 + abs(float(x))), written
    assert read > 50


@pytest.mark.parametrize(
    "text", ["8/3", "2 - sqrt(2)/2", "cos(pi/7)", "1/2 - cos(1)/2", "0.00012345678901234567"]
)
def test_a_number_is_printed_as_a_person_writes_it(text):
    assert show(constant(number(text)), PAPER) == text


def test_a_float_from_python_means_what_it_prints_as():
    assert [value(x) for x in (0.1, 8 / 3, 0.5**0.5)] == [
        *map(number, ("1/10", "8/3", "1/sqrt(2)"))
    ]


def test_numbers_that_round_alike_are_different_terms():
    one, more = term("1").r, term("1 + 1e-30").r
    assert isinstance(more, Literal)
    assert one != more
    assert pickle.loads(pickle.dumps(more)) == more


@pytest.mark.parametrize(
    ("a", "b", "alike"),
    [
        ("Ry(1) |0>", "Ry(1 + 1e-30) |0>", False),
        ("Ry(1) |0>", "Ry(2/2) |0>", True),
        ("|+>", "ket(|0>/sqrt(2) + (1 + 1e-30)|1>/sqrt(2))", False),
        ("|+>", "ket(0.7071067812|0> + 0.7071067812|1>)", True),
        ("H |0>", "gate([[1/sqrt(2), 1/sqrt(2)], [1/sqrt(2), -1/sqrt(2)]]) |0>", False),
    ],
)
def test_terms_are_the_same_only_if_their_exact_values_are(a, b, alike):
    assert same(cs_term(a), cs_term(b)) == alike
    assert (
        same(pickle.loads(pickle.dumps(cs_term(a))), pickle.loads(pickle.dumps(cs_term(b))))
        == alike
    )


@pytest.mark.parametrize("gate", [*FIXED.values(), *[f(0.3) for f in ROTATIONS.values()]])
def test_a_built_in_gate_is_exactly_unitary_as_it_stands(gate):
    (part,) = gate.parts
    u = matrices.entries(part.written, part.matrix)
    assert (u.H @ u - matrices.identity(len(part.matrix))).cancelled
    assert np.allclose(u.approximate(), part.matrix, atol=1e-15)


@pytest.mark.parametrize("n", [2, 4, 8])
def test_a_rounded_matrix_stands_for_a_unitary_beside_it(n):
    random = np.random.default_rng(n)
    q = np.linalg.qr(random.normal(size=(n, 2 * n)).view(complex))[0].round(11)
    u = literals.unitary(Gate.of(q).parts[0])
    assert (u.H @ u - matrices.identity(n)).is_zero()
    assert np.abs(u.approximate() - q).max() < 1e-9


@pytest.mark.parametrize("scale", ["1", "sqrt(2)", "cos(1)"])
@pytest.mark.parametrize(("n", "rank"), [(2, 1), (4, 2), (4, 4), (9, 3)])
def test_the_semidefinite_test_is_exact_on_the_boundary(n, rank, scale):
    random = np.random.default_rng(n)
    parts = [Exact.of(random.integers(-3, 4, (rank, n))) for _ in range(2)]
    root = parts[0] + parts[1] * value("i") * number(scale)
    a, tiny = root.H @ root, matrices.identity(n) / 10**35
    assert matrices.semidefinite(a)
    assert matrices.semidefinite(a + tiny)
    assert matrices.semidefinite(a - tiny) == (rank == n)
    kernel = matrices.null_space(a)
    assert kernel.shape == (n, n - rank)
    assert (root @ kernel).is_zero()


def test_arithmetic_stops_when_the_time_is_up():
    with deadline.limit(-1), pytest.raises(OutOfBudget, match="time"):
        matrices.identity(2) @ matrices.identity(2)


def test_a_long_product_turns_rough_and_is_then_never_taken_for_zero():
    u, rounded = matrices.identity(2), np.eye(2)
    for k in range(2, 12):
        (part,) = ROTATIONS[("Rx", "Ry")[k % 2]](k**0.5 + 0.1).parts
        u, rounded = literals.unitary(part) @ u, part.matrix @ rounded
    assert u.rough
    assert np.allclose(u.approximate(), rounded, atol=1e-14)
    gap, tiny = u.H @ u - matrices.identity(2), matrices.identity(2) / 10**60
    assert (matrices.semidefinite(gap + tiny), matrices.semidefinite(gap - tiny)) == (True, False)
    with pytest.raises(OutOfBudget):
        gap.is_zero()
    assert (u * 0).is_zero()
