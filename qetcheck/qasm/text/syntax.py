"""Questions about the syntax tree that need no values."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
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


@attrs.define
class Summary:
    """What some statements do with variables, by name."""

    assigned: set[str] = attrs.Factory(set)
    """By an expression."""
    measured: set[str] = attrs.Factory(set)
    read: set[str] = attrs.Factory(set)
    """Outside their own assignments."""
    height: int = 0
    """How deeply `while` loops are nested in them, and in the subroutines that they call."""


class Summaries:
    """Of `while` loops and subroutines. Each is made once, from those of its parts."""

    def __init__(self, subroutine: Callable[[str], ast.SubroutineDefinition | None]) -> None:
        self._subroutine = subroutine
        self._known: dict[int, tuple[Summary, ast.Statement]] = {}

    def of(self, node: ast.WhileLoop | ast.SubroutineDefinition) -> Summary:
        if id(node) not in self._known:
            self._known[id(node)] = (found := Summary()), node
            self._add(found, list(vars(node).values()))
            found.height += isinstance(node, ast.WhileLoop)
        return self._known[id(node)][0]

    def _add(self, found: Summary, tree: Any) -> None:
        match tree:
            case ast.WhileLoop():
                inner = self.of(tree)
                found.assigned |= inner.assigned
                found.measured |= inner.measured
                found.read |= inner.read
                found.height = max(found.height, inner.height)
            case ast.ClassicalAssignment():
                target = _names(tree.lvalue)[0]
                self._add(inner := Summary(), [tree.lvalue, tree.rvalue])
                found.assigned.add(target)
                found.read |= inner.read - {target}
                found.height = max(found.height, inner.height)
            case ast.FunctionCall(callee, arguments) if called := self._subroutine(callee.name):
                self._add(found, arguments)
                found.height = max(found.height, self.of(called).height)
            case ast.QuantumMeasurementStatement():
                found.measured.update(_names(tree.target)[:1])
                found.read.update(_names(tree))
            case ast.Identifier(name):
                found.read.add(name)
            case ast.QASMNode():
                self._add(found, list(vars(tree).values()))
            case list() | tuple():
                for part in tree:
                    self._add(found, part)


def _names(tree: Any) -> list[str]:
    return [node.name for node in walk(tree) if isinstance(node, ast.Identifier)]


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
