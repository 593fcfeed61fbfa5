"""Figure 4: the typing rules of Γ; Δ ⊢ t : T.

Each rule checks a term against a type and returns the variables that the term uses. `split`
stands for Δ₀, Δ₁ in a conclusion, `either` for a Δ that two branches share, and `exponential`
for a premise whose Δ is empty.
"""

from semantics.core.errors import IllTyped
from semantics.core.types import OUT, Q, Type
from semantics.core.unification import Unknown
from semantics.source.checker import TYPING, Checker, Context, Uses
from semantics.source.syntax import (
    AFFINE,
    EXPONENTIAL,
    App,
    Arrow,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Tick,
    Unitary,
    Var,
)


@TYPING.rule(Var)
def axiom(tc: Checker, ctx: Context, t: Var, ty: Type) -> Uses:
    """Γ, x:C; Δ ⊢ x : C    and    Γ; Δ, x:T ⊢ x : T"""
    if t.name not in ctx:
        raise IllTyped(f"unknown variable {t.name}", t)
    tc.expect(t, ctx[t.name].type, ty)
    return {ctx[t.name]: t}


@TYPING.rule(Lam)
def abstraction(tc: Checker, ctx: Context, t: Lam, ty: Type) -> Uses:
    """Γ; Δ, x:T ⊢ t : T′  gives  λx.t : T ⊸ T′,  and  Γ, x:C; Δ ⊢ t : T  gives  λx.t : C ⇒ T"""
    arrow = tc.arrow(t, ty)
    return tc.under(ctx, [tc.variable(t, t.x, arrow.domain, arrow.mode)], t.body, arrow.codomain)


@TYPING.rule(App)
def application(tc: Checker, ctx: Context, t: App, ty: Type) -> Uses:
    """t₀ : T ⊸ T′ and t₁ : T  give  t₀·t₁ : T′;  for C ⇒ T′, the argument's Δ is empty"""
    arrow = Arrow(Unknown(), Unknown(), ty)
    fn, arg = tc.operands(ctx, t, arrow)
    tc.exponential(arg, "in the argument of a => function", when=arrow.mode)
    return tc.split(arg, fn) if isinstance(t.fn, Lam) else tc.split(fn, arg)


@TYPING.rule(Ket)
def state(tc: Checker, ctx: Context, t: Ket, ty: Type) -> Uses:
    """|ψ⟩ : Q"""
    tc.expect(t, Q, ty)
    return {}


@TYPING.rule(Unitary)
def unitary(tc: Checker, ctx: Context, t: Unitary, ty: Type) -> Uses:
    """t : Q  gives  U t : Q"""
    tc.expect(t, Q, ty)
    return tc.check(ctx, t.arg, Q)


@TYPING.rule(Meas)
def measurement(tc: Checker, ctx: Context, t: Meas, ty: Type) -> Uses:
    """t : Q  gives  meas t : Out"""
    tc.expect(t, OUT, ty)
    return tc.check(ctx, t.arg, Q)


@TYPING.rule(Tensor)
def tensor(tc: Checker, ctx: Context, t: Tensor, ty: Type) -> Uses:
    """Δ₀ ⊢ t₀ : Q and Δ₁ ⊢ t₁ : Q  give  Δ₀, Δ₁ ⊢ t₀ ⊗ t₁ : Q"""
    tc.expect(t, Q, ty)
    return tc.split(tc.check(ctx, t.left, Q), tc.check(ctx, t.right, Q))


@TYPING.rule(Con)
def constructor(tc: Checker, ctx: Context, t: Con, ty: Type) -> Uses:
    """c :: B⃗ → B and Δ⃗ ⊢ t⃗ : B⃗  give  Δ⃗ ⊢ c(t⃗) : B"""
    c = tc.constructor(t, t.c, len(t.args))
    tc.expect(t, c.result, ty)
    return tc.split(*[tc.check(ctx, arg, b) for arg, b in zip(t.args, c.fields, strict=True)])


@TYPING.rule(Case)
def case(tc: Checker, ctx: Context, t: Case, ty: Type) -> Uses:
    """Δ₀ ⊢ t : B, and both branches have type T in Δ₁; classical variables go to Γ, quantum to Δ"""
    c = tc.constructor(t, t.c, len(t.xs))
    xs = [
        tc.variable(t, x, b, AFFINE if b.quantum else EXPONENTIAL)
        for x, b in zip(t.xs, c.fields, strict=True)
    ]
    y = tc.variable(t, t.y, c.result, AFFINE if c.result.quantum else EXPONENTIAL)
    return tc.split(
        tc.check(ctx, t.scrutinee, c.result),
        tc.either(tc.under(ctx, xs, t.match, ty), tc.under(ctx, [y], t.default, ty)),
    )


@TYPING.rule(Letrec)
def recursion(tc: Checker, ctx: Context, t: Letrec, ty: Type) -> Uses:
    """Γ, f:C; ∅ ⊢ λx.t : C  gives  Γ; ∅ ⊢ letrec f x = t : C"""
    arrow = tc.arrow(t, ty)
    f, x = tc.variable(t, t.f, arrow, EXPONENTIAL), tc.variable(t, t.x, arrow.domain, arrow.mode)
    uses = tc.under(ctx, [f, x], t.body, arrow.codomain)
    tc.exponential(uses, "inside a letrec")
    return uses


@TYPING.rule(Tick)
def tick(tc: Checker, ctx: Context, t: Tick, ty: Type) -> Uses:
    """t : T  gives  t✓ : T"""
    return tc.check(ctx, t.body, ty)
