"""Bugs in formation, subtyping and admissibility."""

from collections.abc import Callable

from semantics.core.types import Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs.typing import CS_TYPING, Checker, Theta
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic import formation
from semantics.refinement.logic.syntax import (
    INFINITE,
    ZERO,
    And,
    Bounded,
    Compare,
    Context,
    Dependent,
    Exists,
    Forall,
    Formula,
    Implies,
    Not,
    Or,
    Refined,
    RType,
    skeleton,
)
from semantics.refinement.rules import admissibility, subtyping
from semantics.refinement.rules.admissibility import ADMISSIBILITY
from semantics.refinement.rules.judgments import Judgment, Valid
from semantics.refinement.rules.subtyping import SUBTYPING
from theorems.framework.mutation import mutant


@mutant
@CS_TYPING.rule(Compare)
def equality_across_types(tc: Checker, theta: Theta, phi: Compare, ty: Type) -> None:
    """The two sides of = may have any types."""
    if phi.relation != "=":
        formation.comparison.body(tc, theta, phi, ty)
        return
    tc.expect(phi, formation.PROPOSITION, ty)
    tc.check(theta, phi.left, Unknown())
    tc.check(theta, phi.right, Unknown())


@mutant
@SUBTYPING.rule("ar")
def higher_order_domain_skipped(
    k: Kernel, theta: Context, s0: Dependent, s1: Dependent
) -> list[Judgment]:
    """Domains that are themselves functions are not compared."""
    p = subtyping.arrow.body(k, theta, s0, s1)
    return p if isinstance(s0.domain, Refined) else p[1:]


@mutant
@SUBTYPING.rule("ba")
def subtyping_assumes_finite(k: Kernel, theta: Context, s0: RType, s1: RType) -> list[Judgment]:
    """{Z : K | φ} <: {Z : K | ψ} is checked for finite Z only."""
    if isinstance(s0, Refined) and s0.base == cs.K:
        s0 = s0.put("formula", And(s0.formula, Compare("<", cs.Var(s0.z), INFINITE)))
    return subtyping.base.body(k, theta, s0, s1)


@mutant
@SUBTYPING.rule("ba")
def subtyping_z_captures(k: Kernel, theta: Context, s0: Refined, s1: Refined) -> list[Judgment]:
    """The Z of the subtype is not renamed apart from Θ, and captures it in the supertype."""
    right, z = subtyping.base.body(k, theta, s0, s1), s0.z
    if theta.skeleton.get(z) != s0.base:
        return right
    return [Valid(theta, Forall(z, s0.base, Implies(s0.formula, s1.of(cs.Var(z)))))]


@mutant
@SUBTYPING.rule("re")
def forall_bounds_not_compared(k: Kernel, theta: Context, s0: RType, s1: RType) -> list[Judgment]:
    """Two ∀ types are the same if their bodies are, whatever refines the bounds."""
    if (
        isinstance(s0, Bounded)
        and isinstance(s1, Bounded)
        and skeleton(s0.bound) == skeleton(s1.bound)
    ):
        s0 = s0.put("bound", s1.bound)
    return subtyping.reflexivity.body(k, theta, s0, s1)


def _admit(
    k: Kernel, theta: Context, s: Refined, ok: Callable[[Formula, str], bool]
) -> list[Judgment]:
    if s.base == cs.K and ok(k.normalise(s.formula), s.z):
        return [Valid(theta, s.of(ZERO))]
    return admissibility.base.body(k, theta, s)


@mutant
@ADMISSIBILITY.rule(Refined)
def finiteness_admissible(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """Z < ∞ is admissible."""
    return _admit(k, theta, s, lambda p, z: p == Compare("<", cs.Var(z), INFINITE))


@mutant
@ADMISSIBILITY.rule(Refined)
def one_closed_disjunct_suffices(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """φ ∨ ψ is closed under suprema if either is."""
    return _admit(
        k,
        theta,
        s,
        lambda p, z: (
            isinstance(p, Or)
            and (admissibility.closed(p.left, z) or admissibility.closed(p.right, z))
        ),
    )


@mutant
@ADMISSIBILITY.rule(Refined)
def negation_keeps_closedness(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """¬φ and φ ⇒ ψ are closed if φ and ψ are: polarity is not tracked."""
    return _admit(
        k,
        theta,
        s,
        lambda p, z: (
            isinstance(p, Not | Implies) and all(admissibility.closed(c, z) for c in p.children())
        ),
    )


@mutant
@ADMISSIBILITY.rule(Dependent)
def curried_always_admissible(k: Kernel, theta: Context, s: Dependent) -> list[Judgment]:
    """Admissibility is checked only for functions of one argument."""
    return [] if isinstance(s.codomain, Dependent) else admissibility.arrow.body(k, theta, s)


@mutant
@ADMISSIBILITY.rule(Refined)
def existential_admissible(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """∃ keeps a formula closed under suprema, as ∀ does."""
    return _admit(
        k, theta, s, lambda p, z: isinstance(p, Exists) and admissibility.closed(p.body, z)
    )


@mutant
@ADMISSIBILITY.rule(Refined)
def disequality_admissible(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """Z ≠ E is admissible because Z = E is."""
    return _admit(
        k,
        theta,
        s,
        lambda p, z: isinstance(p, Not) and isinstance(p.body, Compare) and p.body.relation == "=",
    )


@mutant
@ADMISSIBILITY.rule(Refined)
def upper_bound_contains_bottom(k: Kernel, theta: Context, s: Refined) -> list[Judgment]:
    """Z ≤ E is admissible without 0 ≤ E."""
    premises, phi = admissibility.base.body(k, theta, s), s.formula
    bounded = isinstance(phi, Compare) and phi.relation == "<=" and phi.left == cs.Var(s.z)
    return [] if bounded else premises
