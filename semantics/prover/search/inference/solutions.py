"""Solving a system loop by loop, and annotating its term with what was found."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from semantics.core.binding import fresh
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.prover.search.inference import operators
from semantics.prover.search.inference.expressions import Expressions
from semantics.prover.search.inference.graph import Cell, Constraint, Graph
from semantics.prover.search.inference.system import Definition
from semantics.prover.search.inference.templates import Templates
from semantics.prover.search.inference.values import INFERENCE, Value, Values, alive, holes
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
    spine,
    unrefined,
)

_FINITE = Refined("z", cs.R, Compare("<", cs.Var("z"), INFINITE))


@attrs.frozen(slots=False, eq=False)
class Solution:
    graph: Graph
    values: Values

    @property
    def roots(self) -> list[Value]:
        return [self.values[Cell(node, 0)] for node in self.graph.roots]

    @property
    def exact(self) -> bool:
        return all(value.exact for value in self.roots)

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
        continued = len(arguments) > len(d.parameters)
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
            s = Dependent(k.name, Dependent(y, unrefined(k.result), at_most(bound)), s)
        for x, b in reversed(list(d.parameters.items())):
            s = Dependent(x, unrefined(b), s)
        for a in reversed(ghosts if continued else []):
            s = Bounded(a, _FINITE, s)
        return s


def solve(graph: Graph, padded: bool = False) -> Solution:
    values: dict[Cell, Value] = {}
    for cells in graph.components():
        loop = {cell: graph.constraints[cell] for cell in cells}
        forms = [alive(c.body, values) for constraints in loop.values() for c in constraints]
        used = [
            values[h.cell] for form in forms for s in form for h in holes(s) if h.cell in values
        ]
        why = next((value.why for value in used if value.why), "")
        for cell, value in _solved(graph, loop, values, padded).items():
            exact = graph.theory.calculus[INFERENCE]["exact"](value, used)
            inherited = why if value.infinite.size else ""
            values[cell] = attrs.evolve(value, exact=exact, why=value.why or inherited)
    return Solution(graph, values)


@INFERENCE.rule("exact")
def is_exact(value: Value, used: Sequence[Value]) -> bool:
    """The least solution for a loop is its cost only if the bounds on what it calls are theirs"""
    return value.exact and all(other.exact for other in used)


def _solved(
    graph: Graph, loop: dict[Cell, list[Constraint]], known: Values, padded: bool
) -> Values:
    rules, name = graph.theory.calculus[INFERENCE], next(iter(loop)).node.definition.name
    where = "the program" if name.startswith("%") else name.rstrip("0123456789")
    try:
        if operators.is_finite_control(loop, known):
            equations = {cell: constraints[0] for cell, constraints in loop.items()}
            return operators.least(rules, equations, known, padded)
        found = Templates(graph, loop, known).solve()
        why = f"no linear or quadratic bound on {where} is inductive"
    except np.linalg.LinAlgError:
        found, why = None, f"{where} ends too rarely for floating point to tell"
    except OutOfBudget as reason:
        found, why = None, f"in {where}, {reason}"
    return found or {cell: Value.unbounded(cell, why) for cell in loop}


def aimed(solution: Solution, bound: cs.Term) -> Solution | None:
    """Where no one polynomial is best, other choices may meet this bound. Look for them at once."""
    graph, values = solution.graph, solution.values
    loose = {
        cell: graph.constraints[cell]
        for cell, value in values.items()
        if not value.exact and cell.node.definition is not graph.system.root
    }
    known = {cell: value for cell, value in values.items() if cell not in loose}
    found = loose and Templates(graph, loose, known, graph.claimed(bound)).solve()
    return Solution(graph, {**values, **found}) if found else None
