"""Indices, ranges and concatenation, on qubits, bits and arrays alike."""

import functools
from collections.abc import Sequence
from typing import Any

from openqasm3 import ast

from qetcheck.qasm.classical import bits, values
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Fault, Refusal
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Context
from qetcheck.qasm.front.conversions import Wanted
from qetcheck.qasm.front.entities import Array, Cells, Entity, Qubits, shape
from qetcheck.qasm.front.expressions import constant, entity, evaluate, meaning

ZERO_STEP = "the step of a range must not be 0"


@meaning.register
def _size_of(node: ast.SizeOf, c: Context, wanted: Wanted) -> Entity:
    sizes, k = shape(entity(c, node.target)), constant(c, node.index) if node.index else 0
    if not 0 <= k < len(sizes):
        raise Refusal("sizeof needs an array with that many dimensions")
    return Value(values.INT, sizes[k])


@meaning.register
def _concatenation(node: ast.Concatenation, c: Context, wanted: Wanted) -> Entity:
    a, b = entity(c, node.lhs), entity(c, node.rhs)
    if isinstance(a, Qubits) and isinstance(b, Qubits):
        if not set(a.names).isdisjoint(b.names):
            raise Refusal("a register cannot be joined to a part of itself")
        c.spend(len(a.names + b.names) // 64)
        return Qubits(a.names + b.names, register=True)
    if isinstance(a, Array) and isinstance(b, Array):
        if a.items and b.items and shape(a)[1:] != shape(b)[1:]:
            raise Refusal(f"arrays of sizes {shape(a)} and {shape(b)} cannot be joined")
        return Array(a.items + b.items)
    cells = _cells(a) + _cells(b)
    c.spend(len(cells) // 64)
    return Cells(cells, register=True)


def _cells(found: Entity) -> tuple[tuple[Variable, int], ...]:
    if isinstance(found, Cells):
        return found.cells
    if not isinstance(found, Variable) or found.type.floating:
        raise Refusal("++ joins qubits to qubits, bits to bits, or arrays to arrays")
    return tuple([(found, k) for k in range(found.type.width)])


@meaning.register
def _indexed_name(node: ast.IndexedIdentifier, c: Context, wanted: Wanted) -> Entity:
    return functools.reduce(functools.partial(_pick, c), node.indices, c.lookup(node.name.name))


@meaning.register
def _indexed(node: ast.IndexExpression, c: Context, wanted: Wanted) -> Entity:
    return _pick(c, entity(c, node.collection), node.index)


def _pick(c: Context, found: Entity, index: Any) -> Entity:
    first, *others = [index] if isinstance(index, ast.DiscreteSet) else index
    many = isinstance(first, ast.DiscreteSet | ast.RangeDefinition)
    if isinstance(found, Array):
        items = _items(c, found.items, first)
        picked: list[Any] = [_pick(c, item, others) for item in items] if others else [*items]
        return Array(tuple(picked)) if many else picked[0]
    if others:
        raise Refusal("a register takes one index, or a set of them such as {0, 2}")
    if isinstance(found, Qubits):
        return Qubits(_items(c, found.names, first), many)
    if isinstance(found, Cells):
        return Cells(_items(c, found.cells, first), many)
    if found.type.floating:
        raise Refusal(f"a {found.type} has no bits to pick")
    if isinstance(found, Variable):
        return Cells(tuple([(found, k) for k in _items(c, range(found.type.width), first)]), many)
    word = _items(c, found.bits, first)
    return values.from_word(Type(Kind.BIT, len(word), single=not many), word)


def _items[T](c: Context, items: Sequence[T], index: ast.QASMNode) -> tuple[T, ...]:
    """Ranges include both ends, and a negative index counts from the end."""
    n = len(items)
    if not isinstance(index, ast.RangeDefinition):
        chosen = index.values if isinstance(index, ast.DiscreteSet) else [index]
        return tuple([items[_position(c, node, n)] for node in chosen])
    step = values.as_integer(evaluate(c, index.step), c.decide) if index.step else 1
    if not step:
        raise Fault(ZERO_STEP)
    start = _position(c, index.start, n) if index.start else 0 if step > 0 else n - 1
    end = n - 1 if step > 0 else 0
    if index.end:
        # It may lie past the last item, provided that no step reaches it.
        end = _index(c, index.end, n, spare=abs(step) - 1)
        end += n * (end < 0)
    positions = inclusive(start, end, step)
    if not positions:
        raise Fault("this range is empty")
    if not 0 <= positions[-1] < n:
        raise Fault(f"this range reaches {positions[-1]}, which is out of range for a size of {n}")
    c.spend(len(positions) // 64)
    return tuple([items[k] for k in positions])


def inclusive(start: int, end: int, step: int) -> range:
    return range(start, end + (1 if step > 0 else -1), step)


def _position(c: Context, node: ast.QASMNode, n: int) -> int:
    return _index(c, node, n) % n


def _index(c: Context, node: ast.QASMNode, n: int, spare: int = 0) -> int:
    """An index into n items, or up to `spare` places outside them."""
    value, bound = evaluate(c, node), n + spare
    if value.known is None and value.type.integral:
        # Once it is in range, only its lowest bits and its sign need cases.
        word = value.word
        below, within = (bits.less(word, bits.constant(k)) for k in (-bound, bound))
        if not c.decide(bits.both(bits.negate(below), within)):
            raise Fault(f"an index is out of range for a size of {n}")
        word = bits.trim((*bits.resize(word, (bound - 1).bit_length()), word[-1]))
        k = sum([c.decide(bit) << place for place, bit in enumerate(word)])
        return k - (k >> len(word) - 1 << len(word))
    k = values.as_integer(value, c.decide)
    if not -bound <= k < bound:
        shown = f"the index {k}" if abs(k) < 2**64 else "this index"
        raise Fault(f"{shown} is out of range for a size of {n}")
    return k
