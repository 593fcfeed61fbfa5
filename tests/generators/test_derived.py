"""A construct with a typing rule and nothing else is generated, in all its variety."""

import math

import attrs
import pytest

from generators.choices import Choose
from generators.enumerate import added_contexts, candidates
from generators.options import Options
from generators.programs import open_program
from qetcheck.extend import (
    NAT,
    TYPING,
    Constructed,
    Gate,
    IllTyped,
    Q,
    Term,
    Type,
    Unknown,
    node,
    source,
    under,
)
from semantics.core.nodes import subterms
from theorems.reference import REFERENCE


@attrs.frozen
class Box(Type):
    held: Type


@node
class Boxed(Constructed):
    body: Term


@node
class Open(Term):
    box: Term
    x: str
    body: Term = under("x")


@node
class Unbox(Term):
    box: Term
    default: Term


@node
class Repeat(Term):
    n: int
    angle: float


@node
class Noisy(Term):
    p: float
    gate: Gate
    arg: Term


@node
class Abort(Term):
    type: Type


@node
class Many(Term):
    options: tuple[Term, ...]


@node
class Literal(Term):
    arg: Term


def boxed(tc, ctx, t, ty):
    tc.expect(t, Box(held := Unknown()), ty)
    tc.exponential(uses := tc.check(ctx, t.body, held), "in a box")
    return uses


def opened(tc, ctx, t, ty):
    x = tc.variable(t, t.x, Unknown())
    return tc.split(tc.check(ctx, t.box, Box(x.type)), tc.under(ctx, [x], t.body, ty))


def unbox(tc, ctx, t, ty):
    return tc.split(tc.check(ctx, t.box, Box(ty)), tc.check(ctx, t.default, ty))


def repeat(tc, ctx, t, ty):
    tc.expect(t, Q, ty)
    return {}


def noisy(tc, ctx, t, ty):
    if not 0 < t.p < 1 or t.gate.width != 1:
        raise IllTyped("no channel", t)
    tc.expect(t, Q, ty)
    return tc.check(ctx, t.arg, Q)


def abort(tc, ctx, t, ty):
    tc.expect(t, t.type, ty)
    return {}


def many(tc, ctx, t, ty):
    if not t.options:
        raise IllTyped("no options", t)
    return tc.either(*[tc.check(ctx, option, ty) for option in t.options])


def literal(tc, ctx, t, ty):
    """Looks into its operand, so holes tell nothing about it."""
    if not isinstance(t.arg, source.Ket):
        raise IllTyped("no ket", t)
    tc.expect(t, NAT, ty)
    return {}


RULES = {Boxed: boxed, Open: opened, Noisy: noisy, Abort: abort, Many: many, Literal: literal}
RULES |= {Unbox: unbox, Repeat: repeat}
CALCULUS = REFERENCE.extended(*[TYPING.rule(form)(rule) for form, rule in RULES.items()])


@pytest.fixture(scope="module")
def found():
    programs = [open_program(Choose.seeded(n), CALCULUS, Options(size=20)) for n in range(300)]
    for program in programs:
        program.check(CALCULUS)
    nodes = [t for program in programs for t in subterms(program.term)]
    return {form: [t for t in nodes if type(t) is form] for form in RULES}


@pytest.mark.parametrize("form", RULES)
def test_each_form_is_generated_and_enumerated(found, form):
    assert len(found[form]) >= 10
    assert any(type(t) is form for p in candidates(CALCULUS, 4) for t in subterms(p.term))


def test_fields_vary(found):
    assert len({t.p for t in found[Noisy]}) > 20
    assert sum(math.pi < t.angle < 10 for t in found[Repeat]) > len(found[Repeat]) / 10
    assert {t.n for t in found[Repeat]} >= {0, 1, 2, 3, 4, 5}
    assert len({t.gate for t in found[Noisy]}) > 10
    assert len({t.type for t in found[Abort]}) > 5
    assert {len(t.options) for t in found[Many]} == {1, 2, 3}


def test_a_value_is_passed_through_a_form_that_needs_a_default():
    assert Unbox(Boxed(source.Var("x0")), source.Var("x1")) in list(added_contexts(CALCULUS, 4))


def test_what_is_bound_gets_used(found):
    assert sum(t.x in t.body.fv for t in found[Open]) >= 10
