"""Keys that tell objects apart by identity. A bare `id` may pass to another object."""


class Identity:
    """It keeps its object alive. Terms that are `==` may still differ by rounding."""

    __slots__ = ("_held",)

    def __init__(self, held: object) -> None:
        self._held = held

    def __hash__(self) -> int:
        return id(self._held)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Identity) and other._held is self._held
