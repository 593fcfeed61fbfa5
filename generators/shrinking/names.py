"""Tidy names for a shrunk program."""

from collections.abc import Iterable, Iterator, Sequence

import attrs

from generators.edit import renamed
from semantics.core.binding import fresh
from semantics.core.nodes import Node, subterms
from semantics.core.types import Basic, DataType, Type
from semantics.program import Program

_VARIABLES, _LETTERS = "xyzuvw", {"f": "fgh"}


def tidied(program: Program) -> Iterator[Program]:
    """With distinct names; or, since shadowing may be the point, with the same clashes."""
    trees = [program.term, program.continuation, *(x.value for x in program.given)]
    types = [program.type, *(x.type for x in program.given)]
    program = attrs.evolve(program, data=needed(program.data, filter(None, trees), types))
    for keep_clashes in (False, True):
        namer = _Namer(keep_clashes)
        sigma = {x.name: namer.name(x.name, _VARIABLES) for x in program.given}
        k = program.continuation
        yield attrs.evolve(
            program,
            term=namer.rename(program.term, sigma),
            given=tuple(
                attrs.evolve(x, name=sigma[x.name], value=namer.rename(x.value, {}))
                for x in program.given
            ),
            continuation=k and namer.rename(k, sigma),
        )
    yield program


def apart[N: Node](t: N, taken: Iterable[str]) -> N:
    """`t` with a name of its own for each binder, which is none of those `taken`."""
    return _Namer(False, [*taken, *t.fv]).rename(t, {})


class _Namer:
    def __init__(self, keep_clashes: bool, taken: Iterable[str] = ()) -> None:
        self._keep_clashes = keep_clashes
        self._chosen: dict[str, str] = {}
        self._taken = set(taken)

    def name(self, old: str, letters: str) -> str:
        if not self._keep_clashes or old not in self._chosen:
            unused = [x for x in letters if x not in self._taken]
            self._chosen[old] = unused[0] if unused else fresh(letters[0], self._taken)
            self._taken.add(self._chosen[old])
        return self._chosen[old]

    def rename[N: Node](self, t: N, sigma: dict[str, str]) -> N:
        return renamed(t, lambda x, field, _: self.name(x, _LETTERS.get(field, _VARIABLES)), sigma)


def needed(
    data: Sequence[DataType], trees: Iterable[Node], written: Iterable[Type]
) -> tuple[DataType, ...]:
    """The declared types that these trees and types mention, and those that they mention."""
    constructors = {getattr(t, "c", None) for tree in trees for t in subterms(tree)}
    types = list(written)
    types += [d.type for d in data if any(c.name in constructors for c in d.constructors)]
    declared = {d.type: d for d in data}
    for ty in types:
        parts = ty.parts()
        if isinstance(ty, Basic) and ty in declared:
            parts = [b for c in declared[ty].constructors for b in c.fields]
        types += [part for part in parts if part not in types]
    return tuple(d for d in data if d.type in types)
