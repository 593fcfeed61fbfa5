"""A case's threshold is stored as a comment, which other readers of the file pass over."""

import re

_LINE = re.compile(r"^# threshold: (\d{1,9})\s*$", re.MULTILINE)


def with_threshold(text: str, threshold: int | None) -> str:
    return text if threshold is None else f"{text.rstrip()}\n# threshold: {threshold}\n"


def threshold_in(text: str) -> int | None:
    found = _LINE.search(text)
    return int(found[1]) if found else None
