"""CS terms are drawn by their typing rules, so a plugin's form needs no production."""

import attrs
import pytest

from generators.choices import Choose
from generators.cs import programs
from generators.cs.terms import CS_PRODUCTIONS, CSGenerator
from generators.options import Options
from generators.source.generator import Generator
from oracles.independent.grammar import ungrammatical
from semantics.core.errors import IllTyped
from semantics.core.nodes import node, subterms, under
from semantics.core.types import NAT, Q, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.typing import CS_TYPING, type_of
from semantics.limits.cost_structures import Costs
from theorems.framework.properties import PROPERTIES
from theorems.framework.setup import Setup
from theorems.reference import REFERENCE
from theorems.refusal import REFUSED


def drawn(calculus, count=150):
    """Every subterm of some terms x : Q ⊢ T : K, each of which is checked."""
    found = []
    for seed in range(count):
        g = CSGenerator(Generator(Choose.seeded(seed), calculus, Options()), Costs())
        t = g.term({"x": Q}, cs.K, 14)
        type_of(calculus, g.signature, t, cs.K, {"x": Q})
        assert not ungrammatical(t)
        found += subterms(t)
    return found


def test_every_form_of_figure_5_is_drawn():
    forms = {form for form in REFERENCE[CS_TYPING] if form.__module__ == cs.__name__}
    assert set(map(type, drawn(REFERENCE))) == forms


@attrs.frozen
class Box(Type):
    content: Type


@node
class Wrap(cs.Value):
    content: cs.Term


@node
class Unwrap(cs.Term):
    box: cs.Term
    x: str
    body: cs.Term = under("x")


@node
class Scale(cs.Term):
    factor: float
    numeral: cs.Term


def wrap(tc, theta, t, ty):
    tc.expect(t, Box(s := Unknown()), ty)
    tc.value(theta, t.content, s)


def unwrap(tc, theta, t, ty):
    tc.value(theta, t.box, Box(s := Unknown()))
    tc.check({**theta, t.x: s}, t.body, ty)


def scale(tc, theta, t, ty):
    if t.factor > 1 or not isinstance(t.numeral, cs.Con):
        raise IllTyped("this scales a numeral down", t)
    tc.expect(t, cs.K, ty)
    tc.check(theta, t.numeral, NAT)


def test_a_form_with_a_binder_and_a_type_of_its_own_needs_no_production():
    nodes = drawn(
        REFERENCE.extended(CS_TYPING.rule(Wrap)(wrap), CS_TYPING.rule(Unwrap)(unwrap)), 40
    )
    assert sum(isinstance(t, Unwrap) and t.x in t.body.fv for t in nodes) >= 10
    assert len({type(t.content) for t in nodes if isinstance(t, Wrap)}) >= 4


def test_a_rule_that_looks_at_its_operand_and_its_field_needs_none_either():
    nodes = drawn(REFERENCE.extended(CS_TYPING.rule(Scale)(scale)))
    assert len({t.factor for t in nodes if isinstance(t, Scale)}) >= 5


def test_a_production_is_a_hint_with_the_released_calling_convention():
    mark = cs.Real(77.0)

    @CS_PRODUCTIONS.rule("marked")
    def marked(g, theta, size):
        left, right = g.source.split(size - 2)
        x, inner = g.bind(theta, g.type_in(theta))
        body = cs.Bary(g.redex(inner, cs.K, left), g.value(inner, Q, 1), g.case(inner, cs.K, right))
        return cs.Add(mark, cs.App(cs.Lam(x, body), g.value(theta, inner[x], 1)))

    assert drawn(REFERENCE.extended(marked), 60).count(mark) >= 5


@pytest.mark.parametrize("generate", [programs.reducible, programs.recursive])
def test_edited_continuations_are_well_typed(generate):
    for seed in range(100):
        generate(Choose.seeded(seed), REFERENCE, Options()).check(REFERENCE)


def test_many_ill_typed_terms_are_refused_and_seen_to_go_wrong(run):
    verdicts = [verdict for _, verdict, _ in run("cs-type-soundness")]
    assert not any(verdict.failed for verdict in verdicts)
    assert sum(verdict.method == REFUSED for verdict in verdicts) >= 3


@pytest.mark.parametrize("mutant", ["cs-cost-has-any-type", "cs-outer-assumption-wins"])
def test_a_lax_rule_draws_the_terms_that_it_should_refuse(mutant):
    calculus = Setup(mutant=mutant).calculus()
    prop = calculus[PROPERTIES]["cs-type-soundness"]
    cases = (prop.generate(Choose.seeded(seed), calculus, Options()) for seed in range(300))
    assert any(prop.check(calculus, case).failed for case in cases)
