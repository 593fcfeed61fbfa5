"""Bugs in the denotation of CS terms."""

from typing import Any

from semantics.cs import denotation
from semantics.cs.domains import Closure, Meaning, Number, Valuation
from semantics.cs.interpreter import DENOTATION, Interpreter
from semantics.cs.syntax import Add, App, Bary, Case, Collapse, Real, Tensor, Unitary
from semantics.limits.extended import INFINITY
from semantics.quantum.gates import FIXED
from semantics.quantum.states import State
from theorems.framework.mutation import mutant


@mutant
@DENOTATION.rule(App)
def dynamic_scope(d: Interpreter, t: App, rho: Valuation) -> Any:
    """The caller's variables hide those of the closure."""
    f = d.denote(t.fn, rho)
    if isinstance(f, Closure):
        f = Closure(f.code, {**f.rho, **rho})
    return d.apply(f, d.denote(t.arg, rho))


@mutant
@DENOTATION.rule(Case)
def outer_variable_wins(d: Interpreter, t: Case, rho: Valuation) -> Any:
    """A pattern's variables do not hide those of the valuation."""
    v = d.denote(t.scrutinee, rho)
    if v.c == t.c:
        return Meaning(t.match, {**dict(zip(t.xs, v.args, strict=True)), **rho})
    return Meaning(t.default, {**rho, t.y: v})


@mutant
@DENOTATION.rule(Case)
def case_binds_in_place(d: Interpreter, t: Case, rho: Valuation) -> Any:
    """A case binds its variables in ρ itself, so they leak into closures and sibling terms."""
    v, shared = d.denote(t.scrutinee, rho), rho if isinstance(rho, dict) else dict(rho)
    shared.update(zip(t.xs, v.args, strict=True) if v.c == t.c else [(t.y, v)])
    return Meaning(t.match if v.c == t.c else t.default, shared)


@mutant
@DENOTATION.rule(Bary)
def weighted_by_p1(d: Interpreter, t: Bary, rho: Valuation) -> Any:
    """The barycentric sum is weighted by p₁ instead of p₀."""
    psi, p = d.denote(t.state, rho), d.quantum.p
    return d.bary(p(1, psi), Meaning(t.left, rho), p(0, psi), Meaning(t.right, rho))


@mutant
@DENOTATION.rule(Bary)
def weights_rounded(d: Interpreter, t: Bary, rho: Valuation) -> Any:
    """Weights are rounded to seven places, so a branch of 1e-8 vanishes."""
    psi = d.denote(t.state, rho)
    p, q = [round(d.quantum.p(i, psi), 7) for i in (0, 1)]
    return d.bary(p, Meaning(t.left, rho), q, Meaning(t.right, rho))


@mutant
@DENOTATION.rule(Bary)
def weight_of_collapse_is_certain(d: Interpreter, t: Bary, rho: Valuation) -> Any:
    """p₀(M_b V) is read off b, which is wrong if the outcome b was impossible."""
    if isinstance(t.state, Collapse):
        return Meaning(t.right if t.state.b else t.left, rho)
    return denotation.barycentre.body(d, t, rho)


@mutant
@DENOTATION.rule(Add)
def every_cost_is_one(d: Interpreter, t: Add, rho: Valuation) -> Any:
    """T₀ +̂ T₁ adds 1, as every term that the transformer writes does."""
    return d.add(1.0, d.denote(t.rest, rho))


@mutant
@DENOTATION.rule(Add)
def infinity_absorbs_rest(d: Interpreter, t: Add, rho: Valuation) -> Any:
    """∞ +̂ T is ∞ +̂ ⊥, which is wrong wherever the carrier holds more than a cost."""
    cost = d.denote(t.cost, rho)
    return d.add(cost, d.kost.bottom if cost == INFINITY else d.denote(t.rest, rho))


@mutant
@DENOTATION.rule(Real)
def constants_start_at_one(d: Interpreter, t: Real, rho: Valuation) -> Any:
    """The numeral 0 is taken for a missing one, and read as 1."""
    return Number(t.r or 1.0)


@mutant
@DENOTATION.rule(Collapse)
def collapse_forgets_entanglement(d: Interpreter, t: Collapse, rho: Valuation) -> Any:
    """The other qubits collapse as if the outcome were 0."""
    psi = d.denote(t.arg, rho)
    if t.b == 0 or not d.quantum.p(0, psi):
        return d.quantum.m(t.b, psi)
    return d.quantum.apply(FIXED["X"], d.quantum.m(0, psi))


@mutant
@DENOTATION.rule(Unitary)
def gate_conjugated(d: Interpreter, t: Unitary, rho: Valuation) -> Any:
    """A gate's complex conjugate is applied."""
    conjugate = State(d.denote(t.arg, rho).amplitudes.conj())
    return State(d.quantum.apply(t.gate, conjugate).amplitudes.conj())


@mutant
@DENOTATION.rule(Tensor)
def tensor_little_endian(d: Interpreter, t: Tensor, rho: Valuation) -> Any:
    """V₀ ⊗ V₁ puts the qubits of V₁ first."""
    return d.quantum.tensor(d.denote(t.right, rho), d.denote(t.left, rho))
