"""Renaming bound variables apart, in either language."""

import itertools
from collections.abc import Iterator

from semantics.core.binding import substitute
from semantics.core.nodes import Node, bottom_up, bound_names


class Names:
    """Names that no one has written, and what each replaces."""

    def __init__(self) -> None:
        self.old: dict[str, str] = {}
        self._numbers: Iterator[int] = itertools.count()

    def new(self, x: str) -> str:
        self.old[fresh := f"`{next(self._numbers)}"] = x
        return fresh

    def apart[N: Node](self, t: N, form: type = Node) -> N:
        """`t` with a new name for each variable that a node of this form binds."""
        return bottom_up(t, lambda u: self._rebound(u) if isinstance(u, form) else u)

    def _rebound[N: Node](self, t: N) -> N:
        old = type(t).read(t)
        new = list(old)
        for at in {binder for slot in t.slots for binder in slot.binders}:
            held = old[at]
            new[at] = self.new(held) if isinstance(held, str) else tuple(map(self.new, held))
        for at, _, many, binders in t.slots:
            renaming = dict(zip(bound_names(old, binders), bound_names(new, binders), strict=True))
            children = [substitute(child, renaming) for child in (old[at] if many else [old[at]])]
            new[at] = tuple(children) if many else children[0]
        return type(t)(*new)
