"""Why a program is refused. The innermost construct that knows its place fills it in."""

import difflib
from collections.abc import Iterable

from semantics.core.errors import InputError


class Refusal(InputError):
    """A program that is invalid, or is not covered."""


class Fault(Refusal):
    """An error that depends on values, such as an index out of range.

    If those values come from measurements, it is one of the program's outcomes.
    """


def unknown(what: str, name: str, known: Iterable[str]) -> Refusal:
    nearest = difflib.get_close_matches(name[:100], list(known), n=1)
    return Refusal(f"unknown {what} {name}" + "".join(f"; did you mean {x}?" for x in nearest))
