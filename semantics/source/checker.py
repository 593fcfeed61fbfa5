"""Inference for the rules of figure 4: the types of variables, and which arrow a λ has.

Types are found by unification. Whether a variable lives in Γ or in Δ is one more unknown, its
mode. Uses can only force a mode to be exponential, so the least solution, in which everything
else is affine, types the term if any does.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from semantics.core.calculus import Calculus, Family
from semantics.core.errors import IllTyped
from semantics.core.scopes import CROWDED, narrowed
from semantics.core.types import NAT, Basic, Signature, Type
from semantics.core.unification import Unifier, Unknown, rebuilt
from semantics.source.syntax import AFFINE, EXPONENTIAL, App, Arrow, Ascribed, Lam, Term


@attrs.define(eq=False)
class Assumption:
    """x : T, in Γ if its mode is `EXPONENTIAL` and in Δ if it is `AFFINE`."""

    name: str
    type: Type
    mode: Type
    binder: Term | None = None


Context = Mapping[str, Assumption]
Uses = Mapping[Assumption, Term]
"""The variables that a term uses, each with one occurrence."""

TYPING: Family[Callable[[Checker, Context, Any, Type], Uses]] = Family("typing")


class _Demand(NamedTuple):
    """`variable` must be in Γ if the mode `when` is exponential."""

    when: Type
    variable: Assumption
    use: Term
    why: str
    earlier: Term | None = None


class Checker(Unifier):
    def __init__(self, calculus: Calculus, signature: Signature) -> None:
        super().__init__()
        self.constructor = signature.constructor
        self._rules = calculus[TYPING]
        self._crowded = calculus.threshold(CROWDED)
        self._variables: list[Assumption] = []
        self._demands: list[_Demand] = []
        self.types: dict[int, Type] = {}
        """The type of each subterm by its `id`, still to be passed through `solved`."""

    def check(self, ctx: Context, t: Term, ty: Type) -> Uses:
        """Γ; Δ ⊢ t : T"""
        self.types[id(t)] = ty
        if isinstance(t, Ascribed):
            self.expect(t, t.type, ty)
            return {} if t.trusted else self.check(ctx, t.body, t.type)
        return self._rules[type(t)](self, ctx, t, ty)

    def variable(self, binder: Term, name: str, ty: Type, mode: Type | None = None) -> Assumption:
        """A variable that `binder` binds. Without a mode, it may be in Γ if its type allows."""
        self._variables.append(Assumption(name, ty, mode or Unknown(), binder))
        return self._variables[-1]

    def under(self, ctx: Context, variables: Sequence[Assumption], t: Term, ty: Type) -> Uses:
        """Check `t` with more variables in scope."""
        inner = narrowed(ctx, t, self._crowded) | {v.name: v for v in variables}
        uses = dict(self.check(inner, t, ty))
        for v in variables:
            uses.pop(v, None)
        return uses

    def operands(self, ctx: Context, t: App, arrow: Arrow) -> tuple[Uses, Uses]:
        """Check both parts of an application, in the order that blames the right one."""
        if isinstance(t.fn, Lam):
            arg = self.check(ctx, t.arg, arrow.domain)
            return self.check(ctx, t.fn, arrow), arg
        found = Unknown()
        fn = self.check(ctx, t.fn, found)
        head = self.head(found)
        if not isinstance(head, Arrow | Unknown):
            raise IllTyped(f"this has type {self.shown(head)}, so it cannot be applied", t.fn)
        actual = self.arrow(t.fn, head)
        self.expect(t, actual.codomain, arrow.codomain)
        self.expect(t.fn, actual, arrow)
        return fn, self.check(ctx, t.arg, arrow.domain)

    def arrow(self, at: Term, ty: Type) -> Arrow:
        """`ty`, which must be a function type."""
        ty = self.head(ty)
        if isinstance(ty, Arrow):
            return ty
        arrow = Arrow(Unknown(), Unknown(), Unknown())
        if not self.unify(arrow, ty):
            raise IllTyped(f"expected type {self.shown(ty)}, but this is a function", at)
        return arrow

    def split(self, *premises: Uses) -> Uses:
        """Δ₀, Δ₁, …: a variable that two premises use must be in Γ."""
        joined: dict[Assumption, Term] = {}
        for uses in premises:
            if not joined.keys().isdisjoint(uses.keys()):
                twice = [v for v in uses if v in joined]
                self._demands += [
                    _Demand(EXPONENTIAL, v, uses[v], "twice", joined[v]) for v in twice
                ]
            joined.update(uses)
        return joined

    def either(self, *branches: Uses) -> Uses:
        """One Δ for branches of which only one runs."""
        joined: dict[Assumption, Term] = {}
        for uses in branches:
            joined.update(uses)
        return joined

    def exponential(self, uses: Uses, why: str, when: Type = EXPONENTIAL) -> None:
        """Δ = ∅: every variable used must be in Γ, if the mode `when` is exponential."""
        if uses and self.head(when) is not AFFINE:
            self._demands += [_Demand(when, variable, use, why) for variable, use in uses.items()]

    def finish(self) -> None:
        """Settle the modes, once every subterm has been checked."""
        waiting = defaultdict(list)
        for demand in self._demands:
            waiting[self.head(demand.when)].append(demand)
        due = waiting[EXPONENTIAL]
        for demand in due:
            mode = self.head(demand.variable.mode)
            if mode == AFFINE or not self._duplicable(demand.variable.type):
                raise self._cloning(demand)
            if isinstance(mode, Unknown):
                self.unify(mode, EXPONENTIAL)
                due += waiting[mode]
        for v in self._variables:
            if self.head(v.mode) == EXPONENTIAL and not self._duplicable(v.type):
                ty = self.shown(v.type)
                raise IllTyped(f"{v.name} has quantum type {ty}, so it needs -o, not =>", v.binder)

    def _duplicable(self, ty: Type) -> bool:
        return isinstance(self.head(ty), Arrow) or self.resolve(ty).duplicable()

    def _cloning(self, demand: _Demand) -> IllTyped:
        name, ty = demand.variable.name, demand.variable.type
        reason = f"has quantum type {self.shown(ty)}"
        if self._duplicable(ty):
            reason = "is the argument of a -o function"
        notes = [(demand.earlier, f"the other use of {name}")] if demand.earlier else []
        message = f"{name} is used {demand.why}, but it {reason} and cannot be cloned"
        return IllTyped(message, demand.use, *notes)

    def solved(self, ty: Type) -> Type:
        """`ty` after `finish`. What nothing determined is `Nat`, or an affine arrow."""
        done: dict[int, Type] = {}

        def settled(ty: Type) -> Type:
            ty = self.head(ty)
            if isinstance(ty, Basic | Unknown):
                return ty if isinstance(ty, Basic) else NAT
            if id(ty) not in done and isinstance(ty, Arrow):
                mode = EXPONENTIAL if self.head(ty.mode) == EXPONENTIAL else AFFINE
                done[id(ty)] = Arrow(settled(ty.domain), mode, settled(ty.codomain))
            elif id(ty) not in done:
                done[id(ty)] = rebuilt(ty, settled)
            return done[id(ty)]

        return settled(ty)


def type_of(
    calculus: Calculus,
    signature: Signature,
    t: Term,
    expected: Type | None = None,
    context: Iterable[Assumption] = (),
) -> Type:
    """The T with Γ; Δ ⊢ t : T. Raises `IllTyped` if there is none, or if it is not `expected`."""
    tc, ty = Checker(calculus, signature), expected or Unknown()
    tc.check({variable.name: variable for variable in context}, t, ty)
    tc.finish()
    return tc.solved(ty)
