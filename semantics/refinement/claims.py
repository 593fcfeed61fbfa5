"""What a file may claim: a bound on a program, or a refinement type of a CS term."""

from collections.abc import Mapping

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import Place
from semantics.core.types import BOOL, NAT, Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import ZERO, Context, Count, at_most
from semantics.refinement.rules.judgments import Typing
from semantics.source import syntax as source
from semantics.source.checker import Assumption, Checker, Uses
from semantics.source.checker import Context as Assumptions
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

    def partial_call(
        self, calculus: Calculus, signature: Signature, ty: Type
    ) -> source.Term | None:
        """An application that may leave a variable of this type short of arguments. If there is
        none, it makes no difference at which argument such a function does its work."""
        qet, unfinished = Transformer(calculus), []
        while isinstance(ty, source.Arrow) and isinstance(ty.codomain, source.Arrow):
            unfinished.append(qet.type(ty))
            ty = ty.codomain
        tc = _Calls(calculus, signature)
        gamma = {x: Assumption(x, b, source.EXPONENTIAL) for x, b in self.variables.items()}
        tc.check(gamma, self.term, Unknown())
        applied = {id(t.fn) for t, _ in tc.calls}
        last = [(t, fn) for t, fn in tc.calls if t.fn.fv and id(t) not in applied]
        return next((t for t, fn in last if qet.type(tc.solved(fn)) in unfinished), None)


class _Calls(Checker):
    """Lists each application with the type of its function, once for each use of a definition."""

    def __init__(self, calculus: Calculus, signature: Signature) -> None:
        super().__init__(calculus, signature)
        self.calls: list[tuple[source.App, Type]] = []

    def operands(self, ctx: Assumptions, t: source.App, arrow: source.Arrow) -> tuple[Uses, Uses]:
        self.calls.append((t, arrow))
        return super().operands(ctx, t, arrow)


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
