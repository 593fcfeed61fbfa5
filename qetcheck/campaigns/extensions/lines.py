"""Which lines of a plugin run.

Tracing would halve the speed of the whole semantics. So the plugin's functions are instead given
new code, in which each statement first notes its line.
"""

import ast
import gc
import importlib.util
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType

_NOTE = "__qetcheck_ran__"
_CONSTRUCTORS = ("__init__", "__new__", "__attrs_post_init__", "__post_init__")

Function = ast.FunctionDef | ast.AsyncFunctionDef


def statements(file: str) -> dict[int, str]:
    """By number, the lines on which a statement begins that a campaign could run."""
    source, tree = _parsed(file)
    lines = source.split("\n")
    numbers = sorted({s.lineno for block in _blocks(tree) for s in block if not _inert(s)})
    return {n: lines[n - 1].strip() for n in numbers}


def watch(file: str, note: Callable[[int], None]) -> None:
    """From now on, the loaded functions of `file` call `note` with each line that they run."""
    _, tree = _parsed(file)
    for block in list(_blocks(tree)):
        block[:] = [new for s in block for new in ([s] if _inert(s) else [_noting(s), s])]
    module = compile(ast.fix_missing_locations(tree), file, "exec", dont_inherit=True)
    codes = {_place(code): code for code in _codes(module) if code.co_name.isidentifier()}
    for f in gc.get_objects():
        if type(f) is FunctionType and (code := codes.get(_place(f.__code__))):
            f.__globals__[_NOTE], f.__code__ = note, code


def _parsed(file: str) -> tuple[str, ast.Module]:
    """A plugin that has no source has no lines."""
    try:
        source = importlib.util.decode_source(Path(file).read_bytes())
        return source, ast.parse(source)
    except OSError, SyntaxError, ValueError:
        return "", ast.parse("")


def _blocks(tree: ast.Module) -> Iterator[list[ast.stmt]]:
    """Those in functions, except in mutants and in what runs as the plugin is imported."""
    early = _run_on_import(tree)

    def visit(node: ast.AST, counted: bool) -> Iterator[list[ast.stmt]]:
        if isinstance(node, Function):
            if any(
                ast.unparse(d).partition("(")[0].endswith("mutant") for d in node.decorator_list
            ):
                return
            counted = node not in early
        for _, value in ast.iter_fields(node):
            if counted and isinstance(value, list) and value and isinstance(value[0], ast.stmt):
                yield value
        for child in ast.iter_child_nodes(node):
            yield from visit(child, counted)

    return visit(tree, False)


def _run_on_import(tree: ast.Module) -> list[ast.AST]:
    """The functions that the top level calls by name, directly or not."""
    defined: dict[str, list[ast.AST]] = {}
    for s in tree.body:
        if isinstance(s, Function):
            defined[s.name] = [s]
        elif isinstance(s, ast.ClassDef):
            defined[s.name] = [f for f in s.body if getattr(f, "name", "") in _CONSTRUCTORS]
    run: list[ast.AST] = [tree]
    for scope in run:
        for name in _called(scope):
            run += defined.pop(name, [])
    return run


def _called(scope: ast.AST) -> Iterator[str]:
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, Function):
            callees = [d.func if isinstance(d, ast.Call) else d for d in node.decorator_list]
            yield from map(ast.unparse, callees)
        elif not isinstance(node, ast.Lambda):
            yield from [ast.unparse(node.func)] if isinstance(node, ast.Call) else []
            yield from _called(node)


def _inert(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _noting(statement: ast.stmt) -> ast.stmt:
    call = ast.Call(ast.Name(_NOTE, ast.Load()), [ast.Constant(statement.lineno)], [])
    return ast.copy_location(ast.Expr(call), statement)


def _codes(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _codes(constant)


def _place(code: CodeType) -> tuple[object, ...]:
    return code.co_filename, code.co_qualname, code.co_firstlineno, code.co_freevars
