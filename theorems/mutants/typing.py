"""Bugs in the two type checkers. Most accept too much, which only a negative case can show."""

import itertools
from collections.abc import Iterable

from semantics.core.types import OUT, Q, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs import typing as cs_typing
from semantics.cs.typing import CS_TYPING, Theta
from semantics.source import typing
from semantics.source.checker import TYPING, Checker, Context, Uses
from semantics.source.syntax import (
    AFFINE,
    EXPONENTIAL,
    App,
    Arrow,
    Case,
    Con,
    Lam,
    Letrec,
    Meas,
    Tensor,
)
from theorems.framework.mutation import mutant


def _parts(
    tc: Checker, ctx: Context, t: Case, ty: Type, default: Type, copyable: Iterable[int] = ()
) -> list[Uses]:
    """The uses of the scrutinee and of each branch. `copyable` has places among x⃗, y."""
    c = tc.constructor(t, t.c, len(t.xs))
    *xs, y = bound = [
        tc.variable(t, x, b, AFFINE if b.quantum else EXPONENTIAL)
        for x, b in zip((*t.xs, t.y), (*c.fields, c.result), strict=True)
    ]
    scrutinee = tc.check(ctx, t.scrutinee, c.result)
    parts = [scrutinee, tc.under(ctx, xs, t.match, ty), tc.under(ctx, [y], t.default, default)]
    for at in copyable:  # the checker would refuse a quantum variable in Γ, so excuse its uses
        tc._demands[:] = [demand for demand in tc._demands if demand.variable is not bound[at]]
    return parts


@mutant
@TYPING.rule(Case)
def default_reuses_scrutinee(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """The default branch gets the Δ from before the scrutinee took its part."""
    scrutinee, match, default = _parts(tc, ctx, t, ty, ty)
    return tc.either(tc.split(scrutinee, match), default)


@mutant
@TYPING.rule(Tensor)
def tensor_shares_context(tc: Checker, ctx: Context, t: Tensor, ty: Type) -> Uses:
    """Both operands of ⊗ get the whole of Δ."""
    tc.expect(t, Q, ty)
    return tc.either(tc.check(ctx, t.left, Q), tc.check(ctx, t.right, Q))


@mutant
@TYPING.rule(Con)
def constructor_shares_context(tc: Checker, ctx: Context, t: Con, ty: Type) -> Uses:
    """Every operand of a constructor gets the whole of Δ."""
    c = tc.constructor(t, t.c, len(t.args))
    tc.expect(t, c.result, ty)
    return tc.either(*[tc.check(ctx, arg, b) for arg, b in zip(t.args, c.fields, strict=True)])


@mutant
@TYPING.rule(Con)
def only_neighbours_split(tc: Checker, ctx: Context, t: Con, ty: Type) -> Uses:
    """Only neighbouring operands of a constructor must use disjoint parts of Δ."""
    c = tc.constructor(t, t.c, len(t.args))
    tc.expect(t, c.result, ty)
    uses = [tc.check(ctx, arg, b) for arg, b in zip(t.args, c.fields, strict=True)]
    for pair in itertools.pairwise(uses):
        tc.split(*pair)
    return tc.either(*uses)


@mutant
@TYPING.rule(Con)
def field_types_unchecked(tc: Checker, ctx: Context, t: Con, ty: Type) -> Uses:
    """The operands of a constructor are counted, and may have any types."""
    tc.expect(t, tc.constructor(t, t.c, len(t.args)).result, ty)
    return tc.split(*[tc.check(ctx, arg, Unknown()) for arg in t.args])


@mutant
@TYPING.rule(Meas)
def anything_is_measured(tc: Checker, ctx: Context, t: Meas, ty: Type) -> Uses:
    """The operand of meas may have any type."""
    tc.expect(t, OUT, ty)
    return tc.check(ctx, t.arg, Unknown())


@mutant
@TYPING.rule(App)
def exponential_argument_unrestricted(tc: Checker, ctx: Context, t: App, ty: Type) -> Uses:
    """The argument of a ⇒ function may use Δ, so a closure over a qubit can be copied."""
    return tc.split(*tc.operands(ctx, t, Arrow(Unknown(), Unknown(), ty)))


@mutant
@TYPING.rule(Lam)
def capture_is_no_use(tc: Checker, ctx: Context, t: Lam, ty: Type) -> Uses:
    """The variables that a λ captures are not counted as used."""
    typing.abstraction.body(tc, ctx, t, ty)
    return {}


@mutant
@TYPING.rule(Letrec)
def letrec_captures_qubits(tc: Checker, ctx: Context, t: Letrec, ty: Type) -> Uses:
    """The body of a letrec may use Δ, and so uses it again in every round."""
    arrow = tc.arrow(t, ty)
    f, x = tc.variable(t, t.f, arrow, EXPONENTIAL), tc.variable(t, t.x, arrow.domain, arrow.mode)
    return tc.under(ctx, [f, x], t.body, arrow.codomain)


@mutant
@TYPING.rule(Letrec)
def recursive_call_has_own_arrow(tc: Checker, ctx: Context, t: Letrec, ty: Type) -> Uses:
    """Inside its body, a ⇒ function may be called as a ⊸ one, on an argument that uses Δ."""
    arrow = tc.arrow(t, ty)
    f = tc.variable(t, t.f, Arrow(arrow.domain, Unknown(), arrow.codomain), EXPONENTIAL)
    uses = tc.under(ctx, [f, tc.variable(t, t.x, arrow.domain, arrow.mode)], t.body, arrow.codomain)
    tc.exponential(uses, "inside a letrec")
    return uses


@mutant
@TYPING.rule(Case)
def scrutinee_stays_usable(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """The branches of a case may use what its scrutinee has used."""
    return tc.either(*_parts(tc, ctx, t, ty, ty))


@mutant
@TYPING.rule(Case)
def case_removes_uses_by_name(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """A case drops the uses of its binders by name, so an outer x that it used is free again."""
    uses = typing.case.body(tc, ctx, t, ty)
    return {v: use for v, use in uses.items() if v.name not in (*t.xs, t.y)}


@mutant
@TYPING.rule(Case)
def branches_split_context(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """A qubit may be used by only one branch of a case, so good programs are refused."""
    return tc.split(*_parts(tc, ctx, t, ty, ty))


@mutant
@TYPING.rule(Case)
def branch_types_may_differ(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """A case has the type of its first branch, whatever the default has."""
    scrutinee, *branches = _parts(tc, ctx, t, ty, Unknown())
    return tc.split(scrutinee, tc.either(*branches))


@mutant
@TYPING.rule(Case)
def quantum_data_field_copyable(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """Only fields of type Q are affine, so the tail of a QList can be copied."""
    data = [at for at, b in enumerate(tc.constructor(t, t.c, len(t.xs)).fields) if b != Q]
    scrutinee, *branches = _parts(tc, ctx, t, ty, ty, data)
    return tc.split(scrutinee, tc.either(*branches))


@mutant
@TYPING.rule(Case)
def default_variable_copyable(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """The variable of a default branch goes to Γ even if it is quantum."""
    scrutinee, *branches = _parts(tc, ctx, t, ty, ty, [len(t.xs)])
    return tc.split(scrutinee, tc.either(*branches))


@mutant
@CS_TYPING.rule(cs.Add)
def cs_cost_has_any_type(tc: cs_typing.Checker, theta: Theta, t: cs.Add, ty: Type) -> None:
    """The left operand of +̂ need not be a real."""
    tc.expect(t, cs.K, ty)
    tc.check(theta, t.cost, Unknown())
    tc.check(theta, t.rest, cs.K)


@mutant
@CS_TYPING.rule(cs.Bary)
def cs_weight_has_any_type(tc: cs_typing.Checker, theta: Theta, t: cs.Bary, ty: Type) -> None:
    """The V of +_{p₀(V)} need not be a state."""
    tc.expect(t, cs.K, ty)
    tc.check(theta, t.left, cs.K)
    tc.value(theta, t.state, Unknown())
    tc.check(theta, t.right, cs.K)


@mutant
@CS_TYPING.rule(cs.App)
def cs_operand_is_any_term(tc: cs_typing.Checker, theta: Theta, t: cs.App, ty: Type) -> None:
    """The operand of an application need not be a value."""
    s = Unknown()
    tc.check(theta, t.fn, cs.Arrow(s, ty))
    tc.check(theta, t.arg, s)


@mutant
@CS_TYPING.rule(cs.Case)
def cs_default_sees_pattern(tc: cs_typing.Checker, theta: Theta, t: cs.Case, ty: Type) -> None:
    """The default branch is checked in the context that the pattern has already extended."""
    c = tc.constructor(t, t.c, len(t.xs))
    tc.value(theta, t.scrutinee, c.result)
    theta = {**theta, **dict(zip(t.xs, c.fields, strict=True))}
    tc.check(theta, t.match, ty)
    tc.check({**theta, t.y: c.result}, t.default, ty)


@mutant
@CS_TYPING.rule(cs.Letrec)
def cs_recursion_at_any_type(tc: cs_typing.Checker, theta: Theta, t: cs.Letrec, ty: Type) -> None:
    """A recursive function need not end in K."""
    arrow = cs.Arrow(Unknown(), Unknown())
    tc.expect(t, arrow, ty)
    tc.check({**theta, t.f: arrow, t.x: arrow.domain}, t.body, arrow.codomain)


@mutant
@CS_TYPING.rule(cs.Real)
def cs_constant_outside_carrier(tc: cs_typing.Checker, theta: Theta, t: cs.Real, ty: Type) -> None:
    """Every numeral has type K, even 2 among probabilities."""
    cs_typing.real.body(tc, theta, cs.Real(min(t.r, tc.largest_constant)), ty)


@mutant
@CS_TYPING.rule(cs.Lam)
def cs_outer_assumption_wins(tc: cs_typing.Checker, theta: Theta, t: cs.Lam, ty: Type) -> None:
    """A parameter keeps the type of an outer variable of the same name."""
    arrow = cs.Arrow(Unknown(), Unknown())
    tc.expect(t, arrow, ty)
    tc.check({t.x: arrow.domain, **theta}, t.body, arrow.codomain)
