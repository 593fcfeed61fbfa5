"""What a file has declared so far, and where each of its terms was written."""

import abc
import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from types import ModuleType
from typing import Any

import attrs
import lark

from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, InputError, Place
from semantics.core.nodes import Node
from semantics.core.types import Signature, Type
from semantics.cs import syntax as cs
from semantics.notation.declared import Definition
from semantics.notation.notation import Hole
from semantics.notation.reading import numbers, quantum
from semantics.notation.reading.grammar import templates
from semantics.notation.reading.text import At, Text, Tree, unquoted
from semantics.quantum.gates import GATES, Gate
from semantics.quantum.states import State
from semantics.source import syntax as source
from semantics.transformer import Transformer


class Scope(abc.ABC):
    def __init__(self, text: Text, calculus: Calculus, signature: Signature) -> None:
        self.text, self.calculus, self.signature = text, calculus, signature
        self.transformer = Transformer(calculus)
        self.gates = {"Idle": Gate((), 1), **calculus[GATES]}
        self.definitions: dict[str, Definition[source.Term]] = {}
        self.cs_definitions: dict[str, Definition[cs.Term]] = {}
        self.later: set[str] = set()
        """The names that the file has yet to define."""
        self.templates = templates(calculus)
        self._numerals: dict[ModuleType, list[Any]] = {}
        # These are keyed by id, so they keep their nodes alive.
        self._written: dict[int, tuple[At, Node]] = {}
        self._measured: dict[int, tuple[int, int, Node]] = {}

    @abc.abstractmethod
    def term(self, tree: Tree) -> tuple[source.Term, Type]: ...

    @abc.abstractmethod
    def cs_term(self, tree: Tree) -> tuple[cs.Term, Type]: ...

    @abc.abstractmethod
    def type(self, tree: Tree) -> Type: ...

    @abc.abstractmethod
    def cs_type(self, tree: Tree) -> Type: ...

    def gate(self, tree: Tree) -> Gate:
        return quantum.gate(self.text, self.gates, tree)

    def state(self, tree: Tree) -> State:
        return quantum.state(self.text, tree)

    def real(self, tree: Tree) -> float:
        return numbers.real(self.text, tree)

    def numeral(self, language: ModuleType, digits: lark.Token) -> Any:
        """All the numerals of a file are parts of one chain."""
        n = self.text.natural(digits, "numeral", "this numeral is too large")
        chain = self._numerals.setdefault(language, [])
        while len(chain) <= n:
            chain.append(language.Con("s", (chain[-1],)) if chain else language.Con("0"))
            self._measured[id(chain[-1])] = len(chain), 1, chain[-1]
        return chain[n]

    def filled(
        self,
        tree: Tree,
        read_type: Callable[[Tree], Type],
        read_term: Callable[[Sequence[str], Tree], Node] | None = None,
    ) -> Any:
        """The term or type that a `notation` stands for."""
        cls, template = self.templates[tree.data]
        written = {
            hole.field: child.children if hole.many else [child]
            for hole, child in zip(template.holes, tree.children, strict=True)
        }
        binders = {field.name: field.metadata.get("under", ()) for field in attrs.fields(cls)}

        def read(hole: Hole, at: Any) -> Any:
            if read_term and hole.sort == template.sort:
                return read_term([x for field in binders[hole.field] for x in written[field]], at)
            if hole.sort == "int":
                return self.text.natural(at, "numeral", "this number is too large")
            readers: dict[str, Callable[[Any], Any]] = {
                "name": unquoted,
                "type": read_type,
                "float": self.real,
                "gate": self.gate,
                "state": self.state,
                "term": lambda tree: self.term(tree)[0],
                "cs_term": lambda tree: self.cs_term(tree)[0],
            }
            return readers[hole.sort](at)

        fields = {}
        for hole in template.holes:
            values = [read(hole, at) for at in written[hole.field]]
            fields[hole.field] = tuple(values) if hole.many else values[0]
        try:
            return cls(**fields)
        except ValueError as error:
            raise self.text.error(tree, str(error)) from None

    def located[N: Node](self, at: At, term: N) -> N:
        """Note where `term` was written, for errors to point at."""
        self._written.setdefault(id(term), (at, term))
        return term

    def place_of(self, term: object, otherwise: At) -> Place:
        return self.text.place(self._written.get(id(term), (otherwise,))[0])

    @contextlib.contextmanager
    def blaming(self, tree: Tree) -> Iterator[None]:
        """Turn `IllTyped` into an error at the node's place in the text, or else at `tree`."""
        try:
            yield
        except IllTyped as error:
            notes = tuple((self.place_of(at, tree), note) for at, note in error.notes)
            raise InputError(error.message, self.place_of(error.at, tree), notes) from None

    def unknown_name(self, name: lark.Token, variables: Iterable[str]) -> InputError:
        if name in self.later:
            advice = "move its definition up, or use letrec if it calls itself"
            return self.text.error(name, f"{name} is not defined yet; {advice}")
        if name in ("tick", "meas"):
            return self.text.error(name, f"{name} is not part of the cost-structure language")
        if name in self.cs_definitions:
            return self.text.error(name, f"{name} is a CS term, which a program cannot use")
        constants = [*self.gates, *self.signature.constructors, "tick", "meas", "letrec", "case"]
        known = [*constants, *self.definitions, *self.cs_definitions, *variables]
        return self.text.unknown(name, "name", name, known)
