"""A file, and places in it."""

from typing import Any

from semantics.core.errors import InputError, Place
from semantics.notation.limits import Limits


class Source:
    """An included file has the version of the file that includes it."""

    def __init__(self, text: str, file: str, limits: Limits, version: int = 3) -> None:
        self.text, self.file, self.limits, self.version = text, file, limits, version
        self.lines = text.split("\n")
        self.opaque: set[str] = set()
        """The gates that it has declared without a body so far."""

    def place(self, line: int, column: int) -> Place:
        """Of a line counted from 1 and a column counted from 0, as the parser has them."""
        return Place(self.file, line, column + 1, self.lines[min(line, len(self.lines)) - 1])

    def error(self, token: Any, message: str) -> InputError:
        return InputError(message, self.place(token.line, token.column))
