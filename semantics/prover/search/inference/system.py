"""A specialised term as inequalities between unknown functions, one for each letrec.

A letrec that takes a continuation is bounded for every continuation K with K Y ≤ Σ aⱼ·bⱼ(Y), for
fixed *features* bⱼ of its result:  F X K ≤ F₀(X) + Σ aⱼ·Fⱼ(X).  So it has one *part* for its own
cost and one for each feature, and so has every letrec within it. The aⱼ at each call are unknown
functions too, the *components* of that call's continuation.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import attrs

from semantics.core.binding import substitute
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.validity.reach import Reach, joined, reach
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.quantum.gates import FIXED
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.formation import simply_typed
from semantics.refinement.logic.syntax import ZERO, Count, Probability, spine

ONE = cs.Real(1.0)
RESULT = cs.Var("%y")
"""The Y of a feature."""


@attrs.frozen(eq=False)
class Continuation:
    """The parameter K of a letrec."""

    name: str
    result: Type
    features: Sequence[cs.Term]

    def at(self, v: cs.Term) -> list[cs.Term]:
        return [substitute(b, {RESULT.name: v}) for b in self.features]


@attrs.define(eq=False)
class Definition:
    """head ≥ body, in each part."""

    name: str
    parameters: Mapping[str, Type]
    body: cs.Term
    scope: Continuation | None
    """The continuation that the body may call."""
    feeds: Continuation | None = None
    """If this is itself a continuation, λY. body: the parameter that it is passed for."""
    y: str = ""
    reach: Reach = attrs.Factory(dict)

    @property
    def parts(self) -> range:
        return range(1 + len(self.scope.features) if self.scope else 1)

    @property
    def components(self) -> range:
        return range(len(self.feeds.features) if self.feeds else 1)

    def call(self, part: int, arguments: Sequence[cs.Term] | None = None, i: int = 0) -> cs.Term:
        """The unknown applied, by default to its own parameters."""
        given = [cs.Var(x) for x in self.parameters] if arguments is None else arguments
        return cs.apply(cs.Var(self.unknown(part, i)), *given)

    def unknown(self, part: int, i: int) -> str:
        return f"{self.name}/{part}/{i}"

    def head(self, part: int) -> cs.Term:
        features = self.feeds.at(cs.Var(self.y)) if self.feeds else [ONE]
        return total([product([self.call(part, i=i), b]) for i, b in enumerate(features)])


class System:
    """Raises `Unsupported` if the term is not first-order.

    The features of a result go by the `richness` of its type: at 0 only the constant 1, at 1 its
    sizes or its first qubit's p₀ and p₁, and at 2 their products or that qubit in every basis.
    """

    def __init__(
        self, theory: Theory, sorts: Mapping[str, Type], t: cs.Term, richness: Mapping[Type, int]
    ) -> None:
        self.theory, self._richness = theory, richness
        self._types = simply_typed(theory.calculus, theory.signature, sorts, t, cs.K)
        self._sorts = dict(sorts)
        self.root = Definition("%main", {x: b for x, b in sorts.items() if b.basic()}, t, None)
        self.definitions = {self.root.name: self.root}
        self.continuations: dict[int, Definition] = {}
        """By the `id` of the λ."""
        self._collect(t, None)
        self.unknowns = {
            d.unknown(part, i): (d, part, i)
            for d in self.definitions.values()
            for part, i in itertools.product(d.parts, d.components)
        }
        self.bodies = {
            (d, part): self._body(d.body, d.scope, part)
            for d in self.definitions.values()
            for part in d.parts
        }
        self._settle_reach()

    def _collect(self, t: cs.Term, scope: Continuation | None) -> None:
        if isinstance(t, cs.Case):
            c = self.theory.signature.constructors[t.c]
            self._sorts |= {**dict(zip(t.xs, c.fields, strict=True)), t.y: c.result}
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
            feeds = self.called(f).scope
            assert feeds is not None
            self._sorts[k.x] = feeds.result
            free = {x: self._sorts[x] for x in sorted(k.fv) if self._sorts.get(x, cs.K).basic()}
            d = Definition(f"%k{len(self.definitions)}", free, k.body, scope, feeds, k.x)
            self.definitions[d.name] = self.continuations[id(k)] = d
            self._collect(k.body, scope)

    def _define(self, t: cs.Letrec, scope: Continuation | None) -> None:
        ty = self._types.resolve(self._types.types[id(t)], self.theory.signature.types["Nat"].type)
        parameters: dict[str, Type] = {}
        body: cs.Term = cs.Lam(t.x, t.body)
        while isinstance(body, cs.Lam) and isinstance(ty, cs.Arrow):
            s, last = ty.domain, not isinstance(body.body, cs.Lam)
            if s.basic():
                parameters[body.x] = s
            elif (
                last and isinstance(s, cs.Arrow) and s.domain.basic() and s.codomain in (cs.K, cs.R)
            ):
                scope = Continuation(body.x, s.domain, self._features(s.domain))
            else:
                raise Unsupported(f"{t.f} recurs on a function that is not known")
            body, ty = body.body, ty.codomain
        self._sorts |= parameters
        self.definitions[t.f] = Definition(t.f, parameters, body, scope)
        self._collect(body, scope)

    def called(self, f: cs.Term) -> Definition:
        name = f.f if isinstance(f, cs.Letrec) else getattr(f, "name", "")
        if name not in self.definitions:
            raise Unsupported(f"the function {name} is not known")
        return self.definitions[name]

    def _features(self, result: Type) -> list[cs.Term]:
        richness = self._richness.get(result, 0)
        if not richness:
            return [ONE]
        if result == Q:
            x = cs.Unitary(FIXED["H"], RESULT)
            y = cs.Unitary(FIXED["H"], cs.Unitary(FIXED["Sdg"], RESULT))
            bases = [RESULT, x, y] if richness > 1 else [RESULT]
            return [Probability(b, basis) for basis in bases for b in (0, 1)]
        counts: list[cs.Term] = [Count(c, RESULT) for c in self.theory.counted(result)]
        if richness > 1:
            counts += map(product, itertools.combinations_with_replacement(counts[:], 2))
        if self.theory.is_recursive(result):
            return [ONE, *counts]
        patterns = self.theory.patterns(RESULT.name, result)
        return [cs.Case(RESULT, v.c, tuple(xs), ONE, "_", ZERO) for v, xs in patterns] + counts

    def _body(self, t: cs.Term, scope: Continuation | None, part: int) -> cs.Term:
        """One part of a body, with unknowns for its calls."""
        match t:
            case cs.Add(cost, rest):
                rest = self._body(rest, scope, part)
                return rest if part else cs.Add(cost, rest)
            case cs.Bary(left, v, right):
                return cs.Bary(self._body(left, scope, part), v, self._body(right, scope, part))
            case cs.Case(v, c, xs, match, y, default):
                match, default = [self._body(u, scope, part) for u in (match, default)]
                return cs.Case(v, c, xs, match, y, default)
            case cs.App(cs.Lam(_, body), cs.Letrec()):
                return self._body(body, scope, part)
        f, arguments = spine(t)
        if not arguments:
            return ZERO if part else t
        if scope and f == cs.Var(scope.name):
            return scope.at(arguments[0])[part - 1] if part else ZERO
        d, k = self.called(f), self.continuations.get(id(arguments[-1]))
        arguments = arguments[: len(d.parameters)]
        if k is None:
            return d.call(part, arguments) if part in d.parts else ZERO
        returns = [product([d.call(i + 1, arguments), k.call(part, i=i)]) for i in k.components]
        return total([ZERO if part else d.call(0, arguments), *returns])

    def _settle_reach(self) -> None:
        settled = False
        while not settled:
            settled, calls = True, self.calls()
            for d in reversed(self.definitions.values()):
                terms = [t for part in d.parts for t in (d.head(part), self.bodies[d, part])]
                found = joined([d.reach, *[reach(t, calls) for t in terms]])
                settled, d.reach = settled and found == d.reach, found

    def inspected(self) -> set[Type]:
        """The types of the results that some continuation looks at."""
        return {d.feeds.result for d in self.continuations.values() if d.feeds and d.y in d.reach}

    def calls(self) -> dict[str, list[int | None]]:
        return {f: [d.reach.get(x) for x in d.parameters] for f, (d, _, _) in self.unknowns.items()}
