"""A specialised term as inequalities between unknown functions, one for each letrec.

A letrec that takes a continuation is bounded for every continuation K with K Y ≤ Σ aⱼ·bⱼ(Y), for
fixed *features* bⱼ of its result:  F X K ≤ F₀(X) + Σ aⱼ·Fⱼ(X).  So it has one *part* for its own
cost and one for each feature, and so has every letrec within it. The aⱼ at each call are unknown
functions too, the *components* of that call's continuation.
"""

import itertools
from collections.abc import Container, Mapping

from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.prover.search.inference.control.definitions import (
    ONE,
    RESULT,
    Continuation,
    Definitions,
)
from semantics.prover.search.inference.control.guards import find_guards
from semantics.prover.search.inference.control.paths import measures
from semantics.prover.search.inference.control.sizes import find_sizes
from semantics.prover.trusted.validity.reach import joined, reach
from semantics.prover.trusted.validity.theory import Theory
from semantics.quantum.gates import FIXED
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.syntax import ZERO, Arithmetic, Context, Count, Probability, spine


class System(Definitions):
    """The features of a result go by the `richness` of its type: at 0 only the constant 1, at 1 its
    sizes or its first qubit's p₀ and p₁, and at 2 their products or that qubit in every basis."""

    def __init__(
        self,
        theory: Theory,
        theta: Context,
        t: cs.Term,
        richness: Mapping[Type, int],
        poorer: Definitions | None = None,
    ) -> None:
        """A size that the `poorer` system of the same term has worked out needs no feature."""

        def features(result: Type) -> list[cs.Term]:
            # By type, since one letrec may hand its continuation on to another.
            ds = [*poorer.definitions.values()] if poorer else []
            ds = [d for d in ds if d.scope and (d.scope.owner, d.scope.result) == (d.name, result)]
            known = set.intersection(*[set(d.returns) for d in ds]) if ds else ()
            return _features(theory, result, richness.get(result, 0), known)

        super().__init__(theory, theta, t, features)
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

    def relate(self) -> bool:
        """Work out the sizes of results, and which sizes are compared. Whether there are any."""
        if self.inspected():
            find_sizes(self)
            self._settle_reach()
        inspected = self.inspected()
        for d in self.definitions.values():  # Each fact costs the kernel further cases.
            d.facts = d.facts if d.y in d.reach else ()
            if d.scope and d.scope.result not in inspected:
                d.returns, d.requires = {}, ()
        find_guards(self)
        return any(d.guards or d.facts for d in self.definitions.values())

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
        arguments = arguments[: len(d.own)]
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
                facts = d.facts if d.y in d.reach else ()
                found = joined([d.reach, *[reach(t, calls) for t in (*terms, *facts)]])
                settled, d.reach = settled and found == d.reach, found

    def inspected(self) -> set[Type]:
        """The types of the results that some continuation looks at."""
        return {d.feeds.result for d in self.continuations.values() if d.feeds and d.y in d.reach}

    def calls(self) -> dict[str, list[int | None]]:
        return {f: [d.reach.get(x) for x in d.parameters] for f, (d, _, _) in self.unknowns.items()}


def _features(theory: Theory, result: Type, richness: int, known: Container[str]) -> list[cs.Term]:
    if not richness:
        return [ONE]
    if result == Q:
        x = cs.Unitary(FIXED["H"], RESULT)
        y = cs.Unitary(FIXED["H"], cs.Unitary(FIXED["Sdg"], RESULT))
        bases = [RESULT, x, y] if richness > 1 else [RESULT]
        return [Probability(b, basis) for basis in bases for b in (0, 1)]
    counts: list[cs.Term] = [Count(c, RESULT) for c in theory.counted(result) if c not in known]
    if richness > 1:
        sizes = [Count(c, RESULT) for c in measures(theory, result) if c not in known]
        counts += map(product, itertools.combinations(sizes, 2))
        # Weights are positive, so n·(n − 1) gives more bounds than n² would.
        counts += [product([n, Arithmetic("-", (n, ONE))]) for n in sizes]
    if theory.is_recursive(result):
        return [ONE, *counts]
    patterns = theory.patterns(RESULT.name, result)
    return [cs.Case(RESULT, v.c, tuple(xs), ONE, "_", ZERO) for v, xs in patterns] + counts
