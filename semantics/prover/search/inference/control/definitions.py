"""The letrecs of a specialised term, and the continuations that it passes to them."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from semantics.core.binding import substitute
from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.validity.orders import Linear
from semantics.prover.trusted.validity.reach import Reach
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.formation import simply_typed
from semantics.refinement.logic.syntax import (
    Arithmetic,
    Bounded,
    Compare,
    Context,
    Dependent,
    Formula,
    Refined,
    RType,
    skeleton,
    spine,
)

ONE = cs.Real(1.0)
RESULT = cs.Var("%y")
"""The Y of a feature."""


@attrs.frozen(eq=False)
class Continuation:
    """The parameter K of a letrec."""

    name: str
    owner: str
    result: Type
    features: Sequence[cs.Term]

    def at(self, v: cs.Term) -> list[cs.Term]:
        return [substitute(b, {RESULT.name: v}) for b in self.features]


@attrs.define(eq=False)
class Definition:
    """head ≥ body, in each part."""

    name: str
    own: Mapping[str, Type]
    """The parameters that a call supplies."""
    constants: Mapping[str, Type]
    """The variables of Θ that a bound may mention."""
    body: cs.Term
    scope: Continuation | None
    """The continuation that the body may call."""
    feeds: Continuation | None = None
    """If this is itself a continuation, λY. body: the parameter that it is passed for."""
    y: str = ""
    after: tuple[Definition, Sequence[cs.Term]] | None = None
    """The call that it is passed to."""
    facts: Sequence[Formula] = ()
    """What is known of Y."""
    returns: Mapping[str, Linear] = attrs.Factory(dict)
    """How often some constructors occur in the result, by the sizes of the parameters."""
    requires: Sequence[Formula] = ()
    """What holds of the parameters, and is needed for the letrec around it to return that."""
    guards: Sequence[Linear] = ()
    """Forms in the sizes of the parameters, whose signs decide what happens."""
    reach: Reach = attrs.Factory(dict)

    @property
    def parameters(self) -> dict[str, Type]:
        return {**self.own, **self.constants}

    @property
    def parts(self) -> range:
        return range(1 + len(self.scope.features) if self.scope else 1)

    @property
    def components(self) -> range:
        return range(len(self.feeds.features) if self.feeds else 1)

    def call(self, part: int, arguments: Sequence[cs.Term] = (), i: int = 0) -> cs.Term:
        """The unknown applied, by default to its own parameters."""
        rest = map(cs.Var, list(self.parameters)[len(arguments) :])
        return cs.apply(cs.Var(self.unknown(part, i)), *arguments, *rest)

    def unknown(self, part: int, i: int) -> str:
        return f"{self.name}/{part}/{i}"

    def head(self, part: int) -> cs.Term:
        features = self.feeds.at(cs.Var(self.y)) if self.feeds else [ONE]
        return total([product([self.call(part, i=i), b]) for i, b in enumerate(features)])


class Definitions:
    """Raises `Unsupported` if the term is not first-order."""

    def __init__(
        self, theory: Theory, theta: Context, t: cs.Term, features: Callable[[Type], list[cs.Term]]
    ) -> None:
        self.theory, self._features = theory, features
        self._types = simply_typed(theory.calculus, theory.signature, theta.skeleton, t, cs.K)
        self.sorts = dict(theta.skeleton)
        """Of every variable that holds data or a state. The specialiser gives each its own name."""
        assumed = {f: d for f, s in theta.types.items() if (d := _assumed(f, s))}
        mentioned = [x for d in assumed.values() for x in sorted(d.body.fv - {*d.own, "%k"})]
        self._constants = {x: self.sorts[x] for x in mentioned}
        inputs = {x: b for x, b in self.sorts.items() if b.basic()}
        self.root = Definition("%main", inputs, self._constants, t, None)
        self.definitions = {self.root.name: self.root}
        self.assumed = {f: attrs.evolve(d, constants=self._constants) for f, d in assumed.items()}
        """The functions of Θ whose cost its types bound."""
        self.definitions |= self.assumed
        self.continuations: dict[int, Definition] = {}
        """By the `id` of the λ."""
        self._collect(t, None)

    def _collect(self, t: cs.Term, scope: Continuation | None) -> None:
        if isinstance(t, cs.Case):
            c = self.theory.signature.constructors[t.c]
            self.sorts |= {**dict(zip(t.xs, c.fields, strict=True)), t.y: c.result}
        if isinstance(t, cs.Add | cs.Bary | cs.Case):
            for branch in t.children():
                self._collect(branch, scope)
        f, arguments = spine(t)
        if isinstance(f, cs.Letrec):
            self._define(f, scope)
        if isinstance(f, cs.Lam) and arguments and isinstance(arguments[0], cs.Letrec):
            self._define(arguments[0], scope)
            self._collect(f.body, scope)
        if arguments and isinstance(k := arguments[-1], cs.Lam):
            callee, given = self.called(f), arguments[:-1]
            assert callee.scope is not None
            self.sorts[k.x] = callee.scope.result
            free = sorted(k.fv.union(*[v.fv for v in given]))
            own = {x: self.sorts[x] for x in free if self.sorts.get(x, cs.K).basic()}
            name, after = f"%k{len(self.definitions)}", (callee, given)
            d = Definition(name, own, self._constants, k.body, scope, callee.scope, k.x, after)
            self.definitions[d.name] = self.continuations[id(k)] = d
            self._collect(k.body, scope)

    def _define(self, t: cs.Letrec, scope: Continuation | None) -> None:
        ty = self._types.resolve(self._types.types[id(t)], NAT)
        parameters: dict[str, Type] = {}
        body: cs.Term = cs.Lam(t.x, t.body)
        while isinstance(body, cs.Lam) and isinstance(ty, cs.Arrow):
            s, last = ty.domain, not isinstance(body.body, cs.Lam)
            if s.basic():
                parameters[body.x] = s
            elif (
                last and isinstance(s, cs.Arrow) and s.domain.basic() and s.codomain in (cs.K, cs.R)
            ):
                scope = Continuation(body.x, t.f, s.domain, self._features(s.domain))
            else:
                raise Unsupported("a recursion passes on a function that is not known")
            body, ty = body.body, ty.codomain
        self.sorts |= parameters
        self.definitions[t.f] = Definition(t.f, parameters, self._constants, body, scope)
        self._collect(body, scope)

    def called(self, f: cs.Term) -> Definition:
        name = f.f if isinstance(f, cs.Letrec) else getattr(f, "name", "")
        if name not in self.definitions:
            raise Unsupported(f"nothing is known of the function {name}")
        return self.definitions[name]


def _assumed(f: str, s: RType) -> Definition | None:
    """For S = ∀b. (X⃗ : B⃗) ⇒ (B ⇒ {Z ≤ b}) ⇒ {Z ≤ E + b}:  a function that pays E and returns."""
    if not isinstance(s, Bounded):
        return None
    b, s, parameters = cs.Var(s.x), s.body, {}
    while isinstance(s, Dependent) and skeleton(s.domain).basic():
        parameters[s.x], s = skeleton(s.domain), s.codomain
    match s:
        case Dependent(
            _, Dependent(_, result), Refined(_, _, Compare("<=", _, Arithmetic("+", (cost, rest))))
        ) if rest == b:
            k = Continuation("%k", f, skeleton(result), [ONE])
            anything = cs.App(cs.Var(k.name), cs.Con("0"))  # its one feature does not look
            return Definition(f, parameters, {}, cs.Add(cost, anything), k)
    return None
