"""Random expressions, formulae, refinement types and contexts, from the grammar of figure 9."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from generators import quantum
from generators.choices import Choose
from generators.cs import terms
from generators.cs.premises import Premise, within
from generators.cs.terms import (
    CS_PRODUCTIONS,
    Build,
    CSGenerator,
    arrows,
    by_rule,
    is_a_plugins,
)
from generators.options import Options
from generators.refinement.trees import as_read
from generators.source.generator import Generator
from oracles.refinement.inhabitants import BUDGET, Inhabitants
from semantics.core.calculus import Calculus, Rule
from semantics.core.nodes import bottom_up
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.cs import typing
from semantics.cs.interpreter import Interpreter
from semantics.cs.typing import CS_TYPING, Theta
from semantics.limits.cost_structures import STRUCTURES
from semantics.refinement.logic import formation
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.arithmetic import total
from semantics.refinement.logic.formation import NUMBERS
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import (
    TRUE,
    ZERO,
    Arithmetic,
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

_STRUCTURES = ("cost", "cost", "cost", "expectation", "probability")
_CONSTANTS = (0.0, 1.0, 0.5, 2.0, 1.0, math.inf)
_BINARY = ("+", "+", "-", "-", "*", "*", "min", "max", "/", "^")
_UNARY = ("sqrt", "exp", "cos", "sin", "acos", "asin")
_RELATIONS = ("<=", "<=", "<=", "<", "=")
_EXPRESSIONS = [(10, _BINARY), (1, _UNARY), (1, logic.Conditional), (2, cs.Term)]
_FORMULAE: list[tuple[float, Any]] = [
    (3, Compare),
    *[(2, form) for form in (logic.Not, logic.And, logic.Or)],
    *[(1, form) for form in (logic.Implies, logic.Forall, logic.Exists, logic.Cases)],
]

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


class Logic(CSGenerator):
    """Its terms are those that figure 9 has rules for. No two of its binders have one name."""

    def __init__(
        self,
        choose: Choose,
        calculus: Calculus,
        options: Options,
        sampled: bool = True,
        ornate: float = 0.25,
    ) -> None:
        """If the result is to be `sampled`, it assumes only types whose members can be built."""
        self.calculus, self.sampled = calculus, sampled
        self.structure = options.structure or choose.pick(_STRUCTURES)
        kost = calculus[STRUCTURES][self.structure]
        super().__init__(Generator(choose, calculus, options), kost, _refinable(calculus))
        self._numbers = itertools.count()
        self.ornate = choose.chance(ornate)
        """Whether types may have ∀ and any formula. Few judgments with many can be decided."""
        self._free: dict[str, Type] | None = None

    @functools.cached_property
    def inhabitants(self) -> Inhabitants:
        return Inhabitants(Interpreter(self.calculus, self.kost, BUDGET), self.signature)

    def name(self, taken: Sequence[str] = ()) -> str:
        return f"v{next(self._numbers)}"

    def constant(self, ty: Type) -> float:
        largest = self.kost.largest_constant if ty == cs.K else math.inf
        return self.choose.pick([r for r in _CONSTANTS if r <= largest])

    def options(self, ty: Type, value: bool) -> Sequence[tuple[float, Build]]:
        if ty in (cs.K, cs.R):
            return [*super().options(ty, value), (2, lambda _, theta, __, n: self.number(theta, n))]
        return [*super().options(ty, value), *[(2, by_rule(logic.Iterate))] * (ty in (Q, NAT))]

    def use(self, theta: Theta, x: str) -> cs.Term:
        if not self.sampled and self.choose.chance(0.5):
            return self.number(theta, 1)
        return _as_value(self.measure(theta, x)) if theta[x].basic() else super().use(theta, x)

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

    # Expressions

    def number(self, theta: Theta, size: int) -> cs.Term:
        """An expression, as a CS value."""
        e = _as_value(self.expression(theta, size))
        constant = isinstance(bottom_up(e, as_read), cs.Real)  # which might be outside the carrier
        return cs.Real(self.constant(cs.K)) if constant else e

    def measure(self, theta: Theta, x: str) -> cs.Term:
        """A number that depends on X, if its type allows."""
        s = theta[x]
        v: cs.Term = cs.Var(x)
        if s in (Q, NAT) and self.choose.chance(0.4 if s == Q else 0.1):
            v = self.value({x: s}, s, self.choose.integer(2, 4))
        if s in NUMBERS:  # a file would take a bare numeral for a real
            return v if isinstance(v, cs.Var) else logic.Count("s", v)
        if s == Q and self.choose.chance(0.2):
            return logic.Expectation(self.observable(), (v,))
        if s == Q:
            return logic.Probability(self.choose.integer(0, 1), v)
        if s.basic():
            return logic.Count(self.constructor(s).name, cs.Var(x))
        others = {y: ty for y, ty in theta.items() if y != x}
        calls = (self.call(others, ty, 1, {x: s}) for ty in NUMBERS)
        return next(filter(None, calls), cs.Real(self.constant(cs.R)))

    def observable(self) -> Observable:
        """A product of Pauli matrices; or any, with few negative eigenvalues, perhaps small."""
        choose, qubits = self.choose, self.choose.pick((1, 1, 2, 2, 3))
        if choose.chance(0.5):
            return Observable.pauli("".join([choose.pick("XYZI") for _ in range(qubits)]))
        rows = [quantum.complex_state(choose, qubits).amplitudes for _ in range(2**qubits)]
        basis = np.linalg.qr(choose.pick((np.array(rows), np.real(rows))))[0]
        values = [choose.pick((1.0, 2.0)) for _ in basis]
        for i in range(choose.integer(0, 2)):
            values[i] = -(10.0 ** -choose.integer(0, 8))
        a = (basis * values) @ basis.conj().T
        return Observable((a + a.conj().T).astype(np.complex128) / 2, (qubits,))

    def expression(self, theta: Theta, size: int) -> cs.Term:
        """A real, an element of the carrier or a natural."""
        if size <= 1:
            if not self.sampled:  # many variables, so that the capture of any one shows
                some = [x for x, s in theta.items() if not isinstance(s, cs.Arrow)]
                return total([self.measure(theta, x) for x in some if self.choose.chance(0.5)])
            if theta and self.choose.chance(0.6):
                return self.measure(theta, self.innermost(list(theta)))
            return cs.Real(self.constant(cs.R))
        form = self.choose.weighted(_EXPRESSIONS)
        if form is cs.Term:
            return self.term(theta, cs.K, size)
        if form is _UNARY:
            return Arithmetic(self.choose.pick(_UNARY), (self.expression(theta, size - 1),))
        a, b = [self.expression(theta, share) for share in self.source.split(size - 1)]
        if form is _BINARY:
            return Arithmetic(self.choose.pick(_BINARY), (a, b))
        # Rounding must not choose the branch, so the condition is about no state.
        exact = {x: s for x, s in theta.items() if s != Q and not isinstance(s, cs.Arrow)}
        return logic.Conditional(self.atom(exact, 0), a, b)

    # Formulae

    def formula(self, theta: Theta, size: int) -> Formula:
        """Each atom is mostly about the innermost variable."""
        form: Any = self.choose.weighted(_FORMULAE) if size > 1 else Compare
        if form is Compare:
            return self.atom(theta, size)
        if form is logic.Not:
            return logic.Not(self.formula(theta, size - 1))
        left, right = self.source.split(size - 1)
        if form is logic.Cases:
            c = self.constructor(self.type_in(theta))
            y, *xs = self.names(len(c.fields) + 1)
            match = self.formula({**dict(zip(xs, c.fields, strict=True)), **theta}, left)
            default = self.formula({y: c.result, **theta}, right)
            return logic.Cases(self.value(theta, c.result, 1), c.name, tuple(xs), match, y, default)
        if form is logic.Forall or form is logic.Exists:
            x, inner = self.bind(theta, sort := self.base(theta))
            guard = self.choose.pick((self.equation(theta, x, sort), self.atom(inner, 0)))
            connective = logic.Implies if form is logic.Forall else logic.And
            phi: Formula = form(x, sort, connective(guard, self.formula(inner, size - 1)))
        else:
            phi = form(self.formula(theta, left), self.formula(theta, right))
        return phi

    def atom(self, theta: Theta, size: int) -> Formula:
        if not theta:
            return logic.Truth(self.choose.pick((True, False)))
        x = self.choose.pick([*list(theta)[-1:] * 3, self.choose.pick(list(theta))])
        others = {y: s for y, s in theta.items() if y != x}
        if theta[x].basic() and self.choose.chance(0.3):
            return self.equation(others, x, theta[x])
        if theta[x] == Q and self.choose.chance(0.4):
            return logic.Narrow(cs.Var(x), self.choose.integer(1, 3))
        extra = self.choose.integer(0, size // 2)
        a = self.expression({x: theta[x]}, 1 + extra) if extra else self.measure(theta, x)
        b = self.expression(others, size - extra)
        if not self.ornate and theta[x] == cs.K:
            return Compare("<=", a, b)
        return Compare(self.choose.pick(_RELATIONS), *self.choose.pick(((a, b), (a, b), (b, a))))

    def equation(self, theta: Theta, x: str, sort: Type) -> Formula:
        """X = V"""
        return Compare("=", cs.Var(x), self.value(theta, sort, 1))

    # Types and contexts

    def base(self, theta: Theta) -> Type:
        sort = self.sort(theta)
        return cs.K if isinstance(sort, cs.Arrow) else sort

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
        return Refined(z := self.name(), base, self.equation({}, z, base))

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


def _as_value(e: cs.Term) -> cs.Term:
    real = isinstance(e, logic.Expression) and not isinstance(e, logic.Iterate)
    return e if real else Arithmetic("+", (ZERO, e))


@functools.lru_cache(maxsize=8)
def _refinable(calculus: Calculus) -> Calculus:
    """The paper's typing rules, less those of forms that have no refinement rule."""

    def kept(rule: Rule[object]) -> bool:
        if rule.family is CS_TYPING and isinstance(rule.key, type):
            return rule.key is not cs.Observe and not is_a_plugins(rule.key)
        return rule.family is not CS_PRODUCTIONS or rule.body.__module__ == terms.__name__

    return Calculus(tuple(filter(kept, calculus.extended(typing, formation).rules)))
