"""What was found for a definition, as a term of the logic."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.prover.search.inference.graph import Cell, Graph, Node
from semantics.prover.search.inference.system import Definition
from semantics.prover.search.inference.values import Value, Values, tidied_matrix
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.observables import PAULI, Observable
from semantics.refinement.logic.syntax import (
    INFINITE,
    ZERO,
    Arithmetic,
    Conditional,
    Count,
    Expectation,
    Narrow,
    Probability,
)

_PAULIS = 16
"""An operator with more Pauli terms than this is written as a matrix."""

_NOISE = 1e-14
_DIGITS = 12

Signed = tuple[float, list[cs.Term]]
"""A coefficient and the factors that it multiplies."""


class Expressions:
    """If `readable`, numbers are rounded, and operators become sums of Paulis if those are few.
    `extra` is added to every finite bound."""

    def __init__(
        self, graph: Graph, values: Values, readable: bool = False, extra: float = 0.0
    ) -> None:
        self._graph, self._values, self._readable, self._extra = graph, values, readable, extra

    def of(self, d: Definition, part: int = 0, component: int = 0) -> cs.Term:
        """A case analysis over the nodes of `d`. Where no call can arrive it is ∞."""

        def tree(nodes: Sequence[Node], depth: int) -> cs.Term:
            if not nodes:
                return INFINITE
            if depth == len(nodes[0].choices):
                return self.leaf(nodes[0], self._values[Cell(nodes[0], part)], component)
            x, sort, first = nodes[0].choices[depth]

            def where(choice: str | int | None) -> cs.Term:
                return tree([n for n in nodes if n.choices[depth][2] == choice], depth + 1)

            if isinstance(first, int):
                widths = range(1, nodes[0].reach(x) + 1)
                return _by_width(x, [where(width) for width in widths])
            if first is None:
                return where(None)
            patterns = self._graph.theory.patterns(x, sort)
            return _by_constructor(x, [(v.c, tuple(xs), where(v.c)) for v, xs in patterns])

        return tree([node for node in self._graph.nodes if node.definition is d], 0)

    def leaf(self, node: Node, value: Value, component: int = 0) -> cs.Term:
        if value.infinite.shape[1] == node.dimension:
            return INFINITE
        sorts: dict[str, Type] = {x: sort for x, sort, _ in node.choices}
        terms: list[Signed] = []
        polynomial = value.components[component]
        for monomial in sorted(polynomial, key=lambda m: (-len(m), m)):
            sizes = [
                cs.Var(n.name) if sorts[n.name] == NAT else Count(n.counts, cs.Var(n.name))
                for n in monomial
            ]
            found = self._operator(polynomial[monomial], node.widths)
            terms += [(r, [*sizes, *factors]) for r, factors in found]
        finite = _sum([*[(self._rounded(r), factors) for r, factors in terms], (self._extra, [])])
        if not value.infinite.size:
            return finite
        projector = tidied_matrix(value.infinite @ value.infinite.conj().T, 10 * _NOISE, 1)
        return total([finite, product([INFINITE, _weight(*_narrowed(projector, node.widths))])])

    def _operator(self, a: Amplitudes, widths: Mapping[str, int]) -> list[Signed]:
        a, widths = _narrowed(a, widths)
        if not widths:
            return [(a[0, 0].real, [])]
        if len(a) == 2 and not a[0, 1]:
            low, high = sorted(np.diagonal(a).real)
            b = int(a[1, 1].real > a[0, 0].real)
            return [(low, []), (high - low, [Probability(b, cs.Var(*widths))])]
        if self._readable:
            paulis = _paulis(a)
            if len(paulis) <= _PAULIS:
                return [(r, _pauli_factors(label, widths)) for label, r in paulis.items()]
            a = np.vectorize(self._rounded)(a.real) + 1j * np.vectorize(self._rounded)(a.imag)
        return [(1.0, [_trace(a, widths)])]

    def _rounded(self, r: float) -> float:
        if not self._readable:
            return float(r)
        simple = float(Fraction(r).limit_denominator(1000))
        return simple if abs(simple - r) <= 10 * _NOISE * abs(r) else float(f"{r:.{_DIGITS}g}")


def _paulis(a: Amplitudes) -> dict[str, float]:
    """A = Σ r·P over products P of Pauli matrices, where r = tr(PA) / 2ⁿ."""
    n, basis = len(a).bit_length() - 1, np.array(list(PAULI.values()))
    weights = a.reshape(1, len(a), len(a))
    for _ in range(n):
        split = weights.reshape(len(weights), 2, weights.shape[1] // 2, 2, -1)
        weights = np.einsum("pji,wiajb->wpab", basis, split).reshape(-1, *split.shape[2::2]) / 2
    labels = map("".join, itertools.product(PAULI, repeat=n))
    found = zip(labels, weights.ravel().real.tolist(), strict=True)
    return {label: r for label, r in found if abs(r) > 10 * _NOISE * np.abs(a).max()}


def _pauli_factors(label: str, widths: Mapping[str, int]) -> list[cs.Term]:
    factors: list[cs.Term] = []
    for x, width in widths.items():
        own, label = label[:width].rstrip("I"), label[width:]
        factors += [Expectation(Observable.pauli(own), (cs.Var(x),))] if own else []
    return factors


def _narrowed(a: Amplitudes, widths: Mapping[str, int]) -> tuple[Amplitudes, dict[str, int]]:
    """The same observable, without those last qubits of each state that it ignores."""
    kept, before = dict(widths), 1
    for x in widths:
        while kept[x]:
            outer = before * 2 ** (kept[x] - 1)
            split = a.reshape(outer, 2, len(a) // outer // 2, outer, 2, -1)
            upper, lower = split[:, 0, :, :, 0], split[:, 1, :, :, 1]
            if (
                max(np.abs(upper - lower).max(), np.abs(split[:, 0, :, :, 1]).max())
                > _NOISE * np.abs(a).max()
            ):
                break
            a, kept[x] = ((upper + lower) / 2).reshape(len(a) // 2, -1), kept[x] - 1
        before *= 2 ** kept[x]
    return a, {x: width for x, width in kept.items() if width}


def _trace(a: Amplitudes, widths: Mapping[str, int]) -> cs.Term:
    return Expectation(Observable(a, tuple(widths.values())), tuple(map(cs.Var, widths)))


def _weight(projector: Amplitudes, widths: Mapping[str, int]) -> cs.Term:
    if len(projector) == 2 and np.count_nonzero(projector) == 1:
        return Probability(int(projector[1, 1].real), cs.Var(*widths))
    return _trace(projector, widths)


def _sum(terms: Sequence[Signed]) -> cs.Term:
    so_far: cs.Term = ZERO
    for r, factors in terms:
        t = product([cs.Real(abs(r)), *factors])
        so_far = total([so_far, t]) if r >= 0 else Arithmetic("-", (so_far, t))
    return so_far


def _by_width(x: str, bounds: Sequence[cs.Term]) -> cs.Term:
    """`bounds[k − 1]` at width k, and the last of them from there on."""
    t = bounds[-1]
    for k in reversed(range(1, len(bounds))):
        if bounds[k - 1] != bounds[k]:
            t = Conditional(Narrow(cs.Var(x), k), bounds[k - 1], t)
    return t


def _by_constructor(x: str, arms: Sequence[tuple[str, tuple[str, ...], cs.Term]]) -> cs.Term:
    """The arms that agree with the last, and do not use their fields, become the default."""
    plain = [t for _, xs, t in arms if t.fv.isdisjoint(xs)]
    if len(plain) == len(arms) and all(t == plain[0] for t in plain):
        return plain[0]
    t = plain[-1] if plain and plain.count(plain[-1]) > 1 else None
    own = [arm for arm in arms if arm[2] != t]
    t = t or ZERO
    for i, (c, xs, body) in reversed(list(enumerate(own))):
        t = cs.Case(cs.Var(f"{x}'" if i else x), c, xs, body, f"{x}'", t)
    return t
