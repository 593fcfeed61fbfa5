"""Sequents whose goal is an inequality, proved region by region with the semidefinite test."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from semantics.core.binding import substitute
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.exact.expressions import Literal
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity import semidefinite, sequences
from semantics.prover.trusted.validity.forms import Atom, Form, inputs_of
from semantics.prover.trusted.validity.linearisation import Linearisation
from semantics.prover.trusted.validity.reach import joined, reach
from semantics.prover.trusted.validity.regions import Region, regions
from semantics.prover.trusted.validity.semidefinite import Polynomial
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.syntax import INFINITE, ZERO, Compare, Count, Formula
lazy from semantics.prover.trusted.validity.smt import entails


@attrs.frozen
class Sequent:
    """∀ sorts. facts ⇒ goal"""

    sorts: Mapping[str, Type]
    facts: Sequence[Formula]
    goal: Formula


class _Sides(NamedTuple):
    left: Form
    right: Form
    unused: list[Formula]
    """The facts that the region does not settle."""
    lossy: bool
    """Whether the forms say less than the terms did."""


def by_cases(theory: Theory, s: Sequent) -> bool:
    """Prove a goal about widths or sizes by trying each. Raises `Unsupported`."""

    def holds(region: Region) -> bool:
        linear = Linearisation(theory, region)
        return linear.decide(s.goal) or _undecided(linear, s.facts) is None

    whole = Region(s.sorts, joined([reach(t, {}) for t in (s.goal, *s.facts)]))
    return all(answer for _, answer in regions(theory, whole, holds))


def at_most(theory: Theory, s: Sequent, a: cs.Term, b: cs.Term | None) -> bool:
    """Whether the facts show a ≤ b; or, without b, a < ∞.

    Raises `Unsupported` if the test failed without using all that is known, and Z3 may do better.
    """
    finite = frozenset([x for x in map(finite_variable, s.facts) if x])
    a, facts = raised(theory, s, a, b or ZERO)
    whole = Region(s.sorts, joined([reach(t, {}) for t in (a, b or ZERO, *facts)]))

    def sides(region: Region) -> _Sides | None:
        """None where there is nothing to show."""
        linear = Linearisation(theory, region, finite)
        if (unused := _undecided(linear, facts)) is None:
            return None
        right = linear.form(b or ZERO)
        kept = [x for x in right if x.linear]
        if not semidefinite.finite_part(kept, inputs_of(kept, region.widths)).shape[1]:
            return None
        return _Sides(linear.form(a), right, unused, bool(linear.opaque) or kept != right)

    for region, found in regions(theory, whole, sides):
        if not found or (_below(theory, region, found) if b else _finite(region, found)):
            continue
        if found.lossy or any(not _is_finiteness(fact) for fact in found.unused):
            raise Unsupported("the bound could not be shown")
        return False
    return True


def _finite(region: Region, sides: _Sides) -> bool:
    doubtful = [s for s in sides.left if not s.finite]
    return all(s.linear and s.operator(inputs_of([s], region.widths)).is_zero() for s in doubtful)


def _below(theory: Theory, region: Region, sides: _Sides) -> bool:
    if (p := semidefinite.surplus(sides.left, sides.right, region.widths)) is None:
        return False
    nonnegative = theory.rules.get("sequences", sequences.nonnegative.body)
    if nonnegative(p, theory.rules["semidefinite"]):
        return True
    return _by_entries(theory, region, p, sides.unused)


def _by_entries(theory: Theory, region: Region, p: Polynomial, facts: list[Formula]) -> bool:
    """Z3 can do better only with facts, or with a product of atoms."""
    goals = entries(p) if any(p) and (facts or max(map(len, p)) > 1) else None
    return goals is not None and all(entails(theory, region.sorts, facts, goal) for goal in goals)


def entries(p: Polynomial) -> list[Compare] | None:
    """That each entry is not negative, if the coefficients are diagonal and each entry is therefore
    an ordinary polynomial."""
    if not all(a.map(lambda c: c[np.triu_indices(len(c), 1)]).is_zero() for a in p.values()):
        return None
    if not all(n.finite and n.base is None for monomial in p for n in monomial):
        return None

    def side(entry: Sequence[Exact]) -> cs.Term:
        terms = [(r, m) for r, m in zip(entry, p, strict=True) if r.sign() > 0]
        return total([product([cs.Real(Literal(1, r)), *map(_size, m)]) for r, m in terms])

    diagonal = range(next(iter(p.values())).shape[0])
    distinct = {tuple([a[i, i] for a in p.values()]) for i in diagonal}
    return [Compare("<=", side([-r for r in entry]), side(entry)) for entry in distinct]


def _size(n: Atom) -> cs.Term:
    return Count(n.counts, cs.Var(n.name)) if n.counts else cs.Var(n.name)


def raised(theory: Theory, s: Sequent, a: cs.Term, b: cs.Term) -> tuple[cs.Term, list[Formula]]:
    """`a`, with each real variable in which it grows replaced by its upper bound; and the other
    facts. The bound on a call's result is used in this way."""
    rest: list[Formula] = []
    for fact in reversed(s.facts):
        match fact:
            case Compare("<=" | "<", cs.Var(z), bound) if (
                s.sorts[z] in (cs.R, cs.K)
                and z in a.fv - b.fv - bound.fv
                and not _is_finiteness(fact)
                and theory.rules["increasing"](a, z)
            ):
                a = substitute(a, {z: bound})
            case _:
                rest.append(fact)
    return a, rest


def _undecided(linear: Linearisation, facts: Sequence[Formula]) -> list[Formula] | None:
    """The facts that a region does not settle; None if one of them is false there."""
    unused = []
    for fact in facts:
        try:
            if not linear.decide(fact):
                return None
        except Unsupported:
            unused.append(fact)
    return unused


def finite_variable(fact: Formula) -> str | None:
    """The variable that a fact shows to be finite, if any."""
    match fact:
        case Compare("<", cs.Var(x)):
            return x
        case Compare(_, cs.Var(x), cs.Real() as bound) if bound != INFINITE:
            return x
    return None


def _is_finiteness(fact: Formula) -> bool:
    return isinstance(fact, Compare) and fact.relation == "<" and fact.right == INFINITE
