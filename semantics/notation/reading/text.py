"""The text being read: where each of its trees stands, and how to blame one."""

import bisect
import difflib
import itertools
from collections.abc import Iterable
from typing import Any, Protocol

import lark

from semantics.core.errors import InputError, Place
from semantics.notation.limits import Limits


class Tree(Protocol):
    """A parse tree. The grammar fixes which of its children are trees and which are tokens."""

    data: str
    children: list[Any]

    @property
    def meta(self) -> lark.tree.Meta: ...


type At = Tree | lark.Token


class Text:
    def __init__(self, text: str, file: str, limits: Limits) -> None:
        self.text, self.file, self.limits = text, file, limits
        self._lines = text.split("\n")
        self._starts = [0, *itertools.accumulate(len(line) + 1 for line in self._lines[:-1])]
        self.amplitudes = self.gate_parts = 0
        """How many have been built so far. A few short lines can ask for very many."""

    def place_at(self, offset: int) -> Place:
        line = bisect.bisect(self._starts, offset)
        return Place(self.file, line, offset - self._starts[line - 1] + 1, self._lines[line - 1])

    def place(self, at: At) -> Place:
        span = at if isinstance(at, lark.Token) else at.meta
        return self.place_at(getattr(span, "start_pos", None) or 0)

    def excerpt(self, tree: Tree) -> str:
        """What the user wrote for `tree`."""
        return self.text[tree.meta.start_pos : tree.meta.end_pos]

    def error(self, at: At, message: str) -> InputError:
        return InputError(message, self.place(at))

    def unknown(self, at: At, what: str, name: str, known: Iterable[str]) -> InputError:
        return self.error(at, f"unknown {what} {name[:60]}{suggestion(name, known)}")

    def natural(self, token: lark.Token, limit: str, what: str) -> int:
        """The value of a token of digits, if it is within the named limit."""
        if not token.isdigit():
            raise self.error(token, f"expected a whole number, but found {token[:40]}")
        digits, largest = token.lstrip("0") or "0", getattr(self.limits, limit)
        if len(digits) > len(str(largest)) or int(digits) > largest:
            raise self.limits.exceeded(limit, what, self.place(token))
        return int(digits)


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest of the names `known`, if one is near."""
    by_lower = {candidate.lower(): candidate for candidate in known if candidate != name}
    nearest = difflib.get_close_matches(name[:60].lower(), by_lower, n=1, cutoff=0.6)
    nearest = nearest or [
        x for x in by_lower if len(x) == len(name) == 2 and x[0] == name[0].lower()
    ]
    return f"; did you mean {by_lower[nearest[0]]}?" if nearest else ""


def unquoted(token: str) -> str:
    """Between backquotes, any text is the name of a variable."""
    return str(token).strip("`")
