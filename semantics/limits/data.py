"""⟦B⟧: the values that basic types denote."""

from typing import Any

from semantics.quantum.states import State


class Data:
    """c(v⃗), whose operands are data or states."""

    __slots__ = ("args", "c", "identity", "size")

    def __init__(self, c: str, args: tuple[Any, ...] = ()) -> None:
        self.c, self.args = c, args
        self.size: int = 1
        """Its constructors and states; for a numeral n, that is n + 1."""
        for arg in args:
            self.size += getattr(arg, "size", 1)
        self.identity: tuple[object, int] | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Data) and dissect(self) == dissect(other)

    def __hash__(self) -> int:
        return hash(dissect(self)[0])

    def __repr__(self) -> str:
        return dissect(self)[0]


def natural(n: int) -> Data:
    value = Data("0")
    for _ in range(n):
        value = Data("s", (value,))
    return value


def dissect(value: Any) -> tuple[str, list[State]]:
    """The classical shape of a value, with `|2 qubits>` for a state, and its states in order."""
    text, states, pending = [], [], [value]
    while pending:
        item = pending.pop()
        if isinstance(item, State):
            states.append(item)
            text.append(f"|{item.width} qubit{'s' * (item.width > 1)}>")
        elif not isinstance(item, Data):
            text.append(item if isinstance(item, str) else "<function>")
        elif item.c == "s":
            text.append(str(item.size - 1))
        else:
            text.append(item.c)
            if item.args:
                operands = [part for arg in item.args for part in (", ", arg)][1:]
                pending += reversed(["(", *operands, ")"])
    return "".join(text), states
