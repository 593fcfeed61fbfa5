"""Figure 6: the typing rules of Θ ⊢ T : S."""

from collections.abc import Callable, Mapping
from typing import Any

from semantics.core.calculus import Calculus, Family
from semantics.core.errors import IllTyped
from semantics.core.types import NAT, Q, Signature, Type
from semantics.core.unification import Unifier, Unknown
from semantics.cs.syntax import (
    Add,
    App,
    Arrow,
    Bary,
    Case,
    Collapse,
    Con,
    K,
    Ket,
    Lam,
    Letrec,
    Observe,
    R,
    Real,
    Tensor,
    Term,
    Unitary,
    Value,
    Var,
)
from semantics.limits.extended import INFINITY

Theta = Mapping[str, Type]

CS_TYPING: Family[Callable[[Checker, Theta, Any, Type], None]] = Family("cs-typing")

_CROWDED = 32


@CS_TYPING.rule(Var)
def axiom(tc: Checker, theta: Theta, t: Var, ty: Type) -> None:
    """Θ, X:S ⊢ X : S"""
    if t.name not in theta:
        raise IllTyped(f"unknown variable {t.name}", t)
    tc.expect(t, theta[t.name], ty)


@CS_TYPING.rule(Lam)
def abstraction(tc: Checker, theta: Theta, t: Lam, ty: Type) -> None:
    """Θ, X:S ⊢ T : S′  gives  λX.T : S ⇒ S′"""
    arrow = Arrow(Unknown(), Unknown())
    tc.expect(t, arrow, ty)
    tc.check({**theta, t.x: arrow.domain}, t.body, arrow.codomain)


@CS_TYPING.rule(App)
def application(tc: Checker, theta: Theta, t: App, ty: Type) -> None:
    """T : S ⇒ S′ and V : S  give  T · V : S′"""
    s = Unknown()
    tc.check(theta, t.fn, Arrow(s, ty))
    tc.value(theta, t.arg, s)


@CS_TYPING.rule(Ket)
def state(tc: Checker, theta: Theta, t: Ket, ty: Type) -> None:
    """|ψ⟩ : Q"""
    tc.expect(t, Q, ty)


def _on_states(tc: Checker, theta: Theta, t: Term, ty: Type) -> None:
    """V : Q  gives  U V : Q  and  M_b V : Q;  V₀ : Q and V₁ : Q  give  V₀ ⊗ V₁ : Q"""
    tc.expect(t, Q, ty)
    for operand in t.children():
        tc.value(theta, operand, Q)


ON_STATES = [CS_TYPING.rule(form)(_on_states) for form in (Unitary, Collapse, Tensor)]


@CS_TYPING.rule(Con)
def constructor(tc: Checker, theta: Theta, t: Con, ty: Type) -> None:
    """c :: B⃗ → B and V⃗ : B⃗  give  c(V⃗) : B"""
    c = tc.constructor(t, t.c, len(t.args))
    tc.expect(t, c.result, ty)
    for arg, b in zip(t.args, c.fields, strict=True):
        tc.value(theta, arg, b)


@CS_TYPING.rule(Case)
def case(tc: Checker, theta: Theta, t: Case, ty: Type) -> None:
    """V : B, with Θ, X⃗:B⃗ ⊢ T₀ : S and Θ, Y:B ⊢ T₁ : S,  gives the case type S"""
    c = tc.constructor(t, t.c, len(t.xs))
    tc.value(theta, t.scrutinee, c.result)
    tc.check({**theta, **dict(zip(t.xs, c.fields, strict=True))}, t.match, ty)
    tc.check({**theta, t.y: c.result}, t.default, ty)


@CS_TYPING.rule(Letrec)
def recursion(tc: Checker, theta: Theta, t: Letrec, ty: Type) -> None:
    """Θ, F:𝖥 ⊢ λX.T : 𝖥  gives  letrec F X = T : 𝖥,  for a functional type 𝖥 = S⃗ ⇒ K"""
    arrow = Arrow(Unknown(), Unknown())
    tc.expect(t, arrow, ty)
    tc.check({**theta, t.f: arrow, t.x: arrow.domain}, t.body, arrow.codomain)
    tc.afterwards(lambda: tc.expect(t, tc.result(arrow), K), stage=0)


@CS_TYPING.rule(Real)
def real(tc: Checker, theta: Theta, t: Real, ty: Type) -> None:
    """r : R, and r : K too if r is a constant of the carrier"""
    if not t.r >= 0:
        raise IllTyped(f"a constant cannot be negative, and this is {t.r:g}", t)

    def settle() -> None:
        if tc.head(ty) != K:
            tc.expect(t, R, ty)
        elif t.r > tc.largest_constant:
            raise IllTyped(f"{t.r:g} is not in the carrier of this cost structure", t)

    tc.afterwards(settle, stage=1)


@CS_TYPING.rule(Add)
def add(tc: Checker, theta: Theta, t: Add, ty: Type) -> None:
    """T₀ : R and T₁ : K  give  T₀ +̂ T₁ : K"""
    tc.expect(t, K, ty)
    tc.check(theta, t.cost, R)
    tc.check(theta, t.rest, K)


@CS_TYPING.rule(Bary)
def barycentre(tc: Checker, theta: Theta, t: Bary, ty: Type) -> None:
    """T₀ : K, T₁ : K and V : Q  give  T₀ +_{p₀(V)} T₁ : K"""
    tc.expect(t, K, ty)
    tc.check(theta, t.left, K)
    tc.value(theta, t.state, Q)
    tc.check(theta, t.right, K)


@CS_TYPING.rule(Observe)
def observation(tc: Checker, theta: Theta, t: Observe, ty: Type) -> None:
    """V : B  gives  observe V : K"""
    b = Unknown()
    tc.expect(t, K, ty)
    tc.value(theta, t.arg, b)

    def settle() -> None:
        if not tc.resolve(b, NAT).basic():
            raise IllTyped(f"only a basic type can be observed, not {tc.shown(b)}", t.arg)

    tc.afterwards(settle, stage=2)


class Checker(Unifier):
    def __init__(
        self, calculus: Calculus, signature: Signature, largest_constant: float = INFINITY
    ) -> None:
        super().__init__()
        self.constructor = signature.constructor
        self.largest_constant = largest_constant
        self._rules = calculus[CS_TYPING]
        self._crowded = calculus.threshold(_CROWDED)
        self._conditions: list[tuple[int, Callable[[], None]]] = []
        self.types: dict[int, Type] = {}
        """The type of each subterm by its `id`, still to be passed through `resolve`."""

    def check(self, theta: Theta, t: Term, ty: Type) -> None:
        """Θ ⊢ T : S"""
        if len(theta) > self._crowded:  # or each binder of a long chain would copy its whole past
            theta = {x: theta[x] for x in t.fv if x in theta}
        self.types[id(t)] = ty
        self._rules[type(t)](self, theta, t, ty)

    def value(self, theta: Theta, v: Term, ty: Type) -> None:
        """Θ ⊢ V : S, where the grammar asks for a value."""
        if not isinstance(v, Value):
            raise IllTyped("an operand must be a value in the cost-structure language", v)
        self.check(theta, v, ty)

    def result(self, ty: Type) -> Type:
        """What a function of this type returns once it has all its arguments."""
        while isinstance(ty := self.head(ty), Arrow):
            ty = ty.codomain
        return ty

    def afterwards(self, condition: Callable[[], None], stage: int) -> None:
        """Check a side condition once unification has seen the whole term.

        An earlier stage may settle types that a later one depends on.
        """
        self._conditions.append((stage, condition))

    def finish(self) -> None:
        for _, condition in sorted(self._conditions, key=lambda entry: entry[0]):
            condition()


def type_of(
    calculus: Calculus,
    signature: Signature,
    t: Term,
    expected: Type | None = None,
    theta: Theta | None = None,
    largest_constant: float = INFINITY,
) -> Type:
    """The S with Θ ⊢ T : S. Raises `IllTyped` if there is none, or if it is not `expected`."""
    tc, ty = Checker(calculus, signature, largest_constant), expected or Unknown()
    tc.check(theta or {}, t, ty)
    tc.finish()
    return tc.resolve(ty, NAT)
