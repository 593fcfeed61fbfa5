"""Figure 9, well-formedness: ⌊Θ⌋ ⊢ φ : Bool and Θ ⊢ S.

These extend the checker of figure 6, under which a refinement type has its skeleton as its type.
"""

from collections.abc import Sequence

from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node
from semantics.core.types import NAT, Q, Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs import typing
from semantics.cs.typing import CS_TYPING, Checker, Theta
from semantics.refinement.logic.syntax import (
    And,
    Annotated,
    Arithmetic,
    Binding,
    Bounded,
    Cases,
    Compare,
    Conditional,
    Context,
    Count,
    Dependent,
    Exists,
    Expectation,
    Forall,
    Implies,
    Instantiated,
    Iterate,
    Narrow,
    Not,
    Or,
    Probability,
    Refined,
    Truth,
    skeleton,
)

PROPOSITION = cs.Sort("a formula")
REALS = (cs.R, cs.K)
NUMBERS = (*REALS, NAT)


def check(tc: Checker, theta: Theta, t: Node, ty: Type) -> None:
    """`tc.check`, for formulae and refinement types too."""
    tc.check(theta, t, ty)  # type: ignore[arg-type]


def _number(tc: Checker, theta: Theta, t: cs.Term) -> None:
    """Arithmetic mixes reals, elements of the carrier and naturals freely."""
    if isinstance(t, cs.Case):
        c = tc.constructor(t, t.c, len(t.xs))
        tc.check(theta, t.scrutinee, c.result)
        _number(tc, {**theta, **dict(zip(t.xs, c.fields, strict=True))}, t.match)
        _number(tc, {**theta, t.y: c.result}, t.default)
        return
    ty = Unknown()
    tc.check(theta, t, ty)
    _settle(tc, t, ty, NUMBERS)


def _settle(tc: Checker, t: cs.Term, ty: Type, allowed: Sequence[Type]) -> None:
    def settle() -> None:
        if tc.head(ty) not in allowed and not tc.unify(ty, cs.R):
            if isinstance(t, cs.Var) or NAT in allowed:
                raise IllTyped(f"expected a number, but this has type {tc.resolve(ty)}", t)
            raise IllTyped(f"expected type {tc.resolve(ty)}, but this is a real number", t)

    tc.afterwards(settle, stage=1)


@CS_TYPING.rule(Arithmetic)
def arithmetic(tc: Checker, theta: Theta, t: Arithmetic, ty: Type) -> None:
    """Numbers give a number, which like a constant has both types R and K"""
    _settle(tc, t, ty, REALS)
    for operand in t.operands:
        _number(tc, theta, operand)


def _of_states(tc: Checker, theta: Theta, t: cs.Term, ty: Type) -> None:
    """V⃗ : Q  gives the numbers p_b(V) and tr(A, V⃗)"""
    _settle(tc, t, ty, REALS)
    for state in t.children():
        tc.check(theta, state, Q)


OF_STATES = [CS_TYPING.rule(form)(_of_states) for form in (Probability, Expectation)]


@CS_TYPING.rule(Count)
def count(tc: Checker, theta: Theta, t: Count, ty: Type) -> None:
    """V : B  gives the number count(c, V)"""
    _settle(tc, t, ty, REALS)
    _basic(tc, theta, t.data, Unknown())


def _basic(tc: Checker, theta: Theta, t: cs.Term, ty: Type) -> None:
    def default() -> None:  # before a numeral would be taken for a real
        if isinstance(tc.head(ty), Unknown):
            tc.unify(ty, NAT)

    def settle() -> None:
        if not tc.resolve(ty, NAT).basic():
            raise IllTyped(f"expected a basic type, but this has type {tc.resolve(ty)}", t)

    tc.afterwards(default, stage=0)
    tc.check(theta, t, ty)
    tc.afterwards(settle, stage=2)


@CS_TYPING.rule(Conditional)
def conditional(tc: Checker, theta: Theta, t: Conditional, ty: Type) -> None:
    """A formula and two numbers give a number"""
    _settle(tc, t, ty, REALS)
    check(tc, theta, t.condition, PROPOSITION)
    _number(tc, theta, t.then)
    _number(tc, theta, t.otherwise)


@CS_TYPING.rule(Iterate)
def iterate(tc: Checker, theta: Theta, t: Iterate, ty: Type) -> None:
    """N : Nat, X:B ⊢ T : B and V : B  give  (λX.T)ᴺ V : B"""
    tc.check(theta, t.n, NAT)
    _basic(tc, theta, t.start, ty)
    tc.check({**theta, t.x: ty}, t.step, ty)


@CS_TYPING.rule(Compare)
def comparison(tc: Checker, theta: Theta, phi: Compare, ty: Type) -> None:
    """Numbers may be ordered, and values of one basic type may be equal"""
    tc.expect(phi, PROPOSITION, ty)
    if phi.relation != "=":
        _number(tc, theta, phi.left)
        _number(tc, theta, phi.right)
        return
    left, right = Unknown(), Unknown()
    tc.check(theta, phi.left, left)
    tc.check(theta, phi.right, right)

    def settle() -> None:
        a, b = tc.resolve(left, NAT), tc.resolve(right, NAT)
        if not ((a in NUMBERS and b in NUMBERS) or (a == b and a.basic())):
            raise IllTyped(f"this equates a {a} with a {b}", phi)

    tc.afterwards(settle, stage=2)


@CS_TYPING.rule(Narrow)
def narrow(tc: Checker, theta: Theta, phi: Narrow, ty: Type) -> None:
    """V : Q  gives  width(V) ≤ k : Bool"""
    tc.expect(phi, PROPOSITION, ty)
    tc.check(theta, phi.state, Q)


def _connective(tc: Checker, theta: Theta, phi: Node, ty: Type) -> None:
    """Formulae give a formula"""
    tc.expect(phi, PROPOSITION, ty)
    for part in phi.children():
        check(tc, theta, part, PROPOSITION)


def _quantifier(tc: Checker, theta: Theta, phi: Forall | Exists, ty: Type) -> None:
    """X:S ⊢ φ : Bool  gives  ∀X^S. φ : Bool  and  ∃X^S. φ : Bool"""
    tc.expect(phi, PROPOSITION, ty)
    check(tc, {**theta, phi.x: phi.sort}, phi.body, PROPOSITION)


FORMULAE = [
    *(CS_TYPING.rule(form)(_connective) for form in (Truth, Not, And, Or, Implies)),
    *(CS_TYPING.rule(form)(_quantifier) for form in (Forall, Exists)),
    CS_TYPING.rule(Cases)(typing.case.body),
]


@CS_TYPING.rule(Refined)
def base_type(tc: Checker, theta: Theta, s: Refined, ty: Type) -> None:
    """⌊Θ⌋, Z:B ⊢ φ : Bool  gives  Θ ⊢ {Z : B | φ}"""
    if not (s.base.basic() or s.base in NUMBERS):
        raise IllTyped(f"only a base type can be refined, not {s.base}", s)
    tc.expect(s, s.base, ty)
    check(tc, {**theta, s.z: s.base}, s.formula, PROPOSITION)


@CS_TYPING.rule(Dependent)
def arrow_type(tc: Checker, theta: Theta, s: Dependent, ty: Type) -> None:
    """Θ ⊢ S and Θ, X:S ⊢ S′  give  Θ ⊢ (X : S) ⇒ S′"""
    tc.expect(s, skeleton(s), ty)
    check(tc, theta, s.domain, Unknown())
    check(tc, {**theta, s.x: skeleton(s.domain)}, s.codomain, Unknown())


@CS_TYPING.rule(Bounded)
def universal_type(tc: Checker, theta: Theta, s: Bounded, ty: Type) -> None:
    """Θ ⊢ S and Θ, X:S ⊢ S′  give  Θ ⊢ ∀X : S. S′"""
    check(tc, theta, s.bound, Unknown())
    check(tc, {**theta, s.x: skeleton(s.bound)}, s.body, ty)


@CS_TYPING.rule(Annotated)
def annotation(tc: Checker, theta: Theta, t: Annotated, ty: Type) -> None:
    """Θ ⊢ S and T : ⌊S⌋  give  (T : S) : ⌊S⌋"""
    check(tc, theta, t.type, ty)
    s = t.type
    for ghost in t.ghosts:
        assert isinstance(s, Bounded)
        theta, s = {**theta, ghost: skeleton(s.bound)}, s.body
    tc.check(theta, t.body, ty)


@CS_TYPING.rule(Instantiated)
def instantiation(tc: Checker, theta: Theta, t: Instantiated, ty: Type) -> None:
    """T @[V] has the simple type of T"""
    tc.check(theta, t.body, ty)
    tc.check(theta, t.witness, Unknown())


def simply_typed(
    calculus: Calculus, signature: Signature, theta: Theta, t: Node, ty: Type
) -> Checker:
    """Check a term, a formula or a refinement type under ⌊Θ⌋. Raises `IllTyped`."""
    tc = Checker(calculus, signature)
    check(tc, theta, t, ty)
    tc.finish()
    return tc


def check_context(calculus: Calculus, signature: Signature, theta: Context) -> None:
    """⊢ Θ: each entry is well-formed under those before it, and no name is bound twice."""
    sorts: dict[str, Type] = {}
    for entry in theta.entries:
        if not isinstance(entry, Binding):
            simply_typed(calculus, signature, sorts, entry, PROPOSITION)
        elif entry.name in sorts:
            raise IllTyped(f"{entry.name} is bound twice", entry.type)
        else:
            simply_typed(calculus, signature, sorts, entry.type, Unknown())
            sorts[entry.name] = skeleton(entry.type)
