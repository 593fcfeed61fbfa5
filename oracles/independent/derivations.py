"""Figure 4 read literally, on a term whose every subterm has been given a type.

The checker infers types and modes by unification. This infers nothing: it only says whether what
the checker found is a derivation.
"""

from collections.abc import Callable, Container, Mapping

from semantics.core.nodes import Node
from semantics.core.types import OUT, Q, Signature, Type
from semantics.source.syntax import (
    EXPONENTIAL,
    App,
    Arrow,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Term,
    Tick,
    Unitary,
    Var,
)

Context = Mapping[str, tuple[Type, bool]]
"""Each variable's type, and whether it is in Γ."""


class NoRule(Exception):
    """Its argument is the subterm whose typing is no instance of its rule."""


class Derivation:
    def __init__(
        self, signature: Signature, type_of: Callable[[Node], Type], forms: Container[type]
    ) -> None:
        """`forms` are those whose rule is the figure's. Nothing is asked of the others."""
        self._constructors, self._type, self._forms = signature.constructors, type_of, forms

    def delta(self, ctx: Context, t: Term, ty: Type) -> set[str]:
        """The least Δ with Γ; Δ ⊢ t : T. Raises `NoRule`."""

        def require(holds: bool) -> None:
            if not holds:
                raise NoRule(t)

        def disjoint(*deltas: set[str]) -> set[str]:
            require(len(whole := set[str]().union(*deltas)) == sum(map(len, deltas)))
            return whole

        def under(bound: Context, body: Term, of: Type) -> set[str]:
            require(all(s.duplicable() for s, in_gamma in bound.values() if in_gamma))
            return self.delta({**ctx, **bound}, body, of) - set(bound)

        match t, ty:
            case _ if type(t) not in self._forms:
                return set()
            case Var(x), _ if x in ctx and ctx[x][0] == ty:
                return set() if ctx[x][1] else {x}
            case Lam(x, body), Arrow(domain, mode, codomain):
                return under({x: (domain, mode == EXPONENTIAL)}, body, codomain)
            case Letrec(f, x, body), Arrow(domain, mode, codomain):
                require(
                    not under({f: (ty, True), x: (domain, mode == EXPONENTIAL)}, body, codomain)
                )
                return set()
            case App(fn, arg), _ if isinstance(arrow := self._type(fn), Arrow):
                operand = self.delta(ctx, arg, arrow.domain)
                require(arrow.codomain == ty and not (operand and arrow.mode == EXPONENTIAL))
                return disjoint(self.delta(ctx, fn, arrow), operand)
            case Ket() | Unitary() | Tensor() | Meas(), _:
                require(ty == (OUT if isinstance(t, Meas) else Q))
                return disjoint(*[self.delta(ctx, operand, Q) for operand in t.children()])
            case Con(name, args), _ if (c := self._constructors[name]).result == ty:
                require(len(args) == len(c.fields))
                return disjoint(*map(self.delta, [ctx] * len(args), args, c.fields, strict=True))
            case Case(scrutinee, name, xs, match, y, default), _:
                c = self._constructors[name]
                require(len(xs) == len(c.fields))
                fields = {x: (b, not b.quantum) for x, b in zip(xs, c.fields, strict=True)}
                other = {y: (c.result, not c.result.quantum)}
                branches = under(fields, match, ty) | under(other, default, ty)
                return disjoint(self.delta(ctx, scrutinee, c.result), branches)
            case Tick(body), _:
                return self.delta(ctx, body, ty)
        raise NoRule(t)
