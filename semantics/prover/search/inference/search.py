"""Invariants for a judgment: ever finer attempts, each of which the kernel may accept."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator

import numpy as np

from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.nodes import subterms
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.prover.search.checking.checker import Checker
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.graph import Graph
from semantics.prover.search.inference.solutions import Solution, aimed, solve
from semantics.prover.search.inference.system import System
from semantics.prover.trusted.kernel import Kernel
from semantics.prover.trusted.specialiser import specialise
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic.syntax import RType, skeleton
from semantics.refinement.rules.judgments import Derivation, Rejected, Typing

_PEELS = (0, 1, 2, 4, 8, 24)
_LARGEST_PEEL = 130

_GIVING_UP = (OutOfBudget, Unsupported, np.linalg.LinAlgError)


class Search:
    """For Θ ⊢ T : S, where S takes values of basic types to K. Only its skeleton matters."""

    def __init__(self, kernel: Kernel, goal: Typing, deadline: Deadline) -> None:
        self.kernel, self.goal, self._deadline = kernel, goal, deadline
        self._binders: list[str] = []
        self.why = ""
        """What cut the last attempt short, if anything did."""

    def __iter__(self) -> Iterator[Solution]:
        """Solutions, until one is exact."""
        with self._attempting():
            sorts, t = self._specialised()
            systems = _systems(self.kernel.theory, sorts, t)
            for peel, system in itertools.product(_peels(systems[-1]), systems):
                self._deadline.check()
                with self._attempting():
                    yield (solution := solve(Graph(system, peel, self._deadline)))
                    if solution.exact:
                        return

    def variants(self, solution: Solution, bound: cs.Term | None = None) -> Iterator[Solution]:
        """What else to try, if the kernel does not accept a solution for this bound."""
        with self._attempting():
            if bound is None:
                yield solve(solution.graph, padded=True)
            elif not solution.exact and (other := aimed(solution, bound)):
                yield other

    def derivation(self, solution: Solution, s: RType) -> Derivation:
        """Of Θ ⊢ T : S, checked by the kernel. Raises `Rejected`."""
        t = self.function(solution.term)
        found = Checker(self.kernel).by("spec", self.goal.theta, self.goal.term, t, s)
        self.kernel.check(found, Typing(self.goal.theta, self.goal.term, s))
        return found

    def function(self, t: cs.Term) -> cs.Term:
        """A term of a solution, as a function of the arguments that S has."""
        for x in reversed(self._binders):
            t = cs.Lam(x, t)
        return t

    def _specialised(self) -> tuple[dict[str, Type], cs.Term]:
        t = specialise(self.kernel.erase(self.goal.term), self.goal.type)
        sorts, ty = dict(self.goal.theta.skeleton), skeleton(self.goal.type)
        self._binders = []
        while isinstance(t, cs.Lam) and isinstance(ty, cs.Arrow):
            self._binders.append(t.x)
            sorts[t.x], t, ty = ty.domain, t.body, ty.codomain
        return sorts, t

    @contextlib.contextmanager
    def _attempting(self) -> Iterator[None]:
        try:
            yield
        except (*_GIVING_UP, IllTyped, Rejected) as reason:
            self.why = str(reason)


def _systems(theory: Theory, sorts: dict[str, Type], t: cs.Term) -> list[System]:
    """With ever more features, for those results that matter."""
    systems, inspected = [System(theory, sorts, t, {})], set[Type]()
    while systems[-1].inspected() - inspected:
        inspected |= systems[-1].inspected()
        systems[1:] = [System(theory, sorts, t, dict.fromkeys(inspected, 1))]
    if inspected:
        systems.append(System(theory, sorts, t, dict.fromkeys(inspected, 2)))
    return systems


def _peels(system: System) -> list[int]:
    """How many constructors of recursive data to tell apart, in the order to try."""
    theory = system.theory
    matter = [
        b for d in system.definitions.values() for x, b in d.parameters.items() if x in d.reach
    ]
    if not any(theory.counted(b) for b in matter):
        return [0]
    # Past the largest numeral, a count-down from it is finite control.
    depth: dict[int, int] = {}
    for t in reversed([t for t in subterms(system.root.body) if isinstance(t, cs.Con)]):
        depth[id(t)] = 1 + max([depth.get(id(field), 0) for field in t.args], default=0)
    deepest = max(depth.values(), default=0)
    return list(dict.fromkeys([*_PEELS[:2], *[deepest] * (deepest <= _LARGEST_PEEL), *_PEELS[2:]]))
