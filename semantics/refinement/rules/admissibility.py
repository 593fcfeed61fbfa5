"""Admissibility: the types that hold of a least fixed point if they hold of its iterates."""

from collections.abc import Callable

from semantics.core.calculus import Family
from semantics.cs import syntax as cs
from semantics.refinement.logic.arithmetic import increasing
from semantics.refinement.logic.syntax import (
    ZERO,
    And,
    Binding,
    Bounded,
    Cases,
    Compare,
    Context,
    Dependent,
    Forall,
    Formula,
    Implies,
    Not,
    Or,
    Refined,
)
from semantics.refinement.rules.judgments import (
    Admissible,
    Inadmissible,
    Judgment,
    SideConditions,
    Valid,
)

ADMISSIBILITY: Family[Callable[..., list[Judgment]]] = Family("admissibility")


@ADMISSIBILITY.rule(Refined)
def base(k: SideConditions, theta: Context, s: Refined) -> list[Judgment]:
    """{Z : K | φ} is admissible if it contains ⊥, and the supremum of each of its chains"""
    if s.base != cs.K:
        raise Inadmissible(f"a letrec returns a K, not a {s.base}", Admissible(theta, s))
    if not closed(k.normalise(s.formula), s.z):
        raise Inadmissible(
            "this type is not admissible for a letrec: it may hold of every iterate and still "
            "fail of their supremum, as a strict bound does",
            Admissible(theta, s),
            "bound the result with <=",
        )
    return [Valid(theta, s.of(ZERO))]


@ADMISSIBILITY.rule(Dependent)
def arrow(k: SideConditions, theta: Context, s: Dependent) -> list[Judgment]:
    """Admis(Θ, X:S ⊢ S′)  gives  Admis(Θ ⊢ (X : S) ⇒ S′)"""
    (x,) = theta.fresh(s.x)
    return [Admissible(theta.extended(Binding(x, s.domain)), s.at(cs.Var(x)))]


@ADMISSIBILITY.rule(Bounded)
def universal(k: SideConditions, theta: Context, s: Bounded) -> list[Judgment]:
    """Admis(Θ, X:S ⊢ S′)  gives  Admis(Θ ⊢ ∀X : S. S′)"""
    (x,) = theta.fresh(s.x)
    return [Admissible(theta.extended(Binding(x, s.bound)), s.at(cs.Var(x)))]


def closed(phi: Formula, z: str, negated: bool = False) -> bool:
    """Whether the form of φ, or of ¬φ, shows that it passes from a chain of Zs to its supremum."""
    if z not in phi.fv:
        return True
    match phi:
        case Compare(relation, left, right):
            weak = relation == "<" if negated else relation != "<"
            if weak:
                return increasing(left, z) and increasing(right, z)
            # A strict lower bound stays true as Z grows.
            small, large = (right, left) if negated else (left, right)
            return relation != "=" and z not in small.fv and increasing(large, z)
        case Not(body):
            return closed(body, z, not negated)
        case And(a, b) | Or(a, b):
            return closed(a, z, negated) and closed(b, z, negated)
        case Implies(a, b):
            return closed(a, z, not negated) and closed(b, z, negated)
        case Forall(_, _, body):
            return not negated and closed(body, z)
        case Cases(v, _, xs, a, y, b):
            matched = z in xs or closed(a, z, negated)
            return z not in v.fv and matched and (z == y or closed(b, z, negated))
    return False
