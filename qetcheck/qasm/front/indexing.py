"""Indices, ranges and concatenation, on qubits, bits and arrays alike."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any, TypeVar

from openqasm3 import ast

from qetcheck.qasm.classical import bits, values
from qetcheck.qasm.classical.values import Kind, Type, Value
from qetcheck.qasm.errors import Fault, Refusal
from qetcheck.qasm.front.builder import Variable
from qetcheck.qasm.front.context import Array, Cells, Context, Entity, Qubits
from qetcheck.qasm.front.expressions import constant, entity, evaluate, meaning

T = TypeVar("T")


@meaning.register
def _size_of(node: ast.SizeOf, c: Context, real: bool) -> Entity:
    found = entity(c, node.target)
    for _ in range(constant(c, node.index) if node.index else 0):
        if not isinstance(found, Array):
            break
        found = found.items[0]
    if not isinstance(found, Array):
        raise Refusal("sizeof needs an array with that many dimensions")
    return Value(values.INT, len(found.items))


@meaning.register
def _concatenation(node: ast.Concatenation, c: Context, real: bool) -> Entity:
    a, b = entity(c, node.lhs), entity(c, node.rhs)
    if isinstance(a, Qubits) and isinstance(b, Qubits):
        if not set(a.names).isdisjoint(b.names):
            raise Refusal("a register cannot be joined to a part of itself")
        c.spend(len(a.names + b.names) // 64)
        return Qubits(a.names + b.names, register=True)
    cells = _cells(a) + _cells(b)
    c.spend(len(cells) // 64)
    return Cells(cells)


def _cells(found: Entity) -> tuple[tuple[Variable, int], ...]:
    if isinstance(found, Cells):
        return found.cells
    if not isinstance(found, Variable) or found.type.kind is Kind.FLOAT:
        raise Refusal("++ joins qubits to qubits, or bits to bits")
    return tuple([(found, k) for k in range(found.type.width)])


@meaning.register
def _indexed_name(node: ast.IndexedIdentifier, c: Context, real: bool) -> Entity:
    return functools.reduce(functools.partial(_pick, c), node.indices, c.lookup(node.name.name))


@meaning.register
def _indexed(node: ast.IndexExpression, c: Context, real: bool) -> Entity:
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
        return Cells(_items(c, found.cells, first))
    if found.type.kind is Kind.FLOAT:
        raise Refusal("a float has no bits to pick")
    if isinstance(found, Variable):
        return Cells(tuple([(found, k) for k in _items(c, range(found.type.width), first)]))
    word = _items(c, found.bits, first)
    return values.from_word(Type(Kind.BIT, len(word)), word)


def _items(c: Context, items: Sequence[T], index: ast.QASMNode) -> tuple[T, ...]:
    """Ranges include both ends, and a negative index counts from the end."""
    n = len(items)
    if not isinstance(index, ast.RangeDefinition):
        chosen = index.values if isinstance(index, ast.DiscreteSet) else [index]
        return tuple([items[_position(c, node, n)] for node in chosen])
    step = step_of(c, index)
    start = _position(c, index.start, n) if index.start else 0 if step > 0 else n - 1
    end = _position(c, index.end, n) if index.end else n - 1 if step > 0 else 0
    picked = tuple([items[k] for k in inclusive(start, end, step)])
    if not picked:
        raise Fault("this range is empty")
    c.spend(len(picked) // 64)
    return picked


def step_of(c: Context, node: ast.RangeDefinition) -> int:
    step = constant(c, node.step) if node.step else 1
    if not step:
        raise Refusal("the step of a range must not be 0")
    return step


def inclusive(start: int, end: int, step: int) -> range:
    return range(start, end + (1 if step > 0 else -1), step)


def _position(c: Context, node: ast.QASMNode, n: int) -> int:
    value = evaluate(c, node)
    if value.known is None and value.type.kind not in (Kind.FLOAT, Kind.ANGLE):
        # Once it is in range, only its lowest bits and its sign need cases.
        word = value.word
        below, within = bits.less(word, bits.constant(-n)), bits.less(word, bits.constant(n))
        if not c.decide(bits.both(bits.negate(below), within)):
            raise Fault(f"an index is out of range for a size of {n}")
        word = bits.trim((*bits.resize(word, (n - 1).bit_length()), word[-1]))
        k = sum([c.decide(bit) << place for place, bit in enumerate(word)])
        return (k - (k >> len(word) - 1 << len(word))) % n
    k = values.as_integer(value, c.decide)
    if not -n <= k < n:
        shown = f"the index {k}" if abs(k) < 2**64 else "this index"
        raise Fault(f"{shown} is out of range for a size of {n}")
    return k % n
