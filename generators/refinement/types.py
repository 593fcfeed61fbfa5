"""Random refinement types and contexts, and the open terms that they are for."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from generators.choices import Choose
from generators.cs.premises import Premise, within
from generators.cs.terms import arrows
from generators.options import Options
from generators.refinement.expressions import PLAIN, Alphabet
from generators.refinement.formulae import Formulae
from oracles.refinement.inhabitants import BUDGET, Inhabitants
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.cs.interpreter import Interpreter
from semantics.cs.typing import Theta
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.arithmetic import total
from semantics.refinement.logic.formation import NUMBERS
from semantics.refinement.logic.syntax import (
    TRUE,
    Binding,
    Bounded,
    Compare,
    Context,
    Dependent,
    Formula,
    Refined,
    RType,
    skeleton,
)

_QUANTIFIED = 0.15
"""How often a type gains a ∀, or a context a hypothesis."""
_ANOTHER = 0.2
"""How often a term makes up a free variable although it has one of that type."""
_MOST_FREE = 3


class Parameter(NamedTuple):
    """(X : S) ⇒ …  or  ∀X : S. …"""

    form: type[Dependent | Bounded]
    name: str
    type: RType


class Logic(Formulae):
    def __init__(
        self,
        choose: Choose,
        calculus: Calculus,
        options: Options,
        sampled: bool = True,
        ornate: float = 0.25,
        alphabet: Alphabet = PLAIN,
    ) -> None:
        """If the result is to be `sampled`, it assumes only types whose members can be built."""
        super().__init__(choose, calculus, options, alphabet)
        self.sampled = sampled
        self.ornate = choose.chance(ornate)
        """Whether types may have ∀ and any formula. Few judgments with many can be decided."""
        self._free: dict[str, Type] | None = None

    @functools.cached_property
    def inhabitants(self) -> Inhabitants:
        return Inhabitants(Interpreter(self.calculus, self.kost, BUDGET), self.signature)

    def use(self, theta: Theta, x: str) -> cs.Term:
        many = not self.sampled and self.choose.chance(0.5)
        return self.number(theta, 1) if many else super().use(theta, x)

    def operand(self, theta: Theta) -> cs.Term:
        if self.sampled:
            return super().operand(theta)
        some = [x for x, s in theta.items() if not isinstance(s, cs.Arrow)]
        # Many variables, so that the capture of any one shows.
        return total([self.measure(theta, x) for x in some if self.choose.chance(0.5)])

    def condition(self, theta: Theta) -> Formula:
        """Rounding must not choose the branch, so it is about no state."""
        return self.atom(
            {x: s for x, s in theta.items() if s != Q and not isinstance(s, cs.Arrow)}, 0
        )

    def guard(self, theta: Theta, x: str, sort: Type) -> Formula:
        any_atom = self.choose.chance(0.5)
        return self.atom({**theta, x: sort}, 0) if any_atom else super().guard(theta, x, sort)

    def comparison(self, theta: Theta, x: str, size: int) -> Compare:
        if self.ornate or theta[x] != cs.K:
            return super().comparison(theta, x, size)
        others = {y: s for y, s in theta.items() if y != x}
        return Compare("<=", cs.Var(x), self.expression(others, self.choose.integer(0, size)))

    # Terms that make up their free variables

    def open_term(self, sort: Type, size: int) -> tuple[Theta, cs.Term]:
        """⌊Θ⌋ and T. A variable is added to Θ when T has a use for it."""
        self._free = free = dict[str, Type]()
        t = (self.choose.chance(0.5) and self.loop({}, sort, size + 2)) or self.term({}, sort, size)
        self._free = None
        return {x: s for x, s in free.items() if x in t.fv}, t

    def draw(self, goal: Premise, size: int) -> cs.Term:
        inner = goal._replace(theta={**self._free, **goal.theta}) if self._free else goal
        return super().draw(inner, size)

    def variable(self, theta: Theta, ty: Type) -> cs.Var | None:
        found = super().variable(theta, ty)
        return found if found and not self.choose.chance(_ANOTHER) else self._assume(ty) or found

    def call(self, theta: Theta, ty: Type, size: int, heads: Theta | None = None) -> cs.Term | None:
        if (found := super().call(theta, ty, size, heads)) or heads:
            return found
        sort = arrows([self.sort(theta) for _ in range(self.choose.pick((1, 1, 2)))], ty)
        f = self._assume(sort)
        return f and super().call(theta, ty, size, {f.name: sort})

    def _assume(self, sort: Type) -> cs.Var | None:
        if self._free is None or len(self._free) >= _MOST_FREE:
            return None
        self._free[x := self.name()] = sort
        return cs.Var(x)

    # Types and contexts

    def functional(self, theta: Theta) -> Type:
        """S⃗ ⇒ K, where recursion can be on the first of S⃗."""
        first = self.choose.pick((Q, NAT, self.type_in(theta)))
        return arrows([first, *[self.sort(theta)] * self.choose.chance(0.2)], cs.K)

    def type(self, theta: Theta, sort: Type, size: int, assumed: bool = True) -> RType:
        """One whose skeleton is `sort`. With size 0 its result is not refined."""
        parameters, base = self.parameters(theta, sort, assumed)
        inner = within(theta, {p.name: skeleton(p.type) for p in parameters})
        z, inner = self.bind(inner, base)
        return over(parameters, Refined(z, base, self.formula(inner, size) if size else TRUE))

    def parameters(self, theta: Theta, sort: Type, assumed: bool) -> tuple[list[Parameter], Type]:
        """The binders of a type with this skeleton, and the base type that they lead to."""
        theta, found, choose = dict(theta), list[Parameter](), self.choose
        buildable = assumed and self.sampled

        def add(form: type[Dependent | Bounded], s: RType) -> cs.Var:
            found.append(Parameter(form, x := self.name(), s))
            theta[x] = skeleton(s)
            return cs.Var(x)

        while True:
            if self.ornate and choose.chance(_QUANTIFIED):
                bound = self.base(theta) if buildable else self.sort(theta)
                add(Bounded, self.singleton(bound) if buildable else self.domain(theta, bound))
            elif not isinstance(sort, cs.Arrow):
                return found, sort
            elif not buildable and choose.chance(_QUANTIFIED):
                ghost = add(Bounded, logic.unrefined(sort.domain))
                add(Dependent, self.at_most(ghost, sort.domain))
                sort = sort.codomain
            else:
                add(Dependent, self.domain(theta, sort.domain))
                sort = sort.codomain

    def domain(self, theta: Theta, sort: Type) -> RType:
        """For a variable. Of a function that is not refined, nothing at all could be proved."""
        refined = isinstance(sort, cs.Arrow) or self.choose.chance(0.4 if self.sampled else 0.7)
        return self.type(theta, sort, refined * self.choose.pick((1, 1 + 2 * self.ornate)))

    def singleton(self, base: Type) -> Refined:
        """{Z : B | Z = V}"""
        return Refined(z := self.name(), base, Compare("=", cs.Var(z), self.value({}, base, 1)))

    def at_most(self, bound: cs.Term, sort: Type) -> RType:
        """(Y⃗ : S⃗) ⇒ {Z | Z ≤ E Y⃗}, with which the paper is polymorphic in a bound."""
        x = self.name()
        if isinstance(sort, cs.Arrow):
            result = self.at_most(cs.App(bound, cs.Var(x)), sort.codomain)
            return Dependent(x, logic.unrefined(sort.domain), result)
        return Refined(x, sort, Compare("<=" if sort in NUMBERS else "=", cs.Var(x), bound))

    def context(self, sorts: Theta, pinned: bool = False) -> Context:
        """A Θ with this skeleton. If it is `pinned`, each variable of a base type has one value."""
        theta = Context()
        for x, sort in sorts.items():
            if pinned and not isinstance(sort, cs.Arrow):
                s: RType = self.singleton(sort)
            else:
                s = self.domain(theta.skeleton, sort)
            theta = theta.extended(Binding(x, s))
        hypothesis = sorts and self.ornate and not pinned and self.choose.chance(_QUANTIFIED)
        return theta.extended(self.formula(theta.skeleton, 2)) if hypothesis else theta

    def sorts(self, count: int) -> Theta:
        return {x: self.sort({}) for x in self.names(count)}


def over(parameters: Sequence[Parameter], result: RType) -> RType:
    for form, x, s in reversed(parameters):
        result = form(x, s, result)
    return result
