"""Solving a system loop by loop, and annotating its term with what was found."""

import contextlib
import functools
from collections import ChainMap
from collections.abc import Sequence
from typing import Any, Literal

import attrs
import numpy as np

from semantics.core.binding import fresh
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.prover.search.inference.control.constraints import Cell, Loop
from semantics.prover.search.inference.control.definitions import Definition
from semantics.prover.search.inference.control.graph import Graph
from semantics.prover.search.inference.control.sizes import sized
from semantics.prover.search.inference.expressions import Expressions
from semantics.prover.search.inference.solving import geometric, operators, recurrences, templates
from semantics.prover.search.inference.solving.operators import Rules
from semantics.prover.search.inference.solving.templates import Templates
from semantics.prover.search.inference.solving.values import (
    INFERENCE,
    Failure,
    Value,
    Values,
    alive,
)
from semantics.prover.trusted.validity.theory import Unsupported
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.syntax import (
    INFINITE,
    ZERO,
    Arithmetic,
    Bounded,
    Compare,
    Dependent,
    Instantiated,
    Refined,
    RType,
    annotated,
    at_most,
    conjunction,
    spine,
)

type Method = Literal["recurrences", "templates"]

_FINITE = Refined("z", cs.R, Compare("<", cs.Var("z"), INFINITE))


@attrs.frozen(slots=False, eq=False)
class Solution:
    graph: Graph
    values: Values
    methods: Sequence[Method]

    @property
    def roots(self) -> list[Value]:
        return [self.values[Cell(node, 0)] for node in self.graph.roots]

    @property
    def exact(self) -> bool:
        """Whether it has been checked to be the cost itself, which takes time."""
        with contextlib.suppress(OutOfBudget, np.linalg.LinAlgError):
            return all(value.exact for value in self.roots)
        return False

    @property
    def delicate(self) -> bool:
        """Whether it has powers that templates cannot build on, so that one without may do more."""
        monomials = [m for value in self.values.values() for p in value.components for m in p]
        powers = {n: float(n.base) for m in monomials for n in m if n.base is not None}
        return any(n.oscillates or abs(r - 1) < geometric.APART for n, r in powers.items())

    @property
    def why(self) -> Failure | None:
        return next((value.why for value in self.roots if value.why), None)

    @property
    def informative(self) -> bool:
        """Whether a bound was found for more than the first few naturals."""
        most = max([len(node.atoms) for node in self.graph.roots], default=0)
        roots = zip(self.graph.roots, self.roots, strict=True)
        return any(len(node.atoms) == most and not value.why for node, value in roots)

    @functools.cached_property
    def bound(self) -> cs.Term:
        """What was found for the whole term."""
        return self._expressions.of(self.graph.system.root)

    @functools.cached_property
    def _expressions(self) -> Expressions:
        return Expressions(self.graph, self.values)

    @functools.cached_property
    def term(self) -> cs.Term:
        """The term of the system, with a type on each letrec and an instance for each ∀."""
        return self._annotated(self.graph.system.root.body, [])

    def _annotated(self, t: cs.Term, ghosts: Sequence[str]) -> cs.Term:
        """`ghosts` are the aⱼ of the continuation in scope."""
        (f, arguments), system = spine(t), self.graph.system
        if isinstance(f, cs.Add | cs.Bary | cs.Case | cs.Lam):
            return t.with_children([self._annotated(part, ghosts) for part in t.children()])
        if not isinstance(f, cs.Letrec) and getattr(f, "name", "") not in system.definitions:
            return t
        d = system.called(f)
        continued = len(arguments) > len(d.own)
        if isinstance(f, cs.Letrec):
            own = [f"%a{j}{d.name}" for j in d.parts[1:]] if continued else ghosts
            body = self._annotated(f.body, own)
            f = annotated(f.put("body", body), self._type(d, own, continued))
        if continued and (k := system.continuations.get(id(arguments[-1]))):
            for i in k.components:
                f = Instantiated(f, Arithmetic("+", (ZERO, self._combined(k, ghosts, i))))
            arguments[-1] = self._annotated(arguments[-1], ghosts)
        elif continued:
            f = functools.reduce(Instantiated, map(cs.Var, ghosts), f)
        return cs.apply(f, *arguments)

    def _combined(self, d: Definition, ghosts: Sequence[str], i: int = 0) -> cs.Term:
        """F₀ + Σ aⱼ·Fⱼ"""
        weights = [cs.Real(1.0), *map(cs.Var, ghosts)]
        parts = [self._expressions.of(d, part, i) for part in d.parts]
        return total(map(product, zip(weights, parts, strict=False)))

    def _type(self, d: Definition, ghosts: Sequence[str], continued: bool) -> RType:
        """∀a⃗. (X⃗ : B⃗) ⇒ ((Y : B) ⇒ {Z ≤ Σ aⱼ·bⱼ(Y)}) ⇒ {Z ≤ F₀ + Σ aⱼ·Fⱼ}"""
        s: RType = at_most(self._combined(d, ghosts))
        if continued and (k := d.scope):
            y = fresh("y", d.parameters)
            bound = total(map(product, zip(map(cs.Var, ghosts), k.at(cs.Var(y)), strict=True)))
            result = Refined(y, k.result, conjunction(sized(cs.Var(y), d.returns)))
            s = Dependent(k.name, Dependent(y, result, at_most(bound)), s)
        for i, (x, b) in enumerate(reversed(list(d.own.items()))):
            s = Dependent(x, Refined(x, b, conjunction(() if i else d.requires)), s)
        for a in reversed(ghosts if continued else []):
            s = Bounded(a, _FINITE, s)
        return s


def solve(graph: Graph, methods: Sequence[Method]) -> Solution:
    """Each loop whose control is not finite, by the first of these methods that applies."""
    values: dict[Cell, Value] = {}
    rules = _rules(graph)
    for cells in graph.components():
        loop = {cell: graph.constraints[cell] for cell in cells}
        addends = [
            s for constraints in loop.values() for c in constraints for s in alive(c.body, values)
        ]
        used = [values[h.cell] for s in addends for h in s.holes if h.cell in values]
        why = next((value.why for value in used if value.why), None)
        for cell, value in _solved(rules, loop, values, methods).items():
            least = functools.partial(rules["exact"], value, used)
            inherited = why if value.infinite.rank else None
            values[cell] = attrs.evolve(value, least=least, why=value.why or inherited)
    return Solution(graph, values, methods)


@INFERENCE.rule("exact")
def is_exact(value: Value, used: Sequence[Value]) -> bool:
    """The least solution for a loop is its cost only if the bounds on what it calls are theirs"""
    return all(other.exact for other in used) and value.exact


_RULES = Calculus((operators.paying, operators.endless, templates.is_least, is_exact))


def _rules(graph: Graph) -> Rules:
    tables: Any = graph.theory.calculus[INFERENCE], _RULES[INFERENCE]
    return ChainMap(*tables)


def _solved(rules: Rules, loop: Loop, known: Values, methods: Sequence[Method]) -> Values:
    reason = "it does not just count down"
    try:
        if operators.is_finite_control(loop, known):
            return operators.least(rules, {cell: own[0] for cell, own in loop.items()}, known)
        if "recurrences" in methods and (found := recurrences.solved(loop, known)):
            return found
        if "templates" in methods:
            if found := (attempt := Templates(rules, loop, known)).solve():
                return found
            reason = attempt.failure()
    except np.linalg.LinAlgError:
        reason = "it ends too rarely for floating point to tell"
    except (OutOfBudget, Unsupported) as error:
        reason = str(error)
    why = Failure({cell.node.definition.name for cell in loop}, reason)
    return {cell: Value.constant(cell, why) for cell in loop}


def aimed(solution: Solution, bound: cs.Term) -> Solution | None:
    """Where no one polynomial is best, other choices may meet this bound. Look for them at once."""
    graph, values = solution.graph, solution.values
    loose = {cell: graph.constraints[cell] for cell, value in values.items() if not value.exact}
    # The bound on the root is then the claim itself, which no template need spell.
    loose = {
        cell: own for cell, own in loose.items() if cell.node.definition is not graph.system.root
    }
    known = {cell: value for cell, value in values.items() if cell not in loose}
    choice = any(cell.node.atoms or cell.node.definition.feeds for cell in loose)
    found = choice and Templates(_rules(graph), loose, known, graph.claimed(bound)).solve()
    inexact = {
        cell: attrs.evolve(value, least=lambda: False) for cell, value in (found or {}).items()
    }
    return attrs.evolve(solution, values={**values, **inexact}) if found else None
