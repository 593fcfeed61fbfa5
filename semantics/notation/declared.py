"""What a `.qet` file declares."""

import contextlib
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from semantics.core.binding import alpha_equal
from semantics.core.calculus import Calculus, Family
from semantics.core.errors import InputError, Place
from semantics.core.nodes import Node
from semantics.core.types import Signature, Type
from semantics.cs import syntax as cs
from semantics.program import Program
from semantics.source import syntax as source
from semantics.transformer import Transformer

DECLARATIONS: Family[Callable[..., Any]] = Family("declarations", traced=False)
"""How to read the declarations that a `GRAMMAR` fragment adds, by the name of their trees.

Each takes the `Elaborator` and the tree. A result other than None goes into `Module.claims`.
"""


@attrs.frozen
class Definition[N: Node]:
    """A closed, checked term, with the names that it uses inlined."""

    term: N
    type: Type
    place: Place


@attrs.frozen(repr=False)
class Module:
    file: str
    signature: Signature
    definitions: Mapping[str, Definition[source.Term]]
    cs_definitions: Mapping[str, Definition[cs.Term]]
    claims: tuple[Any, ...]
    main: Program | None
    loops: Sequence[tuple[source.Letrec | cs.Letrec, Place]] = ()
    """Each letrec, with where it is written."""

    def place_of(self, calculus: Calculus, loop: cs.Letrec) -> Place | None:
        """Of the letrec that this one translates; or, if it has been rewritten, of its namesake."""
        stem = re.sub(r"_\d+$", "", loop.f)
        named = [(t, place) for t, place in self.loops if t.f in (loop.f, stem)]
        for t, place in named:
            # A letrec with ascriptions has no translation, and is listed again without them.
            with contextlib.suppress(KeyError):
                if alpha_equal(
                    t if isinstance(t, cs.Letrec) else Transformer(calculus).value(t), loop
                ):
                    return place
        places = {place for _, place in named}
        return places.pop() if len(places) == 1 else None

    def __repr__(self) -> str:
        names = textwrap.shorten(", ".join(self.definitions), 200, placeholder=" …") or "none"
        main = f"main : {self.main.type}" if self.main else "no main"
        return f"<Module {self.file}; defs: {names}; claims: {len(self.claims)}; {main}>"

    def program(self) -> Program:
        if self.main is None:
            raise InputError("this file has no main; add a line `main = ...`", Place(self.file))
        return self.main
