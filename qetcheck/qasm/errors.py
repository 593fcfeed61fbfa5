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
    names = list(known)
    nearest = [x for x in names if x != name and x.lower() == name.lower()][:1]
    nearest = nearest or difflib.get_close_matches(name[:100], names, n=1)
    return Refusal(f"unknown {what} {name}" + "".join(f"; did you mean {x}?" for x in nearest))
