"""Bugs in substitution, and in keeping bound variables apart from those of Θ."""

from typing import Any

from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.cs.interpreter import DENOTATION, Interpreter
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.interpretation import number
from semantics.refinement.logic.syntax import Binding, Bounded, Context, Dependent, Iterate, Refined
from semantics.refinement.rules import typing
from semantics.refinement.rules.judgments import Instance, Typing, WellFormed
from semantics.refinement.rules.typing import REFINING
from theorems.framework.mutation import mutant


@mutant
@REFINING.rule("app")
def result_not_substituted(k: Kernel, theta: Context, t: cs.App, s: Dependent) -> Instance:
    """T · V : S′, where the X of S′ is then whatever Θ calls X."""
    premises, right = typing.application.body(k, theta, t, s)
    return Instance(premises, s.codomain if s.x in theta.types else right)


@mutant
@REFINING.rule("abs")
def parameter_not_fresh(k: Kernel, theta: Context, t: cs.Lam, s: Dependent) -> Instance:
    """λX.T adds X to Θ even if it is there, and inherits what is known of the other X."""
    body = Typing(theta.extended(Binding(t.x, s.domain)), t.body, s.at(cs.Var(t.x)))
    return Instance([WellFormed(theta, s.domain), body], s)


@mutant
@REFINING.rule("gen")
def generalises_used_variable(k: Kernel, theta: Context, t: cs.Term, s: Bounded) -> Instance:
    """∀ᵢ lacks its side condition X ∉ fv(T)."""
    body = Typing(theta.extended(Binding(s.x, s.bound)), t, s.body)
    return Instance([WellFormed(theta, s.bound), body], s)


@mutant
@DENOTATION.rule(Iterate)
def iterate_does_not_shadow(d: Interpreter, t: Iterate, rho: Valuation) -> Any:
    """In (λX.T)ᴺ V, an outer X hides the bound one, so that renaming changes the meaning."""
    value = d.denote(t.start, rho)
    for _ in range(int(number(d, d.denote(t.n, rho)))):
        value = d.denote(t.step, {t.x: value, **rho})
    return value


@mutant
@REFINING.rule("add")
def witnesses_not_fresh(k: Kernel, theta: Context, t: cs.Add, s0: Refined, s1: Refined) -> Instance:
    """The Z₀ and Z₁ of +̂ are not kept apart from Θ, and capture its variables."""
    premises = typing.add.body(k, theta, t, s0, s1).premises
    return Instance(premises, typing.combined(Context(), (s0, s1), cs.Add))


@mutant
@REFINING.rule("abs")
def codomain_not_renamed(k: Kernel, theta: Context, t: cs.Lam, s: Dependent) -> Instance:
    """λY.T is checked against S′ as written, whose X is then the X of Θ, if it has one."""
    formed, body = typing.abstraction.body(k, theta, t, s).premises
    if s.x in theta.types:
        body = Typing(body.theta, typing.being(Typing, body).term, s.codomain)
    return Instance([formed, body], s)
