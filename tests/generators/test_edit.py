import pytest

from generators.choices import Choose
from generators.edit import edited, shadowed, sites, sort
from generators.options import Options
from generators.programs import continued_program
from semantics.core.binding import alpha_equal
from semantics.core.nodes import subterms
from semantics.cs import syntax as cs
from semantics.source.syntax import App, Lam, Tensor, Term, Var
from theorems.reference import REFERENCE

PROGRAMS = [continued_program(Choose.seeded(n), REFERENCE, Options(size=20)) for n in range(60)]
TREES = [t for p in PROGRAMS for t in (p.term, p.continuation) if t]


def test_plugging_a_subterm_back_changes_nothing():
    assert all(site.plug(site.term) == t for t in TREES for site in sites(t))


def test_an_edit_changes_the_tree_and_keeps_its_syntax():
    results = [(t, edited(Choose.seeded(n), t, TREES[:4])) for n, t in enumerate(TREES)]
    assert sum(t != new for t, new in results) >= 0.95 * len(TREES)
    for t, new in results:
        assert {sort(s) for s in subterms(new)} == {sort(t)} <= {Term, cs.Term}


@pytest.mark.parametrize(
    "wanted",
    [
        Lam("x", Tensor(Var("y"), Var("x"))),
        Lam("x", Tensor(Var("x"), Var("x"))),
        Lam("y", Tensor(Var("x"), Var("y"))),
        Lam("x", Var("y")),
        Lam("x", App(Var("f"), Tensor(Var("x"), Var("y")))),
    ],
)
def test_one_edit_swaps_copies_captures_drops_and_inserts(wanted):
    t, donor = Lam("x", Tensor(Var("x"), Var("y"))), App(Var("f"), Var("z"))
    assert wanted in [edited(Choose.seeded(n), t, [donor]) for n in range(600)]


def test_shadowing_renames_and_no_more():
    for n, t in enumerate(TREES):
        assert alpha_equal(t, shadowed(Choose.seeded(n), t, "xy"))
    t = Lam("a", Lam("b", Lam("c", App(Var("b"), Var("c")))))
    assert shadowed(Choose.seeded(0), t, "x") == Lam(
        "x", Lam("x", Lam("c", App(Var("x"), Var("c"))))
    )
