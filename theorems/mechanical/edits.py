"""The edits of a source file, each as a diff and as a change to the running program."""

import ast
import builtins
import difflib
import functools
import gc
import math
import tokenize
import types
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import attrs

from semantics.core.errors import InputError, Place
from theorems.mechanical.operators import variants

ROOT = Path(__file__).resolve().parents[2]

Function = ast.FunctionDef | ast.Lambda

Site = tuple[str, int, int]
"""A file, and the offsets of an expression in its text."""

_CACHED = type(functools.cache(len))
_SWITCH, _PROBE = "__edit_is_on__", "__expression_runs__"


@attrs.frozen
class Edit:
    """One expression of a function's body, replaced."""

    file: str
    function: str
    line: int
    start: int
    end: int
    """Offsets into the file's text."""
    old: str
    new: str
    earlier: int = 0
    """How many edits before it in the file would have the same name."""

    @property
    def site(self) -> Site:
        return self.file, self.start, self.end

    @property
    def place(self) -> str:
        path = Path(self.file)
        return path.relative_to(ROOT).as_posix() if path.is_relative_to(ROOT) else self.file

    @property
    def name(self) -> str:
        """The same wherever in its file the function moves."""
        again = f" (number {self.earlier + 1})" if self.earlier else ""
        return f"{self.place} {self.function}: {self.old} → {self.new}{again}"

    def diff(self) -> list[str]:
        text = _text(self.file)
        after = text[: self.start] + self.new + text[self.end :]
        return list(difflib.unified_diff(text.splitlines(), after.splitlines(), n=0))[3:]

    def plant(self, switch: Callable[[], bool]) -> None:
        """From now on, in this process, the new expression runs whenever `switch()` holds.

        The old one stays beside it, which keeps the line numbers and the free variables.
        """
        text = _text(self.file)
        both = f"(({self.new}) if {_SWITCH}() else ({text[self.start : self.end]}))"
        setattr(builtins, _SWITCH, switch)
        _recompile(self.file, text[: self.start] + both + text[self.end :])


def watch(sites: Sequence[Site], executed: Callable[[int], None]) -> None:
    """From now on, in this process, each of these expressions first reports its index."""
    setattr(builtins, _PROBE, executed)
    for file in {file for file, _, _ in sites}:
        text, marks = _text(file), []
        for i, (_, start, end) in [(i, site) for i, site in enumerate(sites) if site[0] == file]:
            marks += [(start, -end, f"({_PROBE}({i}) or ("), (end, -math.inf, "))")]
        for at, _, mark in sorted(marks, reverse=True):
            text = text[:at] + mark + text[at:]
        _recompile(file, text)


def _recompile(file: str, text: str) -> None:
    """The functions that exist get new code, so that every table and import sees the change, and
    forget what they have cached."""
    before, after = list(_codes(_text(file), file)), list(_codes(text, file))
    gc.unfreeze()
    for f in gc.get_objects():
        if type(f) is types.FunctionType and f.__code__.co_filename == file:
            old, new = [[c for c in cs if _key(c) == _key(f.__code__)] for cs in (before, after)]
            if f.__code__ in old:
                f.__code__ = new[old.index(f.__code__)]
        elif type(f) is _CACHED and _file_of(f.__wrapped__) == file:
            f.cache_clear()
    gc.freeze()


def _file_of(function: object) -> str | None:
    return function.__code__.co_filename if isinstance(function, types.FunctionType) else None


def _codes(text: str, file: str) -> Iterator[types.CodeType]:
    found = [compile(text, file, "exec", dont_inherit=True)]
    for code in found:
        found += [c for c in code.co_consts if isinstance(c, types.CodeType)]
        yield code


def _key(code: types.CodeType) -> tuple[str, int]:
    return code.co_qualname, code.co_firstlineno


def _text(file: str) -> str:
    with tokenize.open(file) as source:
        return source.read()


def edits(file: str, wanted: Callable[[Function], bool] = lambda function: True) -> list[Edit]:
    """Every edit of the bodies of the `wanted` functions. A nested one belongs to the outermost."""
    try:
        text = _text(file)
        tree = ast.parse(text, file)
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"cannot be read as Python: {error}", Place(file)) from None
    lines = text.split("\n")

    def offset(line: int, column: int) -> int:
        """The parser counts columns in bytes."""
        before = sum([len(earlier) + 1 for earlier in lines[: line - 1]])
        return before + len(lines[line - 1].encode()[:column].decode())

    found, seen = [], Counter[tuple[str, str, str]]()
    for function in filter(wanted, _functions(tree)):
        name = getattr(function, "name", "<lambda>")
        for e, parent in _expressions(function):
            span = offset(e.lineno, e.col_offset), offset(e.end_lineno or 0, e.end_col_offset or 0)
            old = ast.unparse(e)
            for new in dict.fromkeys(map(ast.unparse, variants(e, parent))):
                if new != old:
                    found.append(Edit(file, name, e.lineno, *span, old, new, seen[name, old, new]))
                    seen[name, old, new] += 1
    return found


def _functions(t: ast.AST) -> Iterator[Function]:
    for child in ast.iter_child_nodes(t):
        yield from [child] if isinstance(child, Function) else _functions(child)


def _expressions(t: ast.AST) -> Iterator[tuple[ast.expr, ast.AST]]:
    """Those that compute, each with its parent: not messages, annotations or assertions."""
    for field, held in ast.iter_fields(t):
        if isinstance(t, Function) and field != "body":
            continue
        for child in held if isinstance(held, list) else [held]:
            if not isinstance(child, ast.AST) or field == "annotation" or _says_only(child):
                continue
            if isinstance(child, ast.expr) and _replaceable(child):
                yield child, t
            yield from _expressions(child)


def _says_only(t: ast.AST) -> bool:
    docstring = isinstance(t, ast.Expr) and isinstance(t.value, ast.Constant)
    strict = isinstance(t, ast.keyword) and t.arg == "strict"
    return (
        docstring or strict or isinstance(t, ast.Raise | ast.Assert | ast.JoinedStr | ast.pattern)
    )


def _replaceable(e: ast.expr) -> bool:
    """Whether it may stand in brackets, as a branch of a conditional."""
    sliced = isinstance(e, ast.Tuple) and any(isinstance(x, ast.Slice) for x in e.elts)
    stored = not isinstance(getattr(e, "ctx", ast.Load()), ast.Load)
    return not (sliced or stored or isinstance(e, ast.Slice | ast.Starred))
