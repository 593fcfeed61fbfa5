"""Figure 3: the reduction rules t →ᶜ δ, and the evaluation contexts E."""

from collections.abc import Sequence

from semantics.core.nodes import Position
from semantics.limits.multidistributions import Step
from semantics.source.machine import CONTEXTS, REDUCTION, Reducer
from semantics.source.syntax import (
    App,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Term,
    Tick,
    Unitary,
)


@REDUCTION.rule(App, Lam)
def beta(r: Reducer, t: App) -> Step[Term]:
    """(λx.t) · v →⁰ {t[v/x]¹}"""
    assert isinstance(t.fn, Lam)
    return Step(0, [(1, r.substitute(t.fn.body, {t.fn.x: t.arg}))])


@REDUCTION.rule(Unitary)
def unitary(r: Reducer, t: Unitary) -> Step[Term]:
    """U|ψ⟩ →⁰ {(Ū|ψ⟩)¹}"""
    return Step(0, [(1, Ket(r.quantum.apply(t.gate, r.state(t.arg))))])


@REDUCTION.rule(Meas)
def measurement(r: Reducer, t: Meas) -> Step[Term]:
    """meas |ψ⟩ →⁰ {injᵢ(Mᵢ|ψ⟩) with probability pᵢ|ψ⟩}, for i in {0, 1}"""
    psi, p, m = r.state(t.arg), r.quantum.p, r.quantum.m
    return Step(0, [(p(i, psi), Con(f"inj{i}", (Ket(m(i, psi)),))) for i in (0, 1) if p(i, psi)])


@REDUCTION.rule(Tensor)
def tensor(r: Reducer, t: Tensor) -> Step[Term]:
    """|ψ₀⟩ ⊗ |ψ₁⟩ →⁰ {(|ψ₀⟩ ⊗ |ψ₁⟩)¹}"""
    return Step(0, [(1, Ket(r.quantum.tensor(r.state(t.left), r.state(t.right))))])


@REDUCTION.rule(Case, Con)
def case(r: Reducer, t: Case) -> Step[Term]:
    """case v of {c(x⃗) ↦ t₀ | y ↦ t₁} →⁰ {t₀[v⃗/x⃗]¹} if v = c(v⃗), and {t₁[v/y]¹} otherwise"""
    v = t.scrutinee
    assert isinstance(v, Con)
    if v.c == t.c:
        return Step(0, [(1, r.substitute(t.match, dict(zip(t.xs, v.args, strict=True))))])
    return Step(0, [(1, r.substitute(t.default, {t.y: v}))])


@REDUCTION.rule(App, Letrec)
def recursion(r: Reducer, t: App) -> Step[Term]:
    """(letrec f x = t) · v →⁰ {t[letrec f x = t / f, v/x]¹}"""
    assert isinstance(t.fn, Letrec)
    return Step(0, [(1, r.substitute(t.fn.body, {t.fn.f: t.fn, t.fn.x: t.arg}))])


@REDUCTION.rule(Tick)
def tick(r: Reducer, t: Tick) -> Step[Term]:
    """t✓ →¹ {t¹}"""
    return Step(1, [(1, t.body)])


@CONTEXTS.rule(App)
def in_application(t: App) -> Sequence[Position]:
    """t · E, then E · v"""
    return "arg", "fn"


@CONTEXTS.rule(Unitary)
def in_unitary(t: Unitary) -> Sequence[Position]:
    """U E"""
    return ("arg",)


@CONTEXTS.rule(Meas)
def in_measurement(t: Meas) -> Sequence[Position]:
    """meas E"""
    return ("arg",)


@CONTEXTS.rule(Tensor)
def in_tensor(t: Tensor) -> Sequence[Position]:
    """t ⊗ E, then E ⊗ v"""
    return "right", "left"


@CONTEXTS.rule(Con)
def in_constructor(t: Con) -> Sequence[Position]:
    """c(t⃗, E, v⃗)"""
    return [("args", i) for i in reversed(range(len(t.args)))]


@CONTEXTS.rule(Case)
def in_case(t: Case) -> Sequence[Position]:
    """case E of {…}"""
    return ("scrutinee",)


@CONTEXTS.rule(Tick)
def in_tick(t: Tick) -> Sequence[Position]:
    """Nothing: the cost is paid before the body runs"""
    return ()
