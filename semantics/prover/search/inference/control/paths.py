"""The ways through the body of a definition, whatever its measurements give."""

from collections.abc import Iterator
from typing import NamedTuple

from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.validity.theory import Theory
from semantics.refinement.logic.syntax import spine


class Path(NamedTuple):
    matches: tuple[tuple[cs.Term, cs.Term], ...]
    """Each value that was looked at, with the pattern or the variable that it matched."""
    function: cs.Term
    """What is called at the end; or a number."""
    arguments: list[cs.Term]


def paths(theory: Theory, t: cs.Term) -> Iterator[Path]:
    Others = dict[cs.Term, frozenset[str]]

    def walk(
        t: cs.Term, matches: tuple[tuple[cs.Term, cs.Term], ...], left: Others
    ) -> Iterator[Path]:
        """`left` has the constructors that a value may still have, after a default arm."""
        match t:
            case cs.Add(_, rest) | cs.App(cs.Lam(_, rest), cs.Letrec()):
                yield from walk(rest, matches, left)
            case cs.Bary(a, _, b):
                yield from walk(a, matches, left)
                yield from walk(b, matches, left)
            case cs.Case(v, c, xs, match, y, default):
                yield from walk(match, (*matches, (v, cs.Con(c, tuple(map(cs.Var, xs))))), left)
                data = theory.signature.types[theory.signature.constructors[c].result.name]
                others = left.get(v, frozenset([k.name for k in data.constructors])) - {c}
                matches = (*matches, (v, cs.Var(y)))
                for k in [k for k in data.constructors if {k.name} == others and not k.fields]:
                    matches = (*matches, (v, cs.Con(k.name)))
                if others:
                    yield from walk(default, matches, {**left, v: others, cs.Var(y): others})
            case _:
                yield Path(matches, *spine(t))

    return walk(t, (), {})


def measures(theory: Theory, sort: Type) -> list[str]:
    """The constructors that make up the size of some data: not those of the numbers in a list."""
    counted = theory.counted(sort)
    return [c for c in counted if c != "s"] or counted
