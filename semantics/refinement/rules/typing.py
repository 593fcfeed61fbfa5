"""Figure 9: the rules of Θ ⊢ T : S.

A rule takes Θ, T and its witnesses, and gives its premises and S. The checker builds derivations
from these functions and the kernel checks derivations against them, so each is written once.
"""

from collections.abc import Callable, Sequence
from typing import Any

from semantics.core.binding import fresh, substitute
from semantics.core.calculus import Family
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import (
    ZERO,
    And,
    Binding,
    Bounded,
    Compare,
    Context,
    Count,
    Dependent,
    Exists,
    Expression,
    Forall,
    Formula,
    Not,
    Refined,
    RType,
    conjunction,
    unrefined,
)
from semantics.refinement.rules.judgments import (
    Admissible,
    Instance,
    Judgment,
    Rejected,
    SideConditions,
    Subtyping,
    Typing,
    Valid,
    WellFormed,
)

_UNBOUND = "`"
"""No name that a user can write has a backquote, so nothing captures this."""

REFINING: Family[Callable[..., Instance]] = Family("refinement-typing")


def being[T](form: type[T], it: object) -> T:
    """`it`, which a rule needs to have this form."""
    if not isinstance(it, form):
        raise Rejected(f"this rule needs a {form.__name__}, not a {type(it).__name__}")
    return it


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


@REFINING.rule("ax")
def axiom(k: SideConditions, theta: Context, t: cs.Term) -> Instance:
    """X:S ∈ Θ  gives  X : S"""
    x = being(cs.Var, t).name
    require(x in theta.types, f"{x} is not in the context")
    return Instance([], theta.types[x])


@REFINING.rule("abs")
def abstraction(k: SideConditions, theta: Context, t: cs.Term, s: Dependent) -> Instance:
    """Θ, X:S ⊢ T : S′  gives  λX.T : (X : S) ⇒ S′"""
    t = being(cs.Lam, t)
    (x,) = theta.fresh(t.x)
    inner = theta.extended(Binding(x, s.domain))
    body = Typing(inner, substitute(t.body, {t.x: x}), s.at(cs.Var(x)))
    return Instance([WellFormed(theta, s.domain), body], s)


@REFINING.rule("app")
def application(k: SideConditions, theta: Context, t: cs.Term, s: Dependent) -> Instance:
    """T : (X : S) ⇒ S′ and V : S  give  T · V : S′[V/X]"""
    t = being(cs.App, t)
    return Instance([Typing(theta, t.fn, s), Typing(theta, t.arg, s.domain)], s.at(k.erase(t.arg)))


def constructed(
    k: SideConditions,
    theta: Context,
    v: cs.Term,
    sorts: Sequence[Type],
    base: Type,
    ss: Sequence[Refined],
) -> Instance:
    """V⃗ : {Z : B⃗ | φ⃗}  gives  f(V⃗) : {Z : B | Z = f(V⃗) ∧ φ⃗[V⃗]}"""
    require([s.base for s in ss] == list(sorts), "an operand has the wrong base type")
    premises: list[Judgment] = [Typing(theta, u, s) for u, s in zip(v.children(), ss, strict=True)]
    v, (z,) = k.erase(v), theta.fresh("z")
    known = [s.of(u) for u, s in zip(v.children(), ss, strict=True)]
    return Instance(premises, Refined(z, base, conjunction([Compare("=", cs.Var(z), v), *known])))


@REFINING.rule("st")
def state(k: SideConditions, theta: Context, t: cs.Term) -> Instance:
    """|ψ⟩ : {Z : Q | Z = |ψ⟩}"""
    return constructed(k, theta, being(cs.Ket, t), [], Q, [])


@REFINING.rule("un")
def unitary(k: SideConditions, theta: Context, t: cs.Term, s: Refined) -> Instance:
    """V : {Z : Q | φ}  gives  U V : {Z : Q | Z = U V ∧ φ[V]}"""
    return constructed(k, theta, being(cs.Unitary, t), [Q], Q, [s])


@REFINING.rule("prod")
def tensor(k: SideConditions, theta: Context, t: cs.Term, s0: Refined, s1: Refined) -> Instance:
    """Vᵢ : {Z : Q | φᵢ}  give  V₀ ⊗ V₁ : {Z : Q | Z = V₀ ⊗ V₁ ∧ φ₀[V₀] ∧ φ₁[V₁]}"""
    return constructed(k, theta, being(cs.Tensor, t), [Q, Q], Q, [s0, s1])


@REFINING.rule("meas")
def collapse(k: SideConditions, theta: Context, t: cs.Term, s: Refined) -> Instance:
    """V : {Z : Q | φ}  gives  M_b V : {Z : Q | Z = M_b V ∧ φ[V]}"""
    return constructed(k, theta, being(cs.Collapse, t), [Q], Q, [s])


@REFINING.rule("cons")
def constructor(k: SideConditions, theta: Context, t: cs.Term, *ss: Refined) -> Instance:
    """c :: B⃗ → B and V⃗ : {Z : B⃗ | φ⃗}  give  c(V⃗) : {Z : B | Z = c(V⃗) ∧ φ⃗[V⃗]}"""
    t = being(cs.Con, t)
    c = k.signature.constructor(t, t.c, len(t.args))
    return constructed(k, theta, t, c.fields, c.result, ss)


@REFINING.rule("case")
def case(k: SideConditions, theta: Context, t: cs.Term, scrutinee: Refined, s: RType) -> Instance:
    """V : {Z : B | φ},  Θ, X⃗:B⃗, V = c(X⃗) ⊢ T₀ : S  and
    Θ, Y:{Z : B | φ}, Y = V, ∀X⃗. Y ≠ c(X⃗) ⊢ T₁ : S  give the case type S"""
    t = being(cs.Case, t)
    c, v = k.signature.constructor(t, t.c, len(t.xs)), k.erase(t.scrutinee)
    require(scrutinee.base == c.result, f"{c.name} does not make a {scrutinee.base}")
    *xs, y = theta.fresh(*t.xs, t.y)
    pattern = cs.Con(t.c, tuple(map(cs.Var, xs)))
    fields = [Binding(x, unrefined(b)) for x, b in zip(xs, c.fields, strict=True)]
    matched = theta.extended(*fields, Compare("=", v, pattern))
    differs: Formula = Not(Compare("=", cs.Var(y), pattern))
    for x, b in zip(xs[::-1], c.fields[::-1], strict=True):
        differs = Forall(x, b, differs)
    unmatched = theta.extended(Binding(y, scrutinee), Compare("=", cs.Var(y), v), differs)
    premises: list[Judgment] = [
        Typing(theta, t.scrutinee, scrutinee),
        Typing(matched, substitute(t.match, dict(zip(t.xs, xs, strict=True))), s),
        Typing(unmatched, substitute(t.default, {t.y: y}), s),
    ]
    return Instance(premises, s)


@REFINING.rule("rec")
def recursion(k: SideConditions, theta: Context, t: cs.Term, s: RType) -> Instance:
    """Θ, F:S ⊢ λX.T : S and Admis(Θ ⊢ S)  give  letrec F X = T : S"""
    t = being(cs.Letrec, t)
    (f,) = theta.fresh(t.f)
    body = Typing(theta.extended(Binding(f, s)), substitute(cs.Lam(t.x, t.body), {t.f: f}), s)
    return Instance([WellFormed(theta, s), Admissible(theta, s), body], s)


@REFINING.rule("real")
def real(k: SideConditions, theta: Context, t: cs.Term, base: Type) -> Instance:
    """r : {Z : R | Z = r},  and likewise in K if r is a constant of the carrier"""
    r = being(cs.Real, t).r
    require(k.is_constant(r, base), f"{r:g} is not in {base}")
    return constructed(k, theta, t, [], base, [])


def combined(
    theta: Context,
    operands: Sequence[Refined],
    operation: Callable[[cs.Var, cs.Var], cs.Term],
    *known: Formula,
) -> Refined:
    """{Z : K | ∃Z₀, Z₁. Z = Z₀ ∘ Z₁ ∧ φ₀[Z₀] ∧ φ₁[Z₁]}"""
    z, z0, z1 = map(cs.Var, theta.fresh("z", "z0", "z1"))
    s0, s1 = operands
    body = conjunction([Compare("=", z, operation(z0, z1)), s0.of(z0), s1.of(z1), *known])
    return Refined(z.name, cs.K, Exists(z0.name, s0.base, Exists(z1.name, s1.base, body)))


@REFINING.rule("add")
def add(k: SideConditions, theta: Context, t: cs.Term, s0: Refined, s1: Refined) -> Instance:
    """T₀ : {Z : R | φ₀} and T₁ : {Z : K | φ₁}  give
    T₀ +̂ T₁ : {Z : K | ∃Z₀, Z₁. Z = Z₀ +̂ Z₁ ∧ φ₀[Z₀] ∧ φ₁[Z₁]}"""
    t = being(cs.Add, t)
    require((s0.base, s1.base) == (cs.R, cs.K), "+̂ adds an R to a K")
    premises: list[Judgment] = [Typing(theta, t.cost, s0), Typing(theta, t.rest, s1)]
    return Instance(premises, combined(theta, (s0, s1), cs.Add))


@REFINING.rule("bary")
def barycentre(
    k: SideConditions, theta: Context, t: cs.Term, s0: Refined, s2: Refined, s1: Refined
) -> Instance:
    """Tᵢ : {Z : K | φᵢ} and V : {Z : Q | φ₂}  give
    T₀ +_{p₀(V)} T₁ : {Z : K | ∃Z₀, Z₁. Z = Z₀ +_{p₀(V)} Z₁ ∧ φ₀[Z₀] ∧ φ₁[Z₁] ∧ φ₂[V]}"""
    v = k.erase(being(cs.Bary, t).state)
    require((s0.base, s2.base, s1.base) == (cs.K, Q, cs.K), "a Q weighs two elements of K")
    parts = zip(t.children(), (s0, s2, s1), strict=True)
    s = combined(theta, (s0, s1), lambda z0, z1: cs.Bary(z0, v, z1), s2.of(v))
    return Instance([Typing(theta, part, its) for part, its in parts], s)


@REFINING.rule("gen")
def generalisation(k: SideConditions, theta: Context, t: cs.Term, s: Bounded) -> Instance:
    """Θ, X:S′ ⊢ T : S and X ∉ fv(T)  give  T : ∀X : S′. S"""
    x = fresh(s.x, {*theta.types, *k.erase(t).fv})
    body = Typing(theta.extended(Binding(x, s.bound)), t, s.at(cs.Var(x)))
    return Instance([WellFormed(theta, s.bound), body], s)


@REFINING.rule("inst")
def instantiation(
    k: SideConditions, theta: Context, t: cs.Term, s: Bounded, v: cs.Term
) -> Instance:
    """T : ∀X : S′. S and V : S′  give  T : S[V/X]"""
    return Instance([Typing(theta, t, s), Typing(theta, v, s.bound)], s.at(k.erase(v)))


@REFINING.rule("sub")
def subsumption(k: SideConditions, theta: Context, t: cs.Term, found: RType, s: RType) -> Instance:
    """T : S′ and S′ <: S  give  T : S"""
    return Instance([Typing(theta, t, found), WellFormed(theta, s), Subtyping(theta, found, s)], s)


# Figure 9 does not have the rules below. The paper's examples use `arith` and `conv` informally.


@REFINING.rule("self")
def selfification(k: SideConditions, theta: Context, t: cs.Term, base: Type) -> Instance:
    """X : {Z : B | φ} ∈ Θ  gives  X : {Z : B | Z = X}.  Without it no path condition could
    refine the variable that it is about."""
    found = being(Refined, theta.types.get(being(cs.Var, t).name))
    require(found.base == base, f"this variable is not a {base}")
    return constructed(k, theta, t, [], base, [])


@REFINING.rule("arith")
def expression(k: SideConditions, theta: Context, t: cs.Term, base: Type) -> Instance:
    """Θ ⊨ E ∈ B  gives  E : {Z : B | Z = E},  for an expression of the logic such as 1 + 2·p₁(X)"""
    e, (z,) = k.erase(being(Expression, t)), theta.fresh("z")
    s = Refined(z, base, Compare("=", cs.Var(z), e))
    premises: list[Judgment] = [WellFormed(theta, s)]
    if not base.basic():
        within = [Compare("<=", ZERO, e), Compare("<=", e, cs.Real(k.largest(base)))]
        premises.append(Valid(theta, conjunction(within)))
    return Instance(premises, s)


@REFINING.rule("ind")
def induction(k: SideConditions, theta: Context, t: cs.Term, s: RType, i: int, c: str) -> Instance:
    """Θ, N:Nat, F:S[< N] ⊢ λX.T : S[≤ N]  gives  letrec F X = T : S,  where S[< N] takes only an
    ith argument with fewer than N constructors c.  S need not be admissible."""
    t = being(cs.Letrec, t)
    f, n = theta.fresh(t.f, "size")
    inner = theta.extended(Binding(n, unrefined(NAT)), Binding(f, limited(s, i, c, "<", n)))
    goal = limited(s, i, c, "<=", n)
    body = Typing(inner, substitute(cs.Lam(t.x, t.body), {t.f: f}), goal)
    return Instance([WellFormed(theta, s), WellFormed(inner, goal), body], s)


def limited(s: RType, i: int, c: str, relation: str, n: str) -> RType:
    """S[< N] or S[≤ N]"""

    def within(s: RType, i: int) -> RType:
        if isinstance(s, Bounded):
            return s.put("body", within(s.body, i))
        s = being(Dependent, s)
        if i:
            return s.put("codomain", within(s.codomain, i - 1))
        domain = being(Refined, s.domain)
        limit = Compare(relation, Count(c, cs.Var(domain.z)), cs.Var(_UNBOUND))
        return s.put("domain", domain.put("formula", And(domain.formula, limit)))

    return substitute(within(s, i), {_UNBOUND: n})


@REFINING.rule("conv")
def conversion(k: SideConditions, theta: Context, t: cs.Term, other: cs.Term, s: RType) -> Instance:
    """T ≡ T′ and T′ : S  give  T : S,  where T′ is T with its first redex contracted"""
    require(k.same(k.head_reduct(k.erase(t)), other), "the two terms are not convertible")
    return Instance([Typing(theta, other, s)], s)


@REFINING.rule("spec")
def specialisation(
    k: SideConditions, theta: Context, t: cs.Term, other: cs.Term, s: RType, folds: Any
) -> Instance:
    """T ≡ T′ and T′ : S  give  T : S,  where T and T′ unfold into the same tree"""
    require(k.equivalent(theta, t, other, folds), "the two terms are not convertible")
    return Instance([Typing(theta, other, s)], s)
