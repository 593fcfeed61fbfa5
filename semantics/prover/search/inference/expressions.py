"""What was found for a definition, as a term of the logic."""

import math
from collections.abc import Mapping, Sequence

from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.exact.functions import turn
from semantics.exact.numbers import Exact, I
from semantics.prover.search.inference.control.constraints import Cell, Node, Order
from semantics.prover.search.inference.control.definitions import Definition
from semantics.prover.search.inference.control.graph import Graph
from semantics.prover.search.inference.control.sizes import as_term
from semantics.prover.search.inference.numerics.hermitian import is_zero
from semantics.prover.search.inference.numerics.recognition import argument
from semantics.prover.search.inference.observables import Signed, readable, rounded_up, traced
from semantics.prover.search.inference.solving.values import Polynomial, Value, Values, substituted
from semantics.prover.trusted.validity import forms
from semantics.prover.trusted.validity.forms import Atom, Monomial
from semantics.prover.trusted.validity.orders import Linear, combination
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.syntax import (
    INFINITE,
    ZERO,
    Arithmetic,
    Compare,
    Conditional,
    Narrow,
)
from semantics.refinement.logic.written import constant

Angles = tuple[tuple[Atom, Exact], ...]
"""Σ θ·n"""

_NONE = Exact.of(0)


class Expressions:
    """If they are `for_people`, operators become sums of Paulis if those are few, and numbers that
    are too long to read are rounded up."""

    def __init__(self, graph: Graph, values: Values, for_people: bool = False) -> None:
        self._graph, self._values, self._for_people = graph, values, for_people
        self.rounded = False
        """Whether any has been, so far."""

    def of(self, d: Definition, part: int = 0, component: int = 0) -> cs.Term:
        """A case analysis over the nodes of `d`. Where no call can arrive it is ∞."""

        def tree(nodes: Sequence[Node], depth: int) -> cs.Term:
            if not nodes:
                return INFINITE
            if depth == len(nodes[0].choices):
                return self.pieces(nodes, part, component)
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

    def pieces(
        self, nodes: Sequence[Node], part: int = 0, component: int = 0, depth: int = 0
    ) -> cs.Term:
        """For nodes that differ only in how their sizes compare."""
        if depth == len(nodes[0].orders):
            return self._leaf(nodes[0], self._values[Cell(nodes[0], part)], component)
        outcomes: dict[Order, list[Node]] = {}
        for node in nodes:
            outcomes.setdefault(node.orders[depth], []).append(node)
        found = {
            order: self.pieces(alike, part, component, depth + 1)
            for order, alike in outcomes.items()
        }
        return _by_order(found, nodes[0].sorts)

    def _leaf(self, node: Node, value: Value, component: int) -> cs.Term:
        if value.infinite.full:
            return INFINITE
        polynomial, meanings = value.components[component], node.atoms
        if self._for_people and not any(n.oscillates for m in polynomial for n in m):
            raised = {m: rounded_up(a) for m, a in polynomial.items()}
            self.rounded |= any(raised[m] is not a for m, a in polynomial.items())
            polynomial = raised
            if node.orders and all(n.base is None for m in raised for n in m):
                polynomial, meanings = substituted(raised, node.atoms), {}

        def size(n: Atom) -> cs.Term:
            return as_term(meanings.get(n.size, {n.size: 1}), node.sorts)

        def factor(n: Atom) -> cs.Term:
            return size(n) if n.base is None else Arithmetic("^", (constant(n.base), size(n)))

        def wave(function: str, angles: Angles) -> list[cs.Term]:
            angle = _sum([(theta, [size(n)]) for n, theta in angles])
            return [Arithmetic(function, (angle,))] if angles else []

        real = _real(polynomial)
        terms = [
            (r, [*map(factor, m), *wave(f, angles), *factors])
            for m, f, angles in sorted(real, key=lambda key: (*_growth(key[0]), len(key[2])))
            for r, factors in (readable if self._for_people else traced)(
                real[m, f, angles], node.widths
            )
        ]
        if not value.infinite.rank:
            return _sum(terms)
        return total(
            [_sum(terms), product([INFINITE, _sum(traced(value.infinite.projector, node.widths))])]
        )


def _real(p: Polynomial) -> dict[tuple[Monomial, str, Angles], Exact]:
    """The coefficients of m·cos(Σ θ·n) and m·sin(Σ θ·n), where m has positive ratios only."""
    found: dict[tuple[Monomial, str, Angles], Exact] = {}
    for m, a in p.items():
        angles = {n: argument(n.base) for n in m if n.base is not None and n.oscillates}
        moduli = [n._replace(base=n.base and n.base * turn(-angles.get(n, _NONE))) for n in m]
        sign = next((theta.sign() for theta in angles.values()), 1)
        phase = tuple([(n.size, theta * sign) for n, theta in angles.items()])
        parts = {"cos": (a + a.H) / 2, "sin": (a - a.H) * I * sign / 2} if angles else {"": a}
        for f, part in parts.items():
            key = forms.monomial(moduli), f, phase
            found[key] = found[key] + part if key in found else part
    return {key: a for key, a in found.items() if not is_zero(a)}


def ratio(m: Monomial) -> float:
    """The modulus of the product of the bases of its powers."""
    return math.prod([float(abs(n.base.approximate())) for n in m if n.base is not None])


def _growth(m: Monomial) -> tuple[float, int, list[Atom]]:
    """The fastest first."""
    return -ratio(m), -len(m), [n.size for n in m]


def _sum(terms: Sequence[Signed]) -> cs.Term:
    signed = [(r.sign(), r, factors) for r, factors in terms]
    t = total([product([constant(r), *factors]) for sign, r, factors in signed if sign > 0])
    for _, r, factors in [term for term in signed if term[0] < 0]:
        t = Arithmetic("-", (t, product([constant(-r), *factors])))
    return t


def _by_width(x: str, bounds: Sequence[cs.Term]) -> cs.Term:
    """`bounds[k − 1]` at width k, and the last of them from there on."""
    t = bounds[-1]
    for k in reversed(range(1, len(bounds))):
        if bounds[k - 1] != bounds[k]:
            t = Conditional(Narrow(cs.Var(x), k), bounds[k - 1], t)
    return t


def _by_order(bounds: Mapping[Order, cs.Term], sorts: Mapping[str, Type]) -> cs.Term:
    """The outcomes are ranges of one form. Between them, where no call can arrive, it is ∞."""
    form = next(iter(bounds)).form
    steps: list[tuple[int | None, cs.Term]] = []
    """Each bound, with where its range ends."""
    for order in sorted(bounds, key=lambda o: -math.inf if o.least is None else o.least):
        if order.least is not None and (not steps or steps[-1][0] != order.least - 1):
            steps.append((order.least - 1, INFINITE))
        steps.append((order.most, bounds[order]))
    t = above = INFINITE if steps[-1][0] is not None else steps[-1][1]
    for most, bound in reversed(steps):
        if most is not None and bound != above:
            within = _at_most_zero(combination([(1, form), (-most, {None: 1})]), sorts)
            t, above = Conditional(within, bound, t), bound
    return t


def _at_most_zero(form: Linear, sorts: Mapping[str, Type]) -> Compare:
    """form ≤ 0, as one would write it."""
    relation = "<="
    if form.get(None) == 1 and len(form) > 2:
        relation, form = "<", {n: k for n, k in form.items() if n}
    left, right = [{n: sign * k for n, k in form.items() if sign * k > 0} for sign in (1, -1)]
    return Compare(relation, as_term(left, sorts), as_term(right, sorts))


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
