"""Figure 7: ⟦T⟧ρ, in any cost structure."""

from typing import Any

from semantics.core.errors import Stuck
from semantics.cs.domains import Closure, Fixpoint, Meaning, Number, Valuation
from semantics.cs.interpreter import DENOTATION, Interpreter
from semantics.cs.syntax import (
    Add,
    App,
    Bary,
    Case,
    Collapse,
    Con,
    Ket,
    Lam,
    Letrec,
    Observe,
    Real,
    Tensor,
    Unitary,
    Var,
)
from semantics.limits.data import Data


@DENOTATION.rule(Var)
def variable(d: Interpreter, t: Var, rho: Valuation) -> Any:
    """⟦X⟧ρ = ρ(X)"""
    try:
        return rho[t.name]
    except KeyError:
        raise Stuck(f"the valuation has no {t.name}") from None


@DENOTATION.rule(Lam)
def abstraction(d: Interpreter, t: Lam, rho: Valuation) -> Any:
    """⟦λX.T⟧ρ = x ↦ ⟦T⟧ρ{X := x}"""
    return Closure(t, rho)


@DENOTATION.rule(App)
def application(d: Interpreter, t: App, rho: Valuation) -> Any:
    """⟦T · V⟧ρ = apply(⟦T⟧ρ, ⟦V⟧ρ)"""
    return d.apply(d.denote(t.fn, rho), d.denote(t.arg, rho))


@DENOTATION.rule(Ket)
def state(d: Interpreter, t: Ket, rho: Valuation) -> Any:
    """⟦|ψ⟩⟧ρ = |ψ⟩"""
    return t.state


@DENOTATION.rule(Unitary)
def unitary(d: Interpreter, t: Unitary, rho: Valuation) -> Any:
    """⟦U V⟧ρ = Ū ⟦V⟧ρ"""
    return d.quantum.apply(t.gate, d.denote(t.arg, rho))


@DENOTATION.rule(Tensor)
def tensor(d: Interpreter, t: Tensor, rho: Valuation) -> Any:
    """⟦V₀ ⊗ V₁⟧ρ = ⟦V₀⟧ρ ⊗ ⟦V₁⟧ρ"""
    return d.quantum.tensor(d.denote(t.left, rho), d.denote(t.right, rho))


@DENOTATION.rule(Collapse)
def collapse(d: Interpreter, t: Collapse, rho: Valuation) -> Any:
    """⟦M_b V⟧ρ = M_b ⟦V⟧ρ"""
    return d.quantum.m(t.b, d.denote(t.arg, rho))


@DENOTATION.rule(Con)
def constructor(d: Interpreter, t: Con, rho: Valuation) -> Any:
    """⟦c(V⃗)⟧ρ = c(⟦V⃗⟧ρ)"""
    return Data(t.c, tuple([d.denote(v, rho) for v in t.args]))


@DENOTATION.rule(Case)
def case(d: Interpreter, t: Case, rho: Valuation) -> Any:
    """⟦T₀⟧ρ{X⃗ := v⃗} if ⟦V⟧ρ = c(v⃗), and ⟦T₁⟧ρ{Y := ⟦V⟧ρ} otherwise"""
    v = d.denote(t.scrutinee, rho)
    if v.c == t.c:
        return Meaning(t.match, rho | dict(zip(t.xs, v.args, strict=True)))
    return Meaning(t.default, rho | {t.y: v})


@DENOTATION.rule(Letrec)
def recursion(d: Interpreter, t: Letrec, rho: Valuation) -> Any:
    """⟦letrec F X = T⟧ρ = lfp(f ↦ x ↦ ⟦T⟧ρ{F := f; X := x})"""
    return Fixpoint(t, rho, d.iterate)


@DENOTATION.rule(Real)
def real(d: Interpreter, t: Real, rho: Valuation) -> Any:
    """⟦r⟧ρ = r"""
    return Number(t.r)


@DENOTATION.rule(Add)
def add(d: Interpreter, t: Add, rho: Valuation) -> Any:
    """⟦T₀ +̂ T₁⟧ρ = ⟦T₀⟧ρ +̂ ⟦T₁⟧ρ"""
    return d.add(d.denote(t.cost, rho), d.denote(t.rest, rho))


@DENOTATION.rule(Bary)
def barycentre(d: Interpreter, t: Bary, rho: Valuation) -> Any:
    """⟦T₀ +_{p₀(V)} T₁⟧ρ = ⟦T₀⟧ρ +_{p₀⟦V⟧ρ} ⟦T₁⟧ρ"""
    psi, p = d.denote(t.state, rho), d.quantum.p
    return d.bary(p(0, psi), Meaning(t.left, rho), p(1, psi), Meaning(t.right, rho))


@DENOTATION.rule(Observe)
def observation(d: Interpreter, t: Observe, rho: Valuation) -> Any:
    """⟦observe V⟧ρ is the carrier's record of ⟦V⟧ρ"""
    return d.observe(d.denote(t.arg, rho))
