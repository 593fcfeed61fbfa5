"""Which code is edited, and which edits are known to be harmless."""

import ast
import inspect
import os
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from theorems.framework.plugins import PLUGINS
from theorems.mechanical.edits import ROOT, Edit, Function, edits

FIGURES = {
    3: ("reduction", "contexts"),
    4: ("typing",),
    6: ("cs-typing",),
    7: ("denotation",),
    8: ("transformer", "transformer-values", "transformer-types"),
    9: ("refinement-typing", "subtyping", "admissibility"),
}
"""The families that hold each figure's rules."""

_NOT_SEMANTICS = ("production", "mutant", "theorem")


def targets(calculus: Calculus, paths: Sequence[str]) -> list[Edit]:
    """The edits of these files and folders; by default of the plugins, or else of the figures."""
    if paths:
        return [edit for path in paths for file in _files(path) for edit in edits(file)]
    if files := [plugin.file for plugin in calculus[PLUGINS].values()]:
        return [edit for file in files for edit in edits(file, _is_semantics)]
    families, first_lines = sum(FIGURES.values(), ()), defaultdict(set)
    for rule in [rule for rule in calculus.rules if rule.family.name in families]:
        code = inspect.unwrap(rule.body).__code__
        first_lines[code.co_filename].add(code.co_firstlineno)
    return [
        edit
        for file, lines in first_lines.items()
        for edit in edits(file, lambda function: _first_line(function) in lines)  # noqa: B023
    ]


def _files(path: str) -> list[str]:
    """A path is the user's own, or one within qetcheck's packages."""
    found = Path(os.path.realpath(path if os.path.exists(path) else ROOT / path))
    if not found.exists():
        raise InputError("there is no such file or folder to edit", Place(path))
    return sorted(map(str, found.rglob("*.py"))) if found.is_dir() else [str(found)]


def _first_line(function: Function) -> int:
    return min([function.lineno, *[d.lineno for d in _decorators(function)]])


def _decorators(function: Function) -> list[ast.expr]:
    return function.decorator_list if isinstance(function, ast.FunctionDef) else []


def _is_semantics(function: Function) -> bool:
    decorators = [ast.unparse(d).partition("(")[0] for d in _decorators(function)]
    return not any(word in name.lower() for name in decorators for word in _NOT_SEMANTICS)


def harmless() -> dict[str, str]:
    """The survivors that can give no wrong answer, by name, each with the reason."""
    text = (resources.files(__package__) / "harmless.toml").read_text(encoding="utf-8")
    return {name: x["reason"] for x in tomllib.loads(text)["harmless"] for name in x["edits"]}
