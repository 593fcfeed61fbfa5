"""ρ ⊨ φ on samples, with a record of whether the answer is a fact or only evidence."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from semantics.core.nodes import Node, subterms
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.limits.data import Data
from semantics.quantum.states import State
from semantics.refinement.logic.interpretation import Model, number
from semantics.refinement.logic.syntax import (
    And,
    Arithmetic,
    Compare,
    Exists,
    Expectation,
    Forall,
    Formula,
    Implies,
    Not,
    Refined,
)

_RARE = 1e-3
_VANISHING = ("exp", "^", "cos", "sin", "acos", "asin")


class Sampling(Model):
    guessed = False
    """Set by each answer that more samples, or exact arithmetic, might overturn."""

    delicate = False
    """Whether two numbers that are equal within the tolerance may well differ."""

    _chosen: cs.Var | None = None

    def certainly(self, rho: Valuation, phi: Formula, chosen: str | None) -> bool:
        """The real variable `chosen` is free to be exactly what it is compared with."""
        self.guessed, self._chosen = False, cs.Var(chosen) if chosen else None
        return self.satisfies(rho, phi) and not self.guessed

    def satisfies(self, rho: Valuation, phi: Formula) -> bool:
        match phi:
            case Exists(x, sort, body):
                return self._found(rho, Refined(x, sort, body), body, True)
            case Forall(x, sort, body):
                guard = And(body.left, body) if isinstance(body, Implies) else Not(body)
                return not self._found(rho, Refined(x, sort, guard), body, False)
            case Compare(_, a, b) if self.delicate and self._chosen not in (a, b):
                self.guessed |= self._tie(self.d.denote(a, rho), self.d.denote(b, rho))
        return super().satisfies(rho, phi)

    def _found(self, rho: Valuation, s: Refined, body: Formula, sought: bool) -> bool:
        """Whether a sample of S gives the body this truth value."""
        if any(self.satisfies({**rho, s.z: v}, body) == sought for v in self.samples(s, rho)):
            return True
        self.guessed |= not _exhaustive(s)
        return False

    def _tie(self, a: Any, b: Any) -> bool:
        if isinstance(a, State | Data) and isinstance(b, State | Data):
            return False
        x, y, tolerance = number(self.d, a), number(self.d, b), self.tolerance
        return math.isfinite(x) and math.isclose(x, y, rel_tol=tolerance, abs_tol=tolerance / 1000)


def definition(phi: Formula, z: str) -> cs.Term | None:
    """E, if φ has the conjunct Z = E."""
    match phi:
        case And(a, b):
            return definition(a, z) or definition(b, z)
        case Compare("=", cs.Var(x), e) if x == z and z not in e.fv:
            return e
    return None


def limits(phi: Node, z: str) -> Iterator[cs.Term]:
    """What the formula compares Z with, in no variable that it binds itself."""
    if isinstance(phi, Compare):
        for one, other in ((phi.left, phi.right), (phi.right, phi.left)):
            if one == cs.Var(z) and z not in other.fv:
                yield other
    for _, part, bound in phi.scopes():
        if z in part.fv and z not in bound:
            yield from [t for t in limits(part, z) if t.fv.isdisjoint(bound)]


def _exhaustive(s: Refined) -> bool:
    """Whether the samples of S stand for all of its skeleton. They do for a real that is only
    compared, since they take each limit and a number in each gap."""
    if definition(s.formula, s.z):
        return True
    uses = [t for t in subterms(s.formula) if t == cs.Var(s.z)]
    return s.base in (cs.K, cs.R) and len(uses) == len(list(limits(s.formula, s.z)))


def is_delicate(tree: Node) -> bool:
    """Whether it has the means to make two numbers that differ by less than the tolerance."""

    def has_rare(entries: Any) -> bool:
        sizes = np.abs(entries)
        return bool(((sizes > 0) & (sizes < _RARE)).any())

    def delicate(t: Node) -> bool:
        match t:
            case cs.Ket(psi):
                return has_rare(psi.amplitudes)
            case cs.Unitary(gate):
                return any(has_rare(part.matrix) for part in gate.parts)
            case Expectation(observable):
                return not observable.label
            case cs.Real(r):
                return has_rare(r) or round(r, 8) != r
        return isinstance(t, Arithmetic) and t.operator in _VANISHING

    return any(map(delicate, subterms(tree)))
