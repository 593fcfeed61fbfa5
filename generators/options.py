"""What a user or a campaign may ask of the generators."""

from collections.abc import Mapping

import attrs

from semantics.core.types import Basic, Type


@attrs.frozen
class Options:
    size: int = 50
    """About how many nodes a program has."""
    type: Type | None = None
    """The program's type; any basic type if None."""
    weights: Mapping[str, float] = attrs.field(factory=dict)
    """Factors on the usual weights of generator rules, by name. 0 turns one off."""
    structure: str | None = None
    """The cost structure; any if None."""
    names: str = "xyzfgnmq"
    """The letters that binders take. Few, and shared by all types, so that shadowing is common."""
    focus: tuple[str, ...] = ()
    """Productions that are tried first, half of the time."""
    qubits: int | None = None
    """The width of most kets, if they are to have one. Most gates are then circuits."""
    only: Basic | None = None
    """The one basic type to use wherever there is a choice, so that any variable fits anywhere."""
