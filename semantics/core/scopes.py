"""Contexts and valuations with very many variables, which a binder cannot afford to copy."""

import math
from collections import ChainMap
from collections.abc import Mapping

from semantics.core.nodes import Node

CROWDED = 16
"""A scope larger than this is cut down, or it would keep every state that it has ever seen."""


def narrowed[T](scope: Mapping[str, T], t: Node, crowded: int) -> dict[str, T] | ChainMap[str, T]:
    """A scope that agrees with this one on fv(t), and that `|` extends cheaply.

    Where many variables are live, `|` copies only the latest, and the rest are shared.
    """
    if type(scope) is ChainMap:
        latest, shared = scope.maps
        if len(latest) <= crowded + 2 * math.isqrt(len(shared)):
            return scope
        scope = {**shared, **latest}
    elif type(scope) is dict and len(scope) <= crowded:
        return scope
    live = {x: scope[x] for x in t.fv if x in scope}
    return live if len(live) <= crowded else ChainMap({}, live)
