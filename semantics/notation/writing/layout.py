"""Line breaking, after Wadler: a group goes on one line if it fits, and else breaks throughout."""

from collections.abc import Iterable

import attrs


@attrs.frozen
class Break:
    """A space if its group fits on one line, and else a new line that begins with `broken`."""

    broken: str = ""

    def __len__(self) -> int:
        return 1


LINE = Break()


class Group:
    """Its lines are indented from the enclosing group's, or from its own column if `aligned`."""

    __slots__ = ("aligned", "indent", "length", "parts")

    def __init__(self, *parts: Doc, indent: int = 0, aligned: bool = False) -> None:
        self.parts, self.indent, self.aligned = parts, indent, aligned
        self.length: int = sum(map(len, parts))

    def __len__(self) -> int:
        return self.length


type Doc = str | Break | Group


def joined(separator: Iterable[Doc], docs: Iterable[Doc]) -> list[Doc]:
    between = list(separator)
    return [part for doc in docs for part in (*between, doc)][len(between) :]


def filled(separator: str, docs: Iterable[Doc], indent: int = 2) -> Group:
    """As many to a line as fit."""
    first, *rest = docs
    parts = [part for doc in rest for part in (separator, Group(LINE, doc))]
    return Group(first, *parts, indent=indent)


def render(doc: Doc, width: int | None) -> str:
    """One line if there is no `width`. Indentation stops half way, so that output stays linear."""
    out: list[str] = []
    column = 0
    pending = [(doc, 0, False)]
    while pending:
        doc, indent, flat = pending.pop()
        if isinstance(doc, Group):
            flat = flat or width is None or column + doc.length <= width
            indent = min((column if doc.aligned else indent) + doc.indent, (width or 0) // 2)
            pending += [(part, indent, flat) for part in reversed(doc.parts)]
        elif isinstance(doc, Break) and not flat:
            out.append("\n" + " " * indent + doc.broken)
            column = indent + len(doc.broken)
        else:
            out.append(doc if isinstance(doc, str) else " ")
            column += len(doc)
    return "".join(out)
