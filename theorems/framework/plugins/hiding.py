"""Rules that a plugin declares, and that would never take effect."""

import ast
import inspect
import tokenize
from collections.abc import Iterator, Sequence
from types import ModuleType
from typing import Any

from semantics.core.calculus import Calculus, Rule
from semantics.core.errors import InputError, Place
from theorems.framework.plugins.extension import PLUGINS, line_of, place_of

_DECLARERS = {"rule", "notation", "production", "theorem", "mutant", "changes"}
_SCOPES = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef

Fault = tuple[Place, str]


def effective_rules(module: ModuleType, before: Calculus) -> tuple[Rule[Any], ...]:
    """Its rules, of which its own replace any that it imports. Raises `InputError` if one of its
    own is lost."""
    file = getattr(module, "__file__", None) or module.__name__
    members = [v if isinstance(v, tuple | list) else [v] for v in vars(module).values()]
    rules = dict.fromkeys(rule for group in members for rule in group if isinstance(rule, Rule))
    known = {*before.rules, *(rule for e in before[PLUGINS].values() for rule in e.rules)}
    own = [rule for rule in rules if rule not in known and _place(rule, file).file == file]
    if faults := [*_lost(_statements(file), file), *_doubled(own, file)]:
        (place, message), *others = faults
        raise InputError(message, place, tuple(others))
    return Calculus((*rules, *own)).rules


def hidden_by(rules: Sequence[Rule[Any]], file: str, before: Calculus) -> tuple[str, ...]:
    """To replace another plugin's rule may be meant, so it is reported and not refused."""
    earlier = {(r.family, r.key): (r, e.file) for e in before[PLUGINS].values() for r in e.rules}
    return tuple(
        f"{rule.name} of {file} hides that of {found[1]}"
        for rule in rules
        if (found := earlier.get((rule.family, rule.key))) and found[0] is not rule
    )


def _place(rule: Rule[Any], file: str) -> Place:
    """Where its function is, if it is one that a user wrote, or holds one."""
    body = rule.body
    function = getattr(body, "build", None) or getattr(body, "holds", body)
    return (inspect.isfunction(function) and place_of(function)) or Place(file)


def _doubled(rules: Sequence[Rule[Any]], file: str) -> Iterator[Fault]:
    last = {(rule.family, rule.key): rule for rule in rules}
    for rule in rules:
        if (later := last[rule.family, rule.key]) is not rule:
            where = f", at line {line}" if (line := _place(later, file).line) else ""
            yield (
                _place(rule, file),
                f"{rule.name} is hidden by a later rule for the same key{where}",
            )


def _statements(file: str) -> list[ast.stmt]:
    try:
        with tokenize.open(file) as source:
            return ast.parse(source.read()).body
    except OSError, SyntaxError, ValueError:  # a notebook, or a module without its source
        return []


def _lost(block: Sequence[ast.stmt], file: str, looped: bool = False) -> Iterator[Fault]:
    """A rule is found by its name at the top level, so Python must not have dropped the name."""
    for i, statement in enumerate(block):
        place, name = line_of(file, statement.lineno), _declared(statement)
        rest = [*block[i + 1 :], *(block[: i + 1] if looped else ())]
        if isinstance(statement, ast.Expr) and _declares(statement.value):
            yield place, "this rule is bound to no name, so it is lost; write NAME = before it"
        elif name and (later := _rebinding(name, rest)):
            by = "the loop's next turn" if later is statement else f"line {later.lineno}"
            yield place, f"the rule named `{name}` is hidden by {by}, which reuses the name"
        elif not isinstance(statement, _SCOPES):
            for part in ("body", "orelse"):
                loop = part == "body" and isinstance(statement, ast.For | ast.While)
                yield from _lost(getattr(statement, part, []), file, loop)


def _declared(statement: ast.stmt) -> str | None:
    """The name that it binds to a rule, if it does."""
    match statement:
        case ast.FunctionDef(name=name, decorator_list=decorators):
            # A decorator with arguments and a plain name may be the author's short form of one.
            own = [
                d for d in decorators if isinstance(d, ast.Call) and isinstance(d.func, ast.Name)
            ]
            return name if own or any(map(_declares, decorators)) else None
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
            return name if _declares(value) else None
    return None


def _declares(value: ast.expr | None) -> bool:
    match value:
        case ast.Call(func=ast.Name(name) | ast.Attribute(attr=name)):
            return name in _DECLARERS
        case ast.Name("mutant"):
            return True
        case ast.Call(func=function):
            return _declares(function)
        case ast.List(parts) | ast.Tuple(parts):
            return any(map(_declares, parts))
    return False


def _rebinding(name: str, later: Sequence[ast.stmt]) -> ast.stmt | None:
    """The statement that binds `name` again before anything has read it."""
    for statement in later:
        uses = [node.ctx for node in _run_now(statement) if getattr(node, "id", None) == name]
        if any(isinstance(use, ast.Load) for use in uses) or (
            uses and isinstance(statement, ast.AugAssign)
        ):
            return None
        if isinstance(statement, _SCOPES) and statement.name == name:
            return statement
        if uses and not isinstance(statement, ast.If | ast.Try):
            return statement
    return None


def _run_now(node: ast.AST) -> Iterator[Any]:
    """The parts of a statement, less the bodies of the functions and classes in it."""
    yield node
    for part in node.decorator_list if isinstance(node, _SCOPES) else ast.iter_child_nodes(node):
        yield from _run_now(part)
