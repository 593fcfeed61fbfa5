"""Figure 2: terms and values of the abstract quantum language, and the types of figure 4."""

from typing import TYPE_CHECKING

import attrs

from semantics.core.nodes import Node, Variable, node, under
from semantics.core.types import Atom, Type
from semantics.quantum.gates import Gate
from semantics.quantum.states import State


class Term(Node):
    __slots__ = ()
    if TYPE_CHECKING:
        is_value: bool
    else:
        is_value = False


class Value(Term):
    """A form that is always a value."""

    __slots__ = ()
    is_value = True


class Constructed(Term):
    """A form that is a value once all its operands are."""

    __slots__ = ("is_value",)

    def __attrs_post_init__(self) -> None:
        self.is_value = True
        for operand in self.children():
            self.is_value &= operand.is_value


@node
class Var(Variable, Value):
    """x"""


@node
class Lam(Value):
    """λx. t"""

    x: str
    body: Term = under("x")


@node
class App(Term):
    """t₀ · t₁"""

    fn: Term
    arg: Term


@node
class Ket(Value):
    """|ψ⟩"""

    state: State


@node
class Unitary(Term):
    """U t"""

    gate: Gate
    arg: Term


@node
class Meas(Term):
    """meas t"""

    arg: Term


@node
class Tensor(Term):
    """t₀ ⊗ t₁"""

    left: Term
    right: Term


@node
class Con(Constructed):
    """c(t⃗₀; t⃗₁), with the classical operands first"""

    c: str
    args: tuple[Term, ...] = ()


@node
class Case(Term):
    """case t of { c(x⃗) ↦ t₀ | y ↦ t₁ }"""

    scrutinee: Term
    c: str
    xs: tuple[str, ...]
    match: Term = under("xs")
    y: str = attrs.field()
    default: Term = under("y")


@node
class Letrec(Value):
    """letrec f x = t"""

    f: str
    x: str
    body: Term = under("f", "x")


@node
class Tick(Term):
    """t✓"""

    body: Term


@node
class Ascribed(Term):
    """(t : T). It guides the type checker and is erased before anything runs."""

    body: Term
    type: Type
    trusted: bool = False
    """The body is a closed definition that has been checked at this type already."""


@attrs.frozen(eq=False)
class Mode(Atom):
    """Which arrow. It is a part of the type, so that unification can work it out."""

    symbol: str

    def __str__(self) -> str:
        return self.symbol


AFFINE = Mode("-o")
EXPONENTIAL = Mode("=>")


@attrs.frozen(cache_hash=True)
class Arrow(Type):
    """T ⊸ T′ if the mode is `AFFINE`, and C ⇒ T if it is `EXPONENTIAL`."""

    domain: Type
    mode: Type
    codomain: Type

    def __attrs_post_init__(self) -> None:
        # No value has such a type, so every test of a rule that asks for it would pass.
        if type(self.codomain) is Mode or type(self.domain) is Mode:
            raise TypeError("the mode of an arrow comes second: Arrow(domain, mode, codomain)")

    def duplicable(self) -> bool:
        return True

    def __str__(self) -> str:
        domain = f"({self.domain})" if isinstance(self.domain, Arrow) else self.domain
        return f"{domain} {EXPONENTIAL if self.mode == EXPONENTIAL else AFFINE} {self.codomain}"


def numeral(n: int) -> Term:
    """s(s(… 0))"""
    term = Con("0")
    for _ in range(n):
        term = Con("s", (term,))
    return term


def let(x: str, t: Term, body: Term) -> Term:
    """let x = t in body, which is (λx. body) · t"""
    return App(Lam(x, body), t)


OMEGA = Letrec("omega", "x", App(Var("omega"), Var("x")))
"""Diverges at no cost when applied. It has every function type."""
