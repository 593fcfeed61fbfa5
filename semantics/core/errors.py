"""Bad input, an exhausted budget and a stuck term are three different things."""

import attrs


@attrs.frozen
class Place:
    """A position in a user's file. Lines and columns count from 1."""

    file: str
    line: int = 0
    column: int = 0
    text: str = ""
    """The source line, to show under the message."""

    def show(self, message: str) -> str:
        if not self.line:
            return f"{self.file}: {message}"
        head = f"{self.file}:{self.line}:{self.column}: {message}"
        if not self.text:
            return head
        start = max(0, self.column - 60)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[start : start + 120])
        return f"{head}\n  {excerpt}\n  {' ' * (self.column - 1 - start)}^"


class InputError(Exception):
    """The user's mistake: exit status 2, and no traceback."""

    def __init__(
        self, message: str, place: Place | None = None, notes: tuple[tuple[Place, str], ...] = ()
    ) -> None:
        super().__init__(message, place, notes)
        self.message, self.place, self.notes = message, place, notes

    def __str__(self) -> str:
        first = self.place.show(self.message) if self.place else self.message
        return "\n".join([first, *(place.show(f"note: {note}") for place, note in self.notes)])


class IllTyped(Exception):
    """No typing rule applies at the node `at`; `notes` point to other nodes involved."""

    def __init__(self, message: str, at: object, *notes: tuple[object, str]) -> None:
        super().__init__(message, at, *notes)
        self.message, self.at, self.notes = message, at, notes

    def __str__(self) -> str:
        return self.message


class OutOfBudget(Exception):
    """A computation went past its `Budget`. This says nothing about the program's meaning."""


class Stuck(Exception):
    """No rule applies. It cannot happen to a well-typed term, so it is always a finding."""
