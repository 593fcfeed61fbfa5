"""Every way of writing a term as E[r], read off the grammar of figure 3."""

from collections.abc import Iterator

from semantics.core.calculus import Calculus
from semantics.core.nodes import Position
from semantics.source.machine import CONTEXTS
from semantics.source.syntax import App, Case, Con, Meas, Tensor, Term, Tick, Unitary

Path = tuple[Position, ...]


def redexes(calculus: Calculus, t: Term, path: Path = ()) -> Iterator[tuple[Path, Term]]:
    """Each redex r with t = E[r], with the path to the hole of E."""
    holes = _holes(calculus, t)
    if not t.is_value and all(operand.is_value for _, operand in holes):
        yield path, t
    for position, operand in holes:
        yield from redexes(calculus, operand, (*path, position))


def _holes(calculus: Calculus, t: Term) -> list[tuple[Position, Term]]:
    """The children of `t` that may hold the hole."""
    children = [(position, child) for position, child, _ in t.scopes()]
    match t:
        case App() | Tensor() | Con() | Unitary() | Meas():
            order = children  # E · v | t · E, and so on: values only, to the right of the hole
        case Case():
            order = children[:1]
        case Tick():
            order = []
        case _:  # A value, or a plugin's form, whose own rule is all the grammar there is.
            positions = [] if t.is_value else calculus[CONTEXTS][type(t)](t)
            order = [(at, dict(children)[at]) for at in reversed(positions)]
    return [hole for i, hole in enumerate(order) if all(v.is_value for _, v in order[i + 1 :])]
