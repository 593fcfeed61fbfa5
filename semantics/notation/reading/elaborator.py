"""Everything that a declaration may need read: checked terms, types, gates, kets and numbers."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, TypeVar

import attrs
import lark

from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, InputError, Place
from semantics.core.nodes import Node
from semantics.core.types import NAT, Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs import typing as cs_typing
from semantics.limits.extended import INFINITY
from semantics.notation.modules import Definition
from semantics.notation.notation import Hole
from semantics.notation.reading import numbers, quantum, types
from semantics.notation.reading.grammar import templates
from semantics.notation.reading.languages import CSTerms, SourceTerms
from semantics.notation.reading.text import At, Text, Tree, unquoted
from semantics.quantum.gates import GATES, Gate
from semantics.quantum.states import State
from semantics.source import syntax as source
from semantics.source.checker import Assumption, Checker, type_of
from semantics.transformer import Transformer

N = TypeVar("N", bound=Node)


_LARGE = 1000


class _TrustingChecker(cs_typing.Checker):
    """Checks a large named term once, not at each use: names can double a term at every line."""

    trusted: Mapping[int, Type]

    def check(self, theta: Mapping[str, Type], t: cs.Term, ty: Type) -> None:
        if id(t) in self.trusted:
            self.expect(t, self.trusted[id(t)], ty)
        else:
            super().check(theta, t, ty)


class Elaborator:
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
        # These are keyed by id, so the last two keep their nodes alive.
        self._large: dict[int, Type] = {}
        self._written: dict[int, tuple[At, Node]] = {}
        self._measured: dict[int, tuple[int, int, Node]] = {}

    def term(
        self, tree: Tree, expected: Type | None = None, context: Iterable[Assumption] = ()
    ) -> tuple[source.Term, Type]:
        """A source term under Γ; Δ, checked and with its ascriptions erased, and its type."""
        context = list(context)
        first = SourceTerms(self, [x.name for x in context])
        written = first.term(tree)
        self._check_size(tree, written)
        with self.blaming(tree):
            if first.one_armed:
                tc = Checker(self.calculus, self.signature)
                tc.check({x.name: x for x in context}, written, expected or Unknown())
                subjects = {at: tc.head(tc.types[id(t)]) for at, t in first.one_armed.items()}
                written = SourceTerms(self, [x.name for x in context], subjects).term(tree)
            ty = type_of(self.calculus, self.signature, written, expected, context)
        return self._erased(written), ty

    def cs_term(
        self,
        tree: Tree,
        expected: Type | None = None,
        theta: Mapping[str, Type] | None = None,
        largest_constant: float = INFINITY,
    ) -> tuple[cs.Term, Type]:
        """A CS term under Θ, checked, and its type."""
        theta = theta or {}
        first = CSTerms(self, theta)
        term = first.term(tree)
        self._check_size(tree, term)
        with self.blaming(tree):
            if sorts := {x: Unknown() for x in [*first.numerals, *first.defaults]}:
                tc = self._cs_check({**theta, **sorts}, term, expected or Unknown(), INFINITY)
                for default in first.defaults:
                    tc.unify(tc.result(sorts[default]), cs.K)  # unless it is known to be another
                found = {x: tc.resolve(sort) for x, sort in sorts.items()}
                term = CSTerms(self, theta, found).term(tree)
                self._check_size(tree, term)
            ty = expected or Unknown()
            ty = self._cs_check(theta, term, ty, largest_constant).resolve(ty, NAT)
        if not term.fv and self._measure(term)[0] > _LARGE:
            self._large[id(term)] = ty
        return term, ty

    def _cs_check(
        self, theta: Mapping[str, Type], term: cs.Term, ty: Type, largest_constant: float
    ) -> cs_typing.Checker:
        tc = _TrustingChecker(self.calculus, self.signature, largest_constant)
        tc.trusted = self._large if largest_constant == INFINITY else {}
        tc.check(theta, term, ty)
        tc.finish()
        return tc

    def type(self, tree: Tree) -> Type:
        return types.source_type(self, tree)

    def cs_type(self, tree: Tree) -> Type:
        return types.cs_type(self, tree)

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

    def located(self, at: At, term: N) -> N:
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

    def _check_size(self, tree: Tree, term: Node) -> None:
        limits, (size, depth, _) = self.text.limits, self._measure(term)
        if depth > limits.nesting:
            what = f"this term is nested {depth:,} deep"
            raise limits.exceeded("nesting", what, self.text.place(tree))
        if size > limits.file_size:
            what = f"this term has {size:,} nodes once its names are inlined"
            raise limits.exceeded("file_size", what, self.text.place(tree))

    def _measure(self, t: Node) -> tuple[int, int, Node]:
        """Size and depth as a tree, in the time that the shared graph takes."""
        if id(t) not in self._measured:
            own = not isinstance(t, source.Ascribed)
            parts = [self._measure(child) for child in t.children()]
            size, depth = sum([p[0] for p in parts]), max([p[1] for p in parts], default=0)
            self._measured[id(t)] = size + own, depth + own, t
        return self._measured[id(t)]

    def _erased(self, t: source.Term) -> source.Term:
        if isinstance(t, source.Ascribed):
            return t.body if t.trusted else self._erased(t.body)
        children = t.children()
        erased = [self._erased(child) for child in children]
        if all([new is old for new, old in zip(erased, children, strict=True)]):  # noqa: C419
            return t
        rebuilt = t.with_children(erased)
        return self.located(self._written[id(t)][0], rebuilt) if id(t) in self._written else rebuilt
