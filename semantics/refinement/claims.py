"""What a file may claim: a bound on a program, or a refinement type of a CS term."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import Place
from semantics.core.types import BOOL, NAT, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import ZERO, Context, Count, at_most
from semantics.refinement.rules.judgments import Typing
from semantics.source import syntax as source
from semantics.transformer import Transformer

STRUCTURE = {
    "cost": "cost",
    "value": "expectation",
    "probability": "probability",
    "termination": "probability",
}
"""The cost structure in which each quantity is measured."""


@attrs.frozen
class Quantity:
    """ecost(t), or evalue(t)(K), for a source term whose free variables have these types."""

    kind: str
    term: source.Term
    variables: Mapping[str, Type]
    continuation: cs.Term

    @property
    def structure(self) -> str:
        return STRUCTURE[self.kind]

    def transformed(self, calculus: Calculus) -> cs.Term:
        """qet[t](K), which by Corollary 4.3 denotes the quantity."""
        return Transformer(calculus, self.continuation.fv).term(self.term, self.continuation)

    def bounded(self, calculus: Calculus, theta: Context, bound: cs.Term) -> Typing:
        """Θ ⊢ qet[t](K) : {Z : K | Z ≤ bound}"""
        return Typing(theta, self.transformed(calculus), at_most(bound))


@attrs.frozen
class Claim:
    judgment: Typing
    structure: str = "cost"
    quantity: Quantity | None = None
    """What the judgment bounds, if the claim is about a program."""
    text: str = ""
    place: Place | None = None


def usual_continuation(kind: str, result: Type) -> cs.Term | None:
    """The continuation that a quantity has when it is given none."""
    x, one = cs.Var("x"), cs.Real(1.0)
    if kind in ("cost", "termination"):
        return cs.ZERO if kind == "cost" else cs.Lam("x", one)
    if result == BOOL:
        return cs.Lam("x", cs.Case(x, "true", (), one, "y", ZERO))
    return cs.Lam("x", Count("s", x)) if (kind, result) == ("value", NAT) else None
