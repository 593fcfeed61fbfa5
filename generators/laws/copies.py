"""Near misses that hide a qubit in data, and then copy a part of the data or the whole."""

from collections.abc import Callable

from generators.source.generator import Generator
from semantics.core.types import Basic, Constructor, Q
from semantics.source.syntax import Case, Con, Tensor, Term, Var, let


class Copies:
    def __init__(self, g: Generator, qubit: Term) -> None:
        self.g, self.choose, self.qubit = g, g.choose, qubit
        holders = {Q, *[c.result for c in g.grammar.constructors if Q in c.fields]}
        self._sites: dict[Basic, list[tuple[Constructor, int]]] = {}
        """The fields that can hold the qubit, by their type, so that rare types get their turn."""
        for c in g.grammar.constructors:
            for at, b in enumerate(c.fields):
                if b in holders:
                    self._sites.setdefault(b, []).append((c, at))

    def draw(self) -> Term:
        """A term of type Q, in which a pattern, a default or a let binds what is used twice."""
        c, at = self.choose.pick(self._sites[self.choose.pick(list(self._sites))])
        part, opened = self._holding(c.fields[at])
        whole, b = self._around(c, at, part), Var("b")
        if self.choose.chance(0.6):
            return self._field(whole, c, at, "b", Tensor(opened(b), opened(b)))
        both = Tensor(*[self._field(b, c, at, "v", opened(Var("v"))) for _ in range(2)])
        others = [d for d in self.g.grammar.constructors if d.result == c.result and d is not c]
        if not others or self.choose.chance(0.3):
            return let("b", whole, both)
        other = self.choose.pick(others)
        return Case(whole, other.name, field_names(other), self.g.leaf((), Q), "b", both)

    def _holding(self, ty: Basic) -> tuple[Term, Callable[[Term], Term]]:
        """A value that holds the qubit, and the way to take the qubit out of it."""
        if ty == Q:
            return self.qubit, lambda t: t
        c, at = self.choose.pick([(c, at) for c, at in self._sites[Q] if c.result == ty])
        return self._around(c, at, self.qubit), lambda t: self._field(t, c, at, "w", Var("w"))

    def _around(self, c: Constructor, at: int, t: Term) -> Term:
        fields = [t if i == at else self.g.leaf((), b) for i, b in enumerate(c.fields)]
        return Con(c.name, tuple(fields))

    def _field(self, t: Term, c: Constructor, at: int, x: str, body: Term) -> Term:
        """case t of {c(…, x, …) ↦ body | u ↦ |ψ⟩}"""
        xs = tuple([x if i == at else v for i, v in enumerate(field_names(c))])
        return Case(t, c.name, xs, body, "u", self.g.leaf((), Q))


def field_names(c: Constructor) -> tuple[str, ...]:
    return tuple([f"v{i}" for i in range(len(c.fields))])
