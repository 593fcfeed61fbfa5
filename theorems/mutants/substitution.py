"""Bugs in tσ."""

from collections.abc import Container

from semantics.source.substitution import SUBSTITUTION, Sigma, Substitution, homomorphic
from semantics.source.syntax import Case, Con, Lam, Letrec, Term
from theorems.framework.mutation import mutant


def _without(sigma: Sigma, names: Container[str]) -> Sigma:
    return {x: v for x, v in sigma.items() if x not in names}


def _case(s: Substitution, t: Case, sigma: Sigma, match: Sigma, default: Sigma) -> Term:
    arms = [s.apply(t.match, match), s.apply(t.default, default)]
    return t.with_children([s.apply(t.scrutinee, sigma), *arms])


@mutant
@SUBSTITUTION.rule(Lam)
def lambda_does_not_shadow(s: Substitution, t: Lam, sigma: Sigma) -> Term:
    """Substitutes for a λ's own variable."""
    return Lam(t.x, s.apply(t.body, sigma))


@mutant
@SUBSTITUTION.rule(Letrec)
def letrec_name_does_not_shadow(s: Substitution, t: Letrec, sigma: Sigma) -> Term:
    """Substitutes for the name of a recursive function inside its body."""
    return Letrec(t.f, t.x, s.apply(t.body, _without(sigma, [t.x])))


@mutant
@SUBSTITUTION.rule(Letrec)
def letrec_argument_does_not_shadow(s: Substitution, t: Letrec, sigma: Sigma) -> Term:
    """Substitutes for the argument of a recursive function inside its body."""
    return Letrec(t.f, t.x, s.apply(t.body, _without(sigma, [t.f])))


@mutant
@SUBSTITUTION.rule(Letrec)
def letrec_assumed_closed(s: Substitution, t: Letrec, sigma: Sigma) -> Term:
    """Takes the empty Δ of a letrec to mean that it is closed."""
    return t


@mutant
@SUBSTITUTION.rule(Letrec)
def inner_letrec_joins_outer(s: Substitution, t: Letrec, sigma: Sigma) -> Term:
    """Unfolding a letrec replaces the recursive calls of an inner letrec of the same name."""
    outer = sigma.get(t.f)
    if isinstance(outer, Letrec) and outer.f == t.f:
        return Letrec(t.f, t.x, s.apply(t.body, _without(sigma, [t.x])))
    return homomorphic(s, t, sigma)


@mutant
@SUBSTITUTION.rule(Case)
def only_first_field_shadows(s: Substitution, t: Case, sigma: Sigma) -> Term:
    """Substitutes for all the variables of a pattern but the first."""
    return _case(s, t, sigma, _without(sigma, t.xs[:1]), _without(sigma, [t.y]))


@mutant
@SUBSTITUTION.rule(Case)
def pattern_does_not_shadow(s: Substitution, t: Case, sigma: Sigma) -> Term:
    """Substitutes for the variables of a pattern."""
    return _case(s, t, sigma, sigma, _without(sigma, [t.y]))


@mutant
@SUBSTITUTION.rule(Case)
def default_does_not_shadow(s: Substitution, t: Case, sigma: Sigma) -> Term:
    """Substitutes for the variable of the default branch."""
    return _case(s, t, sigma, _without(sigma, t.xs), sigma)


@mutant
@SUBSTITUTION.rule(Case)
def pattern_shadows_both_branches(s: Substitution, t: Case, sigma: Sigma) -> Term:
    """Lets a pattern's variables shadow in the default branch too."""
    return _case(s, t, sigma, _without(sigma, t.xs), _without(sigma, [*t.xs, t.y]))


@mutant
@SUBSTITUTION.rule(Con)
def constructor_value_assumed_closed(s: Substitution, t: Con, sigma: Sigma) -> Term:
    """Skips a constructor that is a value, forgetting that variables are values."""
    return t if t.is_value else t.with_children([s.apply(arg, sigma) for arg in t.args])
