"""Figure 5: terms and values of the cost-structure language, and the types of figure 6."""

from collections.abc import Sequence

import attrs

from semantics.core.nodes import Node, Variable, node, under
from semantics.core.types import Atom, Type
from semantics.quantum.gates import Gate
from semantics.quantum.states import State


class Term(Node):
    __slots__ = ()


class Value(Term):
    """The forms that may be operands. The type checker holds operands to this."""

    __slots__ = ()


@node
class Var(Variable, Value):
    """X"""


@node
class Lam(Value):
    """λX. T"""

    x: str
    body: Term = under("x")


@node
class App(Term):
    """T · V"""

    fn: Term
    arg: Term


@node
class Ket(Value):
    """|ψ⟩"""

    state: State


@node
class Unitary(Value):
    """U V"""

    gate: Gate
    arg: Term


@node
class Tensor(Value):
    """V₀ ⊗ V₁"""

    left: Term
    right: Term


@node
class Collapse(Value):
    """M_b V"""

    b: int
    arg: Term


@node
class Con(Value):
    """c(V⃗)"""

    c: str
    args: tuple[Term, ...] = ()


@node
class Case(Term):
    """case V of { c(X⃗) ↦ T₀ | Y ↦ T₁ }"""

    scrutinee: Term
    c: str
    xs: tuple[str, ...]
    match: Term = under("xs")
    y: str = attrs.field()
    default: Term = under("y")


@node
class Letrec(Value):
    """letrec F X = T"""

    f: str
    x: str
    body: Term = under("f", "x")


@node
class Real(Value):
    """r"""

    r: float


@node
class Add(Term):
    """T₀ +̂ T₁"""

    cost: Term
    rest: Term


@node
class Bary(Term):
    """T₀ +_{p₀(V)} T₁"""

    left: Term
    state: Term
    right: Term


@node
class Observe(Term):
    """The element of the carrier that records V. Numerals alone reach little of most carriers."""

    arg: Term


@attrs.frozen(eq=False)
class Sort(Atom):
    name: str

    def __str__(self) -> str:
        return self.name


R = Sort("R")
K = Sort("K")


@attrs.frozen
class Arrow(Type):
    """S ⇒ S′"""

    domain: Type
    codomain: Type

    def __str__(self) -> str:
        domain = f"({self.domain})" if isinstance(self.domain, Arrow) else self.domain
        return f"{domain} => {self.codomain}"


def apply(fn: Term, *args: Term) -> Term:
    """T · V₁ · V₂ …"""
    for arg in args:
        fn = App(fn, arg)
    return fn


def lambdas(xs: Sequence[str], body: Term) -> Term:
    """λX⃗. T"""
    for x in reversed(xs):
        body = Lam(x, body)
    return body


ZERO = Lam("x", Real(0.0))
"""λX. 0, the continuation under which the transformer gives the expected cost."""

OBSERVE = Lam("x", Observe(Var("x")))
"""The continuation that records the result."""
