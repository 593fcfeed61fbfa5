"""Rewriting that keeps a meaning: erasing hints, and contracting redexes other than recursion."""

from typing import Any

from semantics.core.binding import alpha_equal, substitute
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import Node, rebuilt
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import Annotated, Cases, Expectation, Instantiated, Iterate
lazy from semantics.refinement.logic.literals import alike

_CONTRACTIONS = 200_000


def same(a: Node, b: Node) -> bool:
    """α-equivalence, in which kets, gates and observables are compared by their exact values."""
    if not (a == b or alpha_equal(a, b)):
        return False
    pending = [(a, b)]
    while pending:
        s, t = pending.pop()
        if s is not t:
            if isinstance(s, cs.Ket | cs.Unitary | Expectation) and not _alike(s, t):
                return False
            pending += zip(s.children(), t.children(), strict=True)
    return True


def _alike(a: Any, b: Any) -> bool:
    if getattr(a, a.field_names[0]) is getattr(b, b.field_names[0]):
        return True
    return alike(a, b)


class Rewriter:
    """Remembers its results by identity, since derivations ask about the same subterms often."""

    def __init__(self) -> None:
        self._erased: dict[int, tuple[Any, Node]] = {}
        self._normal: dict[int, tuple[Any, Node]] = {}
        self._fuel = _CONTRACTIONS

    def erase[N: Node](self, t: N) -> N:
        """`t` without its annotations and instantiations."""
        if id(t) not in self._erased:
            if isinstance(t, Annotated | Instantiated):
                result: Any = self.erase(t.body)
            else:
                result = rebuilt(t, [self.erase(child) for child in t.children()])
            self._erased[id(t)] = result, t
        erased: N = self._erased[id(t)][0]
        return erased

    def normalise[N: Node](self, t: N) -> N:
        """A term or formula with no β-redex, and no case or iteration on a constructor."""
        if id(t) not in self._normal:
            result: Any
            if isinstance(t, cs.Case | Cases):  # only the branch that is taken needs the work
                result = rebuilt(t, [self.normalise(t.scrutinee), t.match, t.default])
                if not isinstance(result.scrutinee, cs.Con):
                    result = rebuilt(t, [self.normalise(child) for child in result.children()])
            else:
                result = rebuilt(t, [self.normalise(child) for child in t.children()])
            if (reduct := contract(result)) is not None:
                self._fuel -= 1
                if self._fuel < 0:
                    raise OutOfBudget("a formula is too large to normalise")
                result = self.normalise(reduct)
            self._normal[id(t)] = result, t
            self._normal[id(result)] = result, result
        normal: N = self._normal[id(t)][0]
        return normal


def contract(t: Node) -> Any:
    """What `t` becomes if it is a redex, and otherwise None."""
    match t:
        case Annotated() | Instantiated():
            return t.body
        case cs.App(cs.Lam(x, body), v):
            return substitute(body, {x: v})
        case cs.Case(cs.Con() as v) | Cases(cs.Con() as v):
            return branch(t, v)
        case Iterate(cs.Con("0")):
            return t.start
        case Iterate(cs.Con("s", (n,))):
            return substitute(t.step, {t.x: Iterate(n, t.x, t.step, t.start)})
    return None


def branch(t: cs.Case | Cases, v: cs.Con) -> Any:
    """The branch that a case takes on V."""
    if v.c == t.c:
        return substitute(t.match, dict(zip(t.xs, v.args, strict=True)))
    return substitute(t.default, {t.y: v})
