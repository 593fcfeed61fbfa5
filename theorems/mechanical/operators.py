"""The mutation operators: small changes to one Python expression."""

import ast
import copy
from collections.abc import Iterator, Sequence
from typing import Any

_OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.BitOr: [ast.BitAnd],
    ast.BitAnd: [ast.BitOr],
    ast.LShift: [ast.RShift],
    ast.RShift: [ast.LShift],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
}
_ORDERED = (ast.Sub, ast.Div, ast.FloorDiv, ast.Pow, ast.MatMult)

_PAIRS = [("split", "either"), ("AFFINE", "EXPONENTIAL"), ("min", "max"), ("all", "any")]
_OPPOSITES = dict(_PAIRS) | {b: a for a, b in _PAIRS}

_VARIADIC = ("split", "either", "min", "max")
_LISTED = (ast.Call, ast.Tuple, ast.Starred)

_SYMMETRIC = (*_VARIADIC, "expect", "require", "same", "fresh", "isinstance")
"""Swapping their operands changes only a message or a name, or is as good as dropping them."""


def variants(e: ast.expr, parent: ast.AST) -> Iterator[ast.expr]:
    """What to put in the place of `e`."""
    if isinstance(parent, ast.Expr):  # a premise, or any other statement
        yield ast.Constant(None)
    if isinstance(parent, ast.If | ast.IfExp) and e is parent.test:
        yield from (ast.Constant(True), ast.Constant(False))
    if isinstance(parent, ast.comprehension) and e in parent.ifs:
        yield ast.Constant(True)
    yield from _by_form(e)


def _by_form(e: ast.expr) -> Iterator[ast.expr]:
    match e:
        case ast.Constant(bool(truth)):
            yield ast.Constant(not truth)
        case ast.Constant(int(n) | float(n)):
            yield ast.Constant(type(n)(0) if n == 1 else n + 1)
        case ast.UnaryOp(_, operand):
            yield operand
        case ast.BinOp(left, op, right):
            yield from (_with(e, op=other()) for other in _OPERATORS.get(type(op), ()))
            yield from (left, right)
            yield from [_with(e, left=right, right=left)] * isinstance(op, _ORDERED)
        case ast.BoolOp(op, values):
            yield _with(e, op=_OPERATORS[type(op)][0]())
            yield from (_with(e, values=rest) if rest[1:] else rest[0] for rest in _dropped(values))
        case ast.Compare(_, ops, _):
            for i, relation in enumerate(ops):
                for other in _OPERATORS[type(relation)]:
                    yield _with(e, ops=[*ops[:i], other(), *ops[i + 1 :]])
        case ast.Name(name) if name in _OPPOSITES:
            yield _with(e, id=_OPPOSITES[name])
        case ast.Attribute(_, name) if name in _OPPOSITES:
            yield _with(e, attr=_OPPOSITES[name])
        case ast.Call(_, args):
            if _called(e) not in _SYMMETRIC:
                yield from (_with(e, args=other) for other in _swapped(args))
            elif _called(e) in _VARIADIC and args[1:]:
                yield from (_with(e, args=rest) for rest in _dropped(args))
        case ast.Tuple(items) | ast.List(items):
            # Premises, conjuncts and outcomes are listed in no order that matters.
            unordered = isinstance(e, ast.List) and all(isinstance(x, _LISTED) for x in items)
            swaps = () if unordered else _swapped(items)
            yield from (_with(e, elts=other) for other in (*swaps, *_dropped(items)))


def _called(e: ast.expr) -> str:
    function = e.func if isinstance(e, ast.Call) else None
    return str(getattr(function, "attr", getattr(function, "id", "")))


def _with(e: ast.expr, **fields: Any) -> ast.expr:
    changed = copy.copy(e)
    vars(changed).update(fields)
    return changed


def _swapped(items: Sequence[ast.expr]) -> Iterator[list[ast.expr]]:
    for i in range(len(items) - 1):
        if not _called(items[i]) == _called(items[i + 1]) == "fresh":  # one name is as good
            yield [*items[:i], items[i + 1], items[i], *items[i + 2 :]]


def _dropped(items: Sequence[ast.expr]) -> Iterator[list[ast.expr]]:
    return ([*items[:i], *items[i + 1 :]] for i in range(len(items)))
