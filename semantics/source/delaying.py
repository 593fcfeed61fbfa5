"""Substitution that stops at a term with many free variables, and goes on when that is reached.

Otherwise each `let` of a long chain would rebuild all the rest, up to its variable's last use.
"""

from typing import Any

from semantics.core.calculus import Calculus
from semantics.core.free_names import MANY_NAMES
from semantics.core.nodes import NO_NAMES, Node, has_more_free, node, rebuilt
from semantics.core.traversals import without
from semantics.source.substitution import Sigma, Substitution, homomorphic
from semantics.source.syntax import Term


@node
class Delayed(Term):
    """tσ. It counts as no value, so it stands for one only under a binder."""

    t: Any
    sigma: Sigma


def _delayed(t: Node, sigma: Sigma, free: frozenset[str]) -> Delayed:
    """`free` has every free variable of tσ, and perhaps more."""
    delayed = Delayed(t, sigma)
    delayed._fv = free
    return delayed


class Delaying(Substitution):
    def __init__(self, calculus: Calculus) -> None:
        super().__init__(calculus)
        self._many = max(1, calculus.threshold(MANY_NAMES))
        self.used = False

    def apply(self, t: Term, sigma: Sigma) -> Term:
        free = t.fv if t._fv is None else t._fv
        if free.isdisjoint(sigma):
            return t
        if type(t) is Delayed:
            return _delayed(t.t, {**sigma, **t.sigma}, free.difference(sigma))
        if len(free) <= self._many:
            return self._rules.get(type(t), homomorphic)(self, t, sigma)
        self.used, delayed = True, _delayed(t, sigma, free.difference(sigma))
        return self.pushed(delayed) if t.is_value else delayed

    def pushed(self, delayed: Delayed) -> Term:
        """The same term, with σ moved into its children."""
        t: Term = delayed.t
        children = []
        for _, child, bound in t.scopes():
            sigma = without(delayed.sigma, bound)
            if type(child) is Delayed or not has_more_free(child, self._many):
                children.append(self.apply(child, {x: sigma[x] for x in child.fv if x in sigma}))
            else:
                inner = _delayed(child, sigma, delayed.fv.union(bound))
                children.append(self.pushed(inner) if child.is_value and not bound else inner)
        return t.with_children(children)

    def forced(self, t: Term) -> Term:
        """`t` with nothing delayed. Only such terms are hashed, which marks them as done."""
        if type(t) is Delayed:
            # Free variables are not asked for on the way, and would pile up along a chain.
            t = self.pushed(_delayed(t.t, t.sigma, NO_NAMES))
        if t._hash is None:
            t = rebuilt(t, [self.forced(child) for child in t.children()])
            hash(t)
        return t
