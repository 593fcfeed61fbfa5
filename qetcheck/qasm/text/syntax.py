"""Questions about the syntax tree that need no values."""

from collections.abc import Iterator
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
    unsteady: set[str] = attrs.Factory(set)
    """Assigned under a condition."""
    height: int = 0
    """How deeply `while` loops are nested in them."""

    @property
    def counters(self) -> list[str]:
        return sorted(self.assigned & self.read)


class Loops:
    """The summary of each `while` loop. Each is made once, from those of the loops inside it."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Summary, ast.WhileLoop]] = {}

    def summary(self, loop: ast.WhileLoop) -> Summary:
        if id(loop) not in self._known:
            self._known[id(loop)] = (found := Summary(height=1)), loop
            self._add(found, [loop.while_condition, loop.block], steady=True)
        return self._known[id(loop)][0]

    def _add(self, found: Summary, tree: Any, steady: bool) -> None:
        match tree:
            case ast.WhileLoop():
                inner = self.summary(tree)
                found.assigned |= inner.assigned
                found.unsteady |= inner.assigned
                found.measured |= inner.measured
                found.read |= inner.read
                found.height = max(found.height, inner.height + 1)
            case ast.ClassicalAssignment():
                name, *others = _names(tree)
                found.assigned.add(name)
                found.unsteady.update([] if steady else [name])
                found.read |= set(others) - {name}
            case ast.QuantumMeasurementStatement():
                found.measured.update(_names(tree.target)[:1])
                found.read.update(_names(tree))
            case ast.Identifier(name):
                found.read.add(name)
            case ast.QASMNode():
                branches = isinstance(tree, ast.BranchingStatement | ast.SwitchStatement)
                self._add(found, list(vars(tree).values()), steady and not branches)
            case list() | tuple():
                for part in tree:
                    self._add(found, part, steady)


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
