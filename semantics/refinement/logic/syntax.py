"""Figure 9, top: formulae, refinement types and contexts.

The paper leaves its predicates open. Here they are comparisons between CS terms, to which the
classes under `Expression` add the arithmetic that its examples use.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence

import attrs

from semantics.core.binding import fresh, substitute
from semantics.core.nodes import Node, node, under
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.observables import Observable


class Formula(Node):
    __slots__ = ()


class RType(Node):
    __slots__ = ()


class Expression(cs.Value):
    """A term of the logic that figure 5 does not have."""

    __slots__ = ()


@node
class Arithmetic(Expression):
    """An operator of `exact.extended`, applied to reals or naturals."""

    operator: str
    operands: tuple[cs.Term, ...]


@node
class Probability(Expression):
    """p_b(V)"""

    b: int
    state: cs.Term


@node
class Expectation(Expression):
    """tr(Aρ), where ρ is the product of the leading qubits of V⃗; 0 if one has too few."""

    observable: Observable
    states: tuple[cs.Term, ...]


@node
class Count(Expression):
    """How often the constructor c occurs in V. A natural is its count of `s`."""

    c: str
    data: cs.Term


@node
class Conditional(Expression):
    """if φ then T₀ else T₁"""

    condition: Formula
    then: cs.Term
    otherwise: cs.Term


@node
class Iterate(Expression):
    """(λX. step)ⁿ start, for values of a basic type"""

    n: cs.Term
    x: str
    step: cs.Term = under("x")
    start: cs.Term = attrs.field()


@node
class Truth(Formula):
    """⊤ or ⊥"""

    value: bool


@node
class Compare(Formula):
    """T₀ = T₁ at any base type; T₀ <= T₁ and T₀ < T₁ between numbers."""

    relation: str
    left: cs.Term
    right: cs.Term


@node
class Narrow(Formula):
    """V has at most this many qubits."""

    state: cs.Term
    qubits: int


@node
class Not(Formula):
    body: Formula


@node
class And(Formula):
    left: Formula
    right: Formula


@node
class Or(Formula):
    left: Formula
    right: Formula


@node
class Implies(Formula):
    left: Formula
    right: Formula


@node
class Forall(Formula):
    """∀X^S. φ"""

    x: str
    sort: Type
    body: Formula = under("x")


@node
class Exists(Formula):
    """∃X^S. φ"""

    x: str
    sort: Type
    body: Formula = under("x")


@node
class Cases(Formula):
    """Short for (∃X⃗. V = c(X⃗) ∧ φ₀) ∨ (∃Y. Y = V ∧ (∀X⃗. Y ≠ c(X⃗)) ∧ φ₁)"""

    scrutinee: cs.Term
    c: str
    xs: tuple[str, ...]
    match: Formula = under("xs")
    y: str = attrs.field()
    default: Formula = under("y")


@node
class Refined(RType):
    """{Z : B | φ}"""

    z: str
    base: Type
    formula: Formula = under("z")

    def of(self, v: cs.Term) -> Formula:
        """φ[V]"""
        return substitute(self.formula, {self.z: v})


@node
class Dependent(RType):
    """(X : S) ⇒ S′"""

    x: str
    domain: RType
    codomain: RType = under("x")

    def at(self, v: cs.Term) -> RType:
        """S′[V/X]"""
        return substitute(self.codomain, {self.x: v})


@node
class Bounded(RType):
    """∀X : S. S′"""

    x: str
    bound: RType
    body: RType = under("x")

    def at(self, v: cs.Term) -> RType:
        """S′[V/X]"""
        return substitute(self.body, {self.x: v})


@node
class Annotated(cs.Value):
    """(T : S), a hint to the checker. Within T, `ghosts` name the variables of S's leading ∀s."""

    type: RType
    ghosts: tuple[str, ...]
    body: cs.Term = under("ghosts")


@node
class Instantiated(cs.Value):
    """T @[V], a hint to use ∀ₑ with V."""

    body: cs.Term
    witness: cs.Term


@attrs.frozen
class Binding:
    """X : S"""

    name: str
    type: RType


@attrs.frozen(slots=False)
class Context:
    """Θ"""

    entries: tuple[Binding | Formula, ...] = ()

    def extended(self, *entries: Binding | Formula) -> Context:
        return Context((*self.entries, *entries))

    @functools.cached_property
    def types(self) -> Mapping[str, RType]:
        return {entry.name: entry.type for entry in self.entries if isinstance(entry, Binding)}

    @functools.cached_property
    def skeleton(self) -> Mapping[str, Type]:
        """⌊Θ⌋"""
        return {x: skeleton(s) for x, s in self.types.items()}

    def fresh(self, *hints: str) -> list[str]:
        """Distinct names outside dom(Θ)."""
        names: list[str] = []
        for hint in hints:
            names.append(fresh(hint, {*self.types, *names}))
        return names


TRUE, FALSE = Truth(True), Truth(False)
ZERO, INFINITE = cs.Real(0.0), cs.Real(float("inf"))


def skeleton(s: RType) -> Type:
    """⌊S⌋, the simple type that is left when the refinements are dropped."""
    if isinstance(s, Dependent):
        return cs.Arrow(skeleton(s.domain), skeleton(s.codomain))
    if isinstance(s, Bounded):
        return skeleton(s.body)
    assert isinstance(s, Refined)
    return s.base


def unrefined(ty: Type) -> RType:
    """A simple type as a refinement type."""
    if isinstance(ty, cs.Arrow):
        return Dependent("_", unrefined(ty.domain), unrefined(ty.codomain))
    return Refined("z", ty, TRUE)


def conjunction(formulae: Iterable[Formula]) -> Formula:
    parts = [phi for phi in formulae if phi != TRUE]
    return functools.reduce(lambda rest, phi: And(phi, rest), parts[::-1]) if parts else TRUE


def at_most(bound: cs.Term, base: Type = cs.K) -> Refined:
    """{Z : K | Z ≤ bound}"""
    z = fresh("z", bound.fv)
    return Refined(z, base, Compare("<=", cs.Var(z), bound))


def annotated(t: cs.Term, s: RType) -> Annotated:
    """(T : S), in which T may mention the variables of S's leading ∀s by their names."""
    ghosts, rest = [], s
    while isinstance(rest, Bounded):
        ghosts.append(rest.x)
        rest = rest.body
    return Annotated(s, tuple(ghosts), t)


def renamed(s: RType, names: Sequence[str]) -> RType:
    """S, with these names for the variables of its leading ∀s. None of them is free in S."""
    if not names:
        return s
    assert isinstance(s, Bounded)
    return Bounded(names[0], s.bound, renamed(s.at(cs.Var(names[0])), names[1:]))


def spine(t: cs.Term) -> tuple[cs.Term, list[cs.Term]]:
    """T and V⃗, for T · V⃗"""
    arguments = []
    while isinstance(t, cs.App):
        arguments.append(t.arg)
        t = t.fn
    return t, arguments[::-1]


def numeral(n: int, base: cs.Term | None = None) -> cs.Term:
    """sⁿ(base), or n itself"""
    term = base or cs.Con("0")
    for _ in range(n):
        term = cs.Con("s", (term,))
    return term
