"""Everything that a declaration may need read: checked terms, types, gates, kets and numbers."""

from collections.abc import Iterable, Mapping

from semantics.core.calculus import Calculus
from semantics.core.nodes import Node
from semantics.core.types import NAT, Signature, Type
from semantics.core.unification import Unknown
from semantics.cs import syntax as cs
from semantics.cs import typing as cs_typing
from semantics.limits.extended import INFINITY
from semantics.notation.reading import types
from semantics.notation.reading.languages import CSTerms, SourceTerms
from semantics.notation.reading.scope import Scope
from semantics.notation.reading.text import Text, Tree
from semantics.source import syntax as source
from semantics.source.checker import Assumption, Checker, type_of

_LARGE = 1000


class _TrustingChecker(cs_typing.Checker):
    """Checks a large named term once, not at each use: names can double a term at every line."""

    trusted: Mapping[int, Type]

    def check(self, theta: Mapping[str, Type], t: cs.Term, ty: Type) -> None:
        if id(t) in self.trusted:
            self.expect(t, self.trusted[id(t)], ty)
        else:
            super().check(theta, t, ty)


class Elaborator(Scope):
    def __init__(self, text: Text, calculus: Calculus, signature: Signature) -> None:
        super().__init__(text, calculus, signature)
        self._large: dict[int, Type] = {}
        """By id. `_measured` keeps the nodes alive."""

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
