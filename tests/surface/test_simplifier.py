"""The simplifier gives the paper's forms, keeps meanings and types, and never blows up."""

import pytest

from generators.choices import Choose
from generators.options import Options
from generators.programs import continued_program
from oracles.meanings import compare
from semantics.core.binding import alpha_equal
from semantics.core.budget import deep
from semantics.core.nodes import size
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.simplifier import simplify
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.modules import parse
from semantics.notation.printing import show_cs
from semantics.transformer import Transformer
from theorems.reference import REFERENCE

EXAMPLES = r"""
def cointoss : Q -o Q =
  letrec ct x = case tick (meas x) of { inj0(x0) -> x0 | inj1(x1) -> ct (H x1) }
def qwalk : Q -o (Q -o Q) => Q =
  letrec qw x f = case tick (meas x) of { inj0(x0) -> x0 | inj1(x1) -> qw (f x1) f }
def grover : Nat => Q = letrec grov m = case m of { 0 -> |++-> | s(n) -> H (CCX (grov n)) }
"""


@pytest.mark.parametrize(
    ("term", "form"),
    [
        ("cointoss", "letrec ct x k = 1 +^ (k (M0 x) +[p0(x)] ct (H (M1 x)) k)"),
        (r"\y. cointoss y (\z. 0)", "letrec ct x = 1 +^ (0 +[p0(x)] ct (H (M1 x)))"),
        (
            r"\y g. qwalk y (\h. h g (\z. 0))",
            r"letrec qw x f = 1 +^ (0 +[p0(x)] f (M1 x) (\y. qw y f))",
        ),
        ("grover", r"letrec g m k = case m of { 0 -> k |++-> | s(n) -> g n (\x. k (H (CCX x))) }"),
        (r"\x. 1 +^ 0 +^ 2 +^ (1 +[p0(x)] 1)", r"\x. 3 +^ 1"),
        (r"\x. let y = H x in observe (y * y)", r"\x. let y = H x in observe (y * y)"),
        # β must rename the inner y.
        (r"\y. (\x y. observe (x * y)) y", r"\a b. observe (a * b)"),
        # The continuation changes from call to call, so it cannot be fixed.
        (
            r"(letrec f x k = let k = \z. 1 +^ k z in f x k +[p0(x)] k x) |+> (\z. 1)",
            None,
        ),
    ],
)
def test_form(term, form):
    definitions = parse(
        f"{EXAMPLES} cs a = {term}\ncs b = {form or term}", REFERENCE
    ).cs_definitions
    simplified = simplify(REFERENCE, definitions["a"].term)
    if form is None:
        assert "letrec f x k" in show_cs(simplified, REFERENCE)
    else:
        assert alpha_equal(simplified, definitions["b"].term), show_cs(simplified, REFERENCE)


@deep
def test_generated_programs_keep_their_type_and_meaning_and_shrink():
    decided = 0
    for seed in range(300):
        program = continued_program(Choose.seeded(seed), REFERENCE, Options())
        term = Transformer(REFERENCE).term(program.term, program.continuation or cs.OBSERVE)
        simplified = simplify(REFERENCE, term)
        signature = Signature(REFERENCE, program.data)
        type_of(REFERENCE, signature, simplified, cs.K, program.theta(REFERENCE))
        assert size(simplified) <= size(term)
        assert simplify(REFERENCE, simplified) is simplified
        kost = REFERENCE[STRUCTURES][program.structure]

        def sides(m, term=term, simplified=simplified):
            return m.denote(term), m.denote(simplified)

        verdict = compare(REFERENCE, program, kost, sides)
        assert not verdict.failed, seed
        decided += verdict.decided
    assert decided > 290


@deep
@pytest.mark.parametrize(
    "step",
    [
        "let x = case meas x of { inj0(y) -> H y | inj1(y) -> tick y } in ",
        "let x = case (case meas x of { inj0(y) -> meas y | m -> m }) of "
        "{ inj0(y) -> y | inj1(y) -> X y } in ",
        r"let f = \x. f (f x) in ",
    ],
)
def test_chains_stay_linear(step):
    text = r"main = let f = \x. H x in let x = |+> in " + step * 100 + "f x"
    term = Transformer(REFERENCE).term(parse(text, REFERENCE).program().term, cs.OBSERVE)
    assert size(simplify(REFERENCE, term)) <= size(term)
