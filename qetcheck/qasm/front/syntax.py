"""Questions about the syntax tree that need no values."""

from collections.abc import Iterator
from typing import Any

from openqasm3 import ast


def walk(tree: Any) -> Iterator[ast.QASMNode]:
    """Every node in a node or in a list of them, in the order of the text."""
    pending = [tree]
    while pending:
        item = pending.pop()
        if isinstance(item, ast.QASMNode):
            yield item
            pending += reversed(vars(item).values())
        elif isinstance(item, list | tuple):
            pending += reversed(item)


def _names(tree: Any) -> list[str]:
    return [node.name for node in walk(tree) if isinstance(node, ast.Identifier)]


def counters(loop: ast.Statement) -> set[str]:
    """The variables that a loop assigns to, and also reads outside those assignments."""
    uses: dict[str, int] = {}
    for node in walk(loop):
        if isinstance(node, ast.ClassicalAssignment):
            name = _names(node.lvalue)[0]
            uses[name] = uses.get(name, 0) + _names(node).count(name)
    everywhere = _names(loop)
    return {name for name, own in uses.items() if everywhere.count(name) > own}


def may_leave(body: list[ast.Statement]) -> bool:
    """Whether a loop with this body might end early."""
    exits = (ast.BreakStatement, ast.ReturnStatement, ast.EndStatement)
    return any(isinstance(node, exits) for node in walk(body))


def least_steps(body: list[ast.Statement]) -> int:
    """A lower bound on the statements run by a body that is not left early."""
    total = len(body)
    for node in body:
        if isinstance(node, ast.ForInLoop):
            match node.set_declaration:
                case ast.RangeDefinition(ast.IntegerLiteral(start), ast.IntegerLiteral(end), None):
                    total += max(0, end - start + 1) * least_steps(node.block)
    return total
