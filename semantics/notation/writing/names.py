"""How variables are spelt: source ones exactly, and the transformer's own ones tidily."""

import contextlib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, Variable
from semantics.core.types import Signature
from semantics.notation.reading.grammar import keywords
from semantics.quantum.gates import GATES

_PLAIN = re.compile(r"[^\W\dλπ][\w']*")


class Names:
    def __init__(
        self,
        calculus: Calculus,
        signature: Signature,
        terms: Iterable[Node],
        defined: Iterable[str],
    ) -> None:
        self._keywords = keywords(calculus)
        self._reserved = {*self._keywords, *calculus[GATES], *signature.constructors, "Idle", "pi"}
        self._terms, self._defined = list(terms), list(defined)
        self._taken: set[str] | None = None
        self._spellings: dict[str, list[str]] = defaultdict(list)
        self._in_scope: Counter[str] = Counter()
        self._next: Counter[str] = Counter()
        """For each stem, a number below which every name is in use."""

    def of(self, x: str) -> str:
        if spellings := self._spellings.get(x):
            return spellings[-1]
        return x if self._plain(x) else f"`{x}`"

    def constructor(self, c: str) -> str:
        """In a CS term, which has keywords that the source language has not."""
        return f"`{c}`" if c in self._keywords else c

    def hidden(self, name: str) -> bool:
        """Whether a variable in scope has this name."""
        return self._in_scope[name] > 0

    def for_gate(self, hint: str) -> str:
        name = self._new(hint)
        self._reserved.add(name)
        return name

    @contextlib.contextmanager
    def binding(self, xs: Sequence[str], renaming: bool) -> Iterator[list[str]]:
        """Bring `xs` into scope. A name that is not plain is renamed, or else backquoted."""
        stems = {x: _stem(x) for x in xs if renaming and not self._plain(x)}
        before = {stem: self._next[stem] for stem in stems.values()}
        spelt = [
            self._new(stems[x]) if x in stems else x if self._plain(x) else f"`{x}`" for x in xs
        ]
        with self.spelling(xs, spelt):
            yield spelt
        for stem, number in before.items():
            self._next[stem] = number

    @contextlib.contextmanager
    def spelling(self, xs: Sequence[str], spelt: Sequence[str]) -> Iterator[None]:
        for x, spelling in zip(xs, spelt, strict=True):
            self._spellings[x].append(spelling)
            self._in_scope[spelling] += 1
        yield
        for x, spelling in zip(xs, spelt, strict=True):
            self._spellings[x].pop()
            self._in_scope[spelling] -= 1

    def _plain(self, x: str) -> bool:
        return x not in self._reserved and bool(_PLAIN.fullmatch(x))

    def _new(self, stem: str) -> str:
        if self._taken is None:
            self._taken = _variables(self._terms).union(self._defined)
        while True:
            name = f"{stem}{self._next[stem] or ''}"
            self._next[stem] += 1
            if not (self.hidden(name) or name in self._taken or name in self._reserved):
                return name


def _stem(x: str) -> str:
    return re.sub("[^a-z]", "", x.lower()) or "x"


def _variables(terms: list[Node]) -> set[str]:
    """Every name, bound or free. Shared subterms are visited once."""
    names: set[str] = set()
    seen: set[int] = set()
    pending = list(terms)
    while pending:
        t = pending.pop()
        if id(t) not in seen:
            seen.add(id(t))
            names.update([t.name] if isinstance(t, Variable) else [])
            for _, child, bound in t.scopes():
                names.update(bound)
                pending.append(child)
    return names
