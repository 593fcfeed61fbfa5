"""What a calculus knows of the plugins in it."""

import inspect
import linecache
from typing import Any

import attrs

from semantics.core.calculus import Family, Rule
from semantics.core.errors import InputError, Place


@attrs.frozen
class Extension:
    file: str
    """Or the name of its module, if it has no file."""
    rules: tuple[Rule[Any], ...]
    """As it declares them. In the calculus their results are checked: see `results.py`."""
    notes: tuple[str, ...] = ()
    """Which rules of earlier plugins it hides."""


PLUGINS: Family[Extension] = Family("plugins", traced=False)


class PluginWarning(UserWarning):
    pass


class WrongResult(InputError):
    """A plugin's rule returned the wrong kind of thing. That is bad input, not a finding."""


def line_of(file: str, line: int) -> Place:
    linecache.checkcache(file)
    text = linecache.getline(file, line).rstrip()
    return Place(file, line, len(text) - len(text.lstrip()) + 1, text)


def place_of(function: Any) -> Place | None:
    """Where a function is defined."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    return line_of(code.co_filename, code.co_firstlineno) if code else None
