"""The size of a result, where the sizes of the arguments fix it, as they do for `add` and `append`.

This is Karr's analysis. For a letrec with a continuation it finds the linear equations between the
sizes of its parameters and of its result; and for each definition within it, those between that
definition's parameters and the letrec's.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from flint import fmpz_mat

from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.prover.search.inference.control.definitions import (
    RESULT,
    Continuation,
    Definition,
    Definitions,
)
from semantics.prover.search.inference.control.paths import Path, measures, paths
from semantics.prover.trusted.validity.forms import Atom
from semantics.prover.trusted.validity.orders import Linear, Sizes, combination, substituted
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.syntax import ZERO, Arithmetic, Compare, Count, Formula

Equations = Sequence[Linear]
"""Forms that are 0."""

Columns = Sequence[Atom | None]


def find_sizes(program: Definitions) -> None:
    """Set `returns`, `requires` and `facts`."""
    analysis = _Analysis(program)
    for d in program.definitions.values():
        if d.scope:
            returns = analysis.returns(d.scope)
            if d.scope.owner == d.name:
                d.returns = returns
            elif not d.feeds:
                used = {*returns, *[n.counts for form in returns.values() for n in form if n]}
                d.requires = [Compare("=", as_term(e), ZERO) for e in analysis.invariant(d, used)]
    for k in program.continuations.values():
        if k.after:
            promised, given = k.after[0].returns, analysis.given(*k.after)
            k.facts = sized(cs.Var(k.y), {c: substituted(n, given) for c, n in promised.items()})


def sized(v: cs.Term, sizes: Mapping[str, Linear]) -> list[Formula]:
    return [Compare("=", Count(c, v), as_term(form)) for c, form in sizes.items()]


def as_term(form: Linear, sorts: Mapping[str, Type] | None = None) -> cs.Term:
    """With `sorts`, a natural is written as itself."""

    def term(n: Atom | None, k: int) -> cs.Term:
        if n is None:
            return cs.Real(float(k))
        x, itself = cs.Var(n.name), not n.counts or (sorts and sorts[n.name] == NAT)
        return product([cs.Real(float(k)), x if itself else Count(n.counts, x)])

    ordered = sorted(form.items(), key=lambda item: item[0] is None)
    t = total([term(n, k) for n, k in ordered if k > 0])
    for n, k in [item for item in ordered if item[1] < 0]:
        t = Arithmetic("-", (t, term(n, -k)))
    return t


class _Analysis:
    def __init__(self, program: Definitions) -> None:
        self._program, self._theory = program, program.theory
        within = {d: d.scope for d in program.definitions.values() if d.scope}
        self._known: dict[Definition | Continuation, Equations] = {}
        """At the start of a definition, or at a return. Nothing, while it has not been reached."""
        for d, k in within.items():
            if d.name == k.owner:
                self._known[k if d.name in program.assumed else d] = []
        ways = [(d, k, path) for d, k in within.items() for path in paths(self._theory, d.body)]
        self._grown = True
        while self._grown:
            self._grown = False
            for d, k, path in ways:
                if d in self._known and path.arguments:
                    self._follow(k, path, self._known[d])

    def returns(self, k: Continuation) -> dict[str, Linear]:
        found = {}
        for c in measures(self._theory, k.result) if k in self._known else ():
            result = Atom(RESULT.name, c)
            for e in _projected(self._known[k], [*self._entry(k), result]):
                if abs(e.get(result, 0)) == 1:
                    found[c] = combination([(1, {result: 1}), (-e[result], e)])
        return found

    def invariant(self, d: Definition, constructors: Collection[str]) -> Equations:
        columns = [n for n in self._columns(d) if n is None or n.counts in constructors]
        return _projected(self._known.get(d, []), columns)

    def given(self, d: Definition, arguments: Sequence[cs.Term]) -> dict[Atom, Linear]:
        values = dict(zip(d.own, arguments, strict=False))
        return {n: self._size(values[n.name], n.counts) for n in self._atoms(d.own)}

    def _atoms(self, sorts: Mapping[str, Type]) -> list[Atom]:
        return [Atom(x, c) for x, b in sorts.items() for c in measures(self._theory, b)]

    def _entry(self, k: Continuation) -> Columns:
        return [None, *self._atoms(self._program.definitions[k.owner].own)]

    def _columns(self, at: Definition | Continuation) -> Columns:
        if isinstance(at, Continuation):
            return [*self._entry(at), *self._atoms({RESULT.name: at.result})]
        assert at.scope
        y = {at.y: at.feeds.result} if at.feeds else {}
        return list(dict.fromkeys([*self._entry(at.scope), *self._atoms({**at.own, **y})]))

    def _size(self, v: cs.Term, c: str) -> Linear:
        if isinstance(v, cs.Con):
            return combination([(v.c == c, {None: 1}), *[(1, self._size(u, c)) for u in v.args]])
        if isinstance(v, cs.Var) and c in self._theory.counted(self._program.sorts[v.name]):
            return {Atom(v.name, c): 1}
        return {}

    def _follow(self, k: Continuation, path: Path, known: Equations) -> None:
        for v, pattern in path.matches:
            constructors, sorts = self._theory.signature.constructors, self._program.sorts
            made = isinstance(pattern, cs.Con) and constructors[pattern.c].result
            for c in self._theory.counted(made or sorts[min(pattern.fv)]):
                known = [*known, combination([(1, self._size(v, c)), (-1, self._size(pattern, c))])]
        results = self._atoms({RESULT.name: k.result})
        if path.function == cs.Var(k.name):
            return self._join(
                k, known, {n: self._size(path.arguments[0], n.counts) for n in results}
            )
        callee = self._program.called(path.function)
        given = self.given(callee, path.arguments)
        if callee.scope and callee.scope.owner != callee.name:
            self._join(callee, known, given)
        elif callee.scope in self._known:
            after = self._program.continuations.get(id(path.arguments[-1]))
            for c in measures(self._theory, callee.scope.result):
                given[Atom(RESULT.name, c)] = {Atom(after.y if after else RESULT.name, c): 1}
            self._join(
                after or k,
                [*known, *[substituted(e, given) for e in self._known[callee.scope]]],
                {},
            )
        return None

    def _join(self, at: Definition | Continuation, known: Equations, given: Sizes) -> None:
        """Widen what is known there, to allow for arriving with these sizes."""
        columns = self._columns(at)
        values = [substituted({n: 1}, given) for n in columns]
        points = _points(known, values)
        if any(point[0] for point in points):
            before = self._known.get(at)
            points += _points(before, [{n: 1} for n in columns]) if before is not None else []
            self._known[at] = _equations(points, columns)
            self._grown |= before is None or len(self._known[at]) < len(before)


def _projected(known: Equations, columns: Columns) -> Equations:
    return _equations(_points(known, [{n: 1} for n in columns]), columns)


def _points(known: Equations, forms: Sequence[Linear]) -> list[list[int]]:
    """Vectors that span the values of some forms, wherever the equations hold."""
    atoms = list(dict.fromkeys([n for e in (*known, *forms) for n in e]))
    solutions = _kernel([[e.get(n, 0) for n in atoms] for e in known], len(atoms))
    at = [dict(zip(atoms, solution, strict=True)) for solution in solutions]
    return [[sum([k * x[n] for n, k in form.items()]) for form in forms] for x in at]


def _equations(points: Iterable[list[int]], columns: Columns) -> Equations:
    rows = _kernel(points, len(columns))
    return [{n: k for n, k in zip(columns, row, strict=True) if k} for row in rows]


def _kernel(rows: Iterable[list[int]], width: int) -> list[list[int]]:
    basis, nullity = fmpz_mat([[0] * width, *rows]).nullspace()
    vectors = [list(map(int, v)) for v in basis.transpose().tolist()[:nullity]]
    return [[k // math.gcd(*v) for k in v] for v in vectors]
