"""Closed values that differ in one subtle way, so that a careless comparison confuses them."""

from collections.abc import Callable

import numpy as np

from generators import quantum
from generators.source.generator import Generator
from semantics.core.types import NAT, QLIST, Basic, Constructor, Q
from semantics.quantum.rounding import Amplitudes
from semantics.quantum.states import State
from semantics.source.syntax import Con, Ket, Term, numeral

Twins = tuple[Basic, list[Term]]


def twins(g: Generator, kind: float) -> Twins:
    """Two or three values of one type. `kind`, in [0, 1), says how they differ."""
    return _KINDS[int(kind * len(_KINDS))](g)


def small_twins(g: Generator) -> Twins:
    """For a case that has little room left."""
    return g.choose.pick((_states, _states, _states, _permuted, _retagged))(g)


def _last_negated(v: Amplitudes) -> Amplitudes:
    return np.append(v[:-1], -v[-1])


def _nudged(v: Amplitudes) -> Amplitudes:
    moved: Amplitudes = np.append(v[:-1], v[-1] + 1e-6)
    moved /= np.linalg.norm(moved)
    return moved


_CHANGES: list[Callable[[Amplitudes], Amplitudes]] = [
    np.conj,  # the same probabilities, and the same real part of the density matrix
    _last_negated,  # the same probabilities
    _nudged,
    lambda v: np.roll(v.reshape(2, -1), 1, axis=int(len(v) > 2)).ravel(),  # the same amplitudes
    lambda v: np.outer(v, (1, 0)).ravel(),  # the same first qubits
]


def _states(g: Generator, count: int = 3) -> Twins:
    psi = quantum.complex_state(g.choose, g.choose.pick((1, 1, 2, 3)))
    changes = list(_CHANGES)
    chosen = [changes.pop(g.choose.integer(0, len(changes) - 1)) for _ in range(count - 1)]
    return Q, [Ket(psi), *[Ket(State.of(change(psi.amplitudes))) for change in chosen]]


def _numerals(g: Generator) -> Twins:
    n = g.choose.integer(0, 4)
    return NAT, [numeral(n), numeral(n + 1)]


def _lists(g: Generator) -> Twins:
    """They differ in one place, which may be far from the head, or in their order."""
    items = [Ket(quantum.complex_state(g.choose, 1)) for _ in range(g.choose.pick((2, 2, 3)))]
    at = g.choose.pick((-1, -1, -2))
    one, other = list[Term](items), list[Term](items)
    if g.choose.chance(0.25):
        other[-2:] = items[-1], items[-2]
    else:
        one[at], other[at] = _states(g, 2)[1]
    lists: list[Term] = [Con("qnil"), Con("qnil")]
    for heads in zip(one[::-1], other[::-1], strict=True):
        lists = [Con("qcons", pair) for pair in zip(heads, lists, strict=True)]
    return QLIST, lists


def _records(g: Generator) -> Twins:
    """They differ in one field."""
    c = g.choose.pick([c for c in g.grammar.constructors if c.fields])
    shared, at = [g.leaf((), b) for b in c.fields], g.choose.integer(0, len(c.fields) - 1)
    return c.result, [_with(c, shared, {at: v}) for v in _distinct(g, c.fields[at])]


def _permuted(g: Generator) -> Twins:
    """They hold the same things, in each other's fields."""
    alike = [
        (c, i, j)
        for c in g.grammar.constructors
        for j, b in enumerate(c.fields)
        if (i := c.fields.index(b)) < j
    ]
    if not alike:
        return _records(g)
    c, i, j = g.choose.pick(alike)
    shared, (u, v) = [g.leaf((), b) for b in c.fields], _distinct(g, c.fields[i])
    return c.result, [_with(c, shared, {i: u, j: v}), _with(c, shared, {i: v, j: u})]


def _retagged(g: Generator) -> Twins:
    """They hold the same things, under different constructors."""
    known = g.grammar.constructors
    pairs = [(c, d) for c in known for d in known if c.name < d.name and c.result == d.result]
    c, d = g.choose.pick([(c, d) for c, d in pairs if c.fields == d.fields])
    shared = tuple([g.leaf((), b) for b in c.fields])
    return c.result, [Con(c.name, shared), Con(d.name, shared)]


_KINDS: list[Callable[[Generator], Twins]] = [
    *(_states, _states, _states, _lists, _lists, _permuted, _permuted),
    *(_records, _numerals, _retagged),
]


def _distinct(g: Generator, ty: Basic) -> list[Term]:
    """Two small values, which differ if the type allows."""
    if ty == Q:
        return _states(g, 2)[1]
    first = g.grammar.smallest[ty]
    other = g.choose.pick(
        [c for c in g.grammar.constructors if c.result == ty and c != first] or [first]
    )
    return [_least(g, first), _least(g, other)]


def _least(g: Generator, c: Constructor) -> Term:
    """Shrinking one twin at a time would part them, so they start small."""
    smallest = g.grammar.smallest
    return Con(
        c.name, tuple([g.leaf((), b) if b == Q else _least(g, smallest[b]) for b in c.fields])
    )


def _with(c: Constructor, fields: list[Term], changes: dict[int, Term]) -> Term:
    return Con(c.name, tuple([changes.get(i, v) for i, v in enumerate(fields)]))
