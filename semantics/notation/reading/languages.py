"""What is particular to reading source terms, and to reading CS terms."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import lark

from semantics.core.binding import fresh
from semantics.core.types import NAT, Basic, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.notation.reading import numbers
from semantics.notation.reading.scope import Scope
from semantics.notation.reading.terms import Terms
from semantics.notation.reading.text import Tree
from semantics.notation.writing.numbers import spelling
from semantics.quantum.states import State
from semantics.source import syntax as source
from semantics.transformer import Transformer


class SourceTerms(Terms):
    """A case that has only a default names no constructor, so its expansion needs its type.

    A first reading, without `subjects`, leaves the scrutinee of each in `one_armed`.
    """

    language = source

    def __init__(
        self, e: Scope, variables: Iterable[str], subjects: Mapping[int, Type] | None = None
    ) -> None:
        super().__init__(e, variables)
        self._subjects = subjects or {}
        self.one_armed: dict[int, source.Term] = {}

    def only_default(self, at: Tree, subject: Any, y: str, body: Any) -> Any:
        """A classical y is in Γ whatever the subject uses, which a let could not arrange."""
        ty = self._subjects.get(at.meta.start_pos)
        if subject.fv and y in body.fv:
            self.one_armed[at.meta.start_pos] = subject
        if not isinstance(ty, Basic) or ty.quantum:
            return super().only_default(at, subject, y, body)
        c, arm = self.e.signature.types[ty.name].constructors[0], fresh("arm", subject.fv)
        xs = tuple([f"x{n}" for n in range(len(c.fields))])
        rebuilt = source.Con(c.name, tuple(map(source.Var, xs)))
        match, default = [source.App(source.Var(arm), v) for v in (rebuilt, source.Var("y"))]
        case = source.Case(subject, c.name, xs, match, "y", default)
        return source.let(arm, self.e.located(at, source.Lam(y, body)), case)

    def defined(self, name: lark.Token) -> source.Term | None:
        found = self.e.definitions.get(name)
        return source.Ascribed(found.term, found.type, trusted=True) if found else None

    def read_numeral(self, tree: Tree, digits: lark.Token) -> source.Term:
        return source.Ascribed(self.e.numeral(source, digits), NAT, trusted=True)

    def read_ascribed(self, tree: Tree, body: Tree, ty: Tree) -> source.Term:
        return source.Ascribed(self.term(body), self.e.type(ty))


class CSTerms(Terms):
    """Only types can tell whether digits are a Nat or a real, and whether an unreachable default
    may be Ω y, whose type must end in K. So a first reading, without `sorts`, leaves a variable in
    the place of each.
    """

    language = cs

    def __init__(
        self, e: Scope, variables: Iterable[str], sorts: Mapping[str, Type] | None = None
    ) -> None:
        super().__init__(e, variables)
        self._sorts = sorts
        self.numerals: list[str] = []
        self.defaults: list[str] = []

    def unreachable(self, at: Tree) -> tuple[str, Any] | None:
        placeholder = f"%default{at.meta.start_pos}"
        if self._sorts is None:
            self.defaults.append(placeholder)
            return "y", cs.Var(placeholder)
        other = _inhabitant(self.e.signature, self._sorts[placeholder], frozenset())
        return ("y", other) if other else None

    def defined(self, name: lark.Token) -> cs.Term | None:
        if name in self.e.cs_definitions:
            return self.e.cs_definitions[name].term
        return self._translated(name) if name in self.e.definitions else None

    def _translated(self, name: lark.Token) -> cs.Term:
        value = self.e.definitions[name].term
        if not value.is_value:
            message = f"{name} is not a value, so it has no translation; write qet[{name}](K)"
            raise self.text.error(name, message)
        return self.e.transformer.value(value)

    def read_translation(self, tree: Tree, name: lark.Token) -> cs.Term:
        if name not in self.e.definitions:
            raise self.text.unknown(name, "def", name, self.e.definitions)
        return self._translated(name)

    def read_transformed(self, tree: Tree, term: Tree) -> cs.Term:
        qet = Transformer(self.e.calculus)
        k = qet.fresh("k")
        return cs.Lam(k.name, qet.term(self.e.term(term)[0], k))

    def read_numeral(self, tree: Tree, digits: lark.Token) -> Any:
        placeholder = f"%{digits.start_pos}"
        if digits.isdigit() and self._sorts is None:
            self.numerals.append(placeholder)
            return cs.Var(placeholder)
        if digits.isdigit() and self._sorts and self._sorts[placeholder] not in (cs.K, cs.R):
            return self.e.numeral(cs, digits)
        return cs.Real(numbers.decimal(self.text, tree, digits))

    def read_real(self, tree: Tree, number: Tree) -> cs.Term:
        return cs.Real(self.e.real(number))

    def read_fraction(self, tree: Tree, *digits: lark.Token) -> cs.Term:
        above, below = [numbers.decimal(self.text, tree, part) for part in digits]
        if not below:
            raise self.text.error(tree, "division by zero")
        return cs.Real(
            numbers.meant(self.text, tree, ("/", spelling(above), spelling(below)), above / below)
        )

    def read_infinity(self, tree: Tree) -> cs.Term:
        hidden = self.text.excerpt(tree) == "inf" and self.is_variable("inf")
        return cs.Var("inf") if hidden else cs.Real(math.inf)

    def read_collapse(self, tree: Tree, projector: lark.Token, state: Tree) -> cs.Term:
        return cs.Collapse(int(projector[1]), self.term(state))

    def read_barycentre(self, tree: Tree, *parts: Tree) -> cs.Term:
        return cs.Bary(*[self.term(part) for part in parts])


def _inhabitant(signature: Signature, ty: Type, within: frozenset[Type]) -> cs.Term | None:
    """Some value of a type that does not end in K."""
    if isinstance(ty, cs.Arrow):
        body = _inhabitant(signature, ty.codomain, within)
        return body and cs.Lam("x", body)
    if ty in (cs.R, Q):
        return cs.Real(0.0) if ty == cs.R else cs.Ket(State.named("0"))
    if isinstance(ty, Basic) and ty not in within:
        for c in sorted(signature.types[ty.name].constructors, key=lambda c: len(c.fields)):
            operands = {b: _inhabitant(signature, b, within | {ty}) for b in set(c.fields)}
            if all(operands.values()):
                return cs.Con(c.name, tuple(filter(None, map(operands.get, c.fields))))
    return None
