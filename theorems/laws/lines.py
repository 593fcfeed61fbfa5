"""Reading the stored cases that are not programs, which have one item a line."""

from collections.abc import Iterator

from semantics.core.errors import InputError, Place


def lines(text: str, file: str) -> Iterator[tuple[str, Place]]:
    """Those that are neither blank nor comments."""
    for row, line in enumerate(text.splitlines(), 1):
        if item := line.partition("#")[0].strip():
            yield item, Place(file, row, 1, line)


def number(written: str, place: Place) -> float:
    """A number in [0, ∞]."""
    try:
        value = float(written)
    except ValueError:
        raise InputError(f"expected a number, not {written.strip()!r}", place) from None
    if not value >= 0:
        raise InputError(f"expected a number that is 0 or more, not {written.strip()}", place)
    return value


def probability(written: str, place: Place) -> float:
    if (value := number(written, place)) > 1:
        raise InputError(f"a probability is at most 1, and this is {written.strip()}", place)
    return value
