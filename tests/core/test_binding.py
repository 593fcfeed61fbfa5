"""Substitution, α-equivalence and the collection of rules."""

import pytest

from semantics.core.binding import alpha_equal, fresh, substitute
from semantics.core.budget import deep
from semantics.core.calculus import Calculus, Family, Traced
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node, node, size
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.typing import type_of
from semantics.paper import PAPER
from semantics.source.syntax import App, Case, Lam, Letrec, Var, numeral

x, y, z = Var("x"), Var("y"), Var("z")


@pytest.mark.parametrize(
    ("term", "sigma", "result"),
    [
        (Lam("y", App(x, y)), {"x": y}, Lam("z", App(y, z))),
        (Lam("x", x), {"x": y}, Lam("x", x)),
        (App(x, y), {"x": y, "y": x}, App(y, x)),
        (Lam("y", App(App(x, y), Var("y1"))), {"x": y}, Lam("z", App(App(y, z), Var("y1")))),
        (Letrec("y", "y", App(x, y)), {"x": y}, Letrec("f", "z", App(y, z))),
        # The pattern binds x in the first arm only.
        (Case(x, "s", ("x",), x, "y", x), {"x": y}, Case(y, "s", ("x",), x, "z", y)),
    ],
)
def test_substitution_respects_binders(term, sigma, result):
    assert alpha_equal(substitute(term, sigma), result)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (Lam("x", y), Lam("y", y)),
        (Lam("x", Lam("y", x)), Lam("x", Lam("x", x))),
        (Letrec("x", "y", x), Letrec("x", "y", y)),
        (Case(z, "s", ("x",), x, "y", y), Case(z, "inj0", ("x",), x, "y", y)),
    ],
)
def test_different_terms_are_not_alpha_equal(a, b):
    assert not alpha_equal(a, b)
    assert not alpha_equal(b, a)


def test_fresh_names_count_up_from_their_stem():
    assert fresh("x1", {"x1", "x2"}) == "x3"


@deep
def test_a_deep_term_is_measured_hashed_and_compared():
    a, b = numeral(30_000), numeral(30_000)
    assert (size(a), a.fv, hash(a), a) == (30_001, frozenset(), hash(b), b)


def test_a_rule_replaces_its_namesake_in_a_copy_and_tracing_sees_it():
    family = Family("example")
    one = Calculus().extended(family.rule("n")(lambda: 1))
    two = Traced(one.extended(family.rule("n")(lambda: 2)))
    assert (one[family]["n"](), two[family]["n"]()) == (1, 2)
    assert (two.used(), two.used()) == ({"example.n"}, set())


def test_side_conditions_see_the_type_that_a_numeral_settles():
    with pytest.raises(IllTyped, match="only a basic type"):
        type_of(PAPER, Signature(PAPER), cs.App(cs.OBSERVE, cs.Real(1.0)))


def test_a_class_may_name_itself_without_quotes():
    @node
    class Chain(Node):
        links: tuple[Chain, ...]

    assert Chain((Chain(()),)).children() == [Chain(())]


def test_a_misspelt_annotation_is_not_taken_for_data():
    with pytest.raises(NameError, match="Trem"):

        @node
        class Wrong(Node):
            body: Trem  # noqa: F821
