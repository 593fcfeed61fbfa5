"""Large sets of free variables. If every node of a long chain kept its own, memory would be
quadratic; so one set is passed up the chain and changed in place, and a few nodes keep a copy."""

from collections.abc import Set
from typing import Any

MANY_NAMES = 64
_NAMES_PER_NODE = 8


class Many(set[str]):
    age = 0
    """The nodes that it has passed since one kept a copy."""


def joined(free: Set[str], names: Set[str], bound: tuple[str, ...]) -> Many:
    """free ∪ (names − bound), in the larger of the two."""
    a, b = [s if type(s) is Many else Many(s) for s in (free, names)]
    b.difference_update(bound)
    a, b = (a, b) if len(a) > len(b) else (b, a)
    a |= b
    a.age += b.age
    return a


def passed_up(t: Any, free: Many) -> Set[str]:
    """What the node `t`, whose free variables these are, gives its parent."""
    if len(free) <= MANY_NAMES:
        few = t._fv = frozenset(free)
        return few
    t._crowded, free.age = True, free.age + 1
    if free.age * _NAMES_PER_NODE >= len(free):
        t._fv, free.age = frozenset(free), 0
    return free
