"""Invariants for a judgment: ever finer attempts, each of which the kernel may accept."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from semantics.core.errors import IllTyped, OutOfBudget, Place
from semantics.core.nodes import subterms
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.prover.search.checking.checker import Checker
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.search.inference.control.closures import growing_closures
from semantics.prover.search.inference.control.graph import Graph
from semantics.prover.search.inference.control.system import System
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.solutions import Solution, aimed, solve
from semantics.prover.search.inference.solving.values import Failure
from semantics.prover.search.specialisation.specialiser import Specialised, specialise
from semantics.prover.trusted.defunctionalisation import Defunctionalisation
from semantics.prover.trusted.kernel import Kernel, Proof, loosened
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic.syntax import Binding, Context, RType, skeleton, unrefined
from semantics.refinement.rules.judgments import Derivation, Rejected, Typing

_PEELS = (0, 1, 2, 4, 8, 24)
_LARGEST_PEEL = 130

_AIMED = 1
"""Up to this peel, an inexact solution is solved again with the claim as a constraint."""

_GIVING_UP = (OutOfBudget, Unsupported, IllTyped, Rejected, np.linalg.LinAlgError)

Places = Callable[[cs.Letrec], Place | None]
"""Where the user wrote a letrec."""


class Search:
    """For Θ ⊢ T : S, where S takes values of basic types to K. Only its skeleton matters."""

    def __init__(
        self, kernel: Kernel, goal: Typing, deadline: Deadline, places: Places = lambda _: None
    ) -> None:
        self.kernel, self.goal, self.deadline, self._places = kernel, goal, deadline, places
        self.solutions: list[Solution] = []
        """Those found so far."""
        self.why = ""
        """What cut the last attempt short, if anything did."""
        self._closures: Defunctionalisation | None = None
        self._first_order = kernel, goal
        self._specialised = Specialised(goal.term, {}, {})
        self._binders: list[str] = []

    def __iter__(self) -> Iterator[Solution]:
        """Solutions, until one is exact."""
        attempts: list[tuple[int, System]] = []
        with self._attempting():
            systems = _systems(*self._specialise())
            attempts += itertools.product(_peels(systems[-1]), systems)
        for peel, system in attempts:
            before = len(self.solutions)
            with self._attempting():
                self.solutions.append(solve(Graph(system, peel)))
            yield from (new := self.solutions[before:])
            if any(map(self.is_exact, new)) or self.deadline.passed:
                return

    def is_exact(self, solution: Solution) -> bool:
        with self.deadline.in_force():
            return solution.exact

    def aiming(self) -> Iterator[Solution]:
        """The same, and after each of the first few, one that is chosen to meet the goal."""
        bound = stated_bound(self.goal.type)
        for solution in self:
            yield solution
            other = None
            with self._attempting():
                other = bound and solution.graph.peel <= _AIMED and aimed(solution, bound)
            yield from [other] if other else []

    def prove(self, solution: Solution, slack: float = 0.0, s: RType | None = None) -> Proof:
        """Of the goal, or of the same judgment with the type S. Raises `Rejected`."""
        goal = attrs.evolve(self.goal, type=s or self.goal.type)
        derivation = self.derivation(solution, loosened(goal, slack).type)
        return self.kernel.prove(goal, derivation, slack, self._closures)

    def derivation(self, solution: Solution, s: RType) -> Derivation:
        """Of Θ ⊢ T : S, where T may have been defunctionalised. Raises `Rejected`."""
        (kernel, goal), t = self._first_order, cs.lambdas(self._binders, solution.term)
        return Checker(kernel).by("spec", goal.theta, goal.term, t, s, self._specialised.folds)

    def estimate(self, solution: Solution) -> cs.Term:
        """What a solution gives for T, as a function of the arguments that S has."""
        return cs.lambdas(self._binders, solution.bound)

    def described(self, failure: Failure) -> str:
        """A loop is named by its outermost letrec: the others may be helpers that it calls."""
        origins = self._specialised.origins
        definitions = [d for s in self.solutions for d in s.graph.system.definitions.values()]
        failed = [d for d in definitions if d.name in failure.definitions]
        for d in sorted(failed, key=lambda d: bool(d.after)):
            if letrec := origins.get(d.after[0].name if d.after else d.name):
                place = self._places(letrec)
                at = f" at {place.file}:{place.line}:{place.column}" if place else ""
                loop = f"{'what follows ' * bool(d.after)}the loop {letrec.f}{at}"
                return f"no bound for {loop}: {failure.reason}"
        return f"no bound for the program as a whole: {failure.reason}"

    def _specialise(self) -> tuple[Theory, Context, cs.Term]:
        kernel, goal = self.kernel, attrs.evolve(self.goal, term=self.kernel.erase(self.goal.term))
        try:
            self._specialised = specialise(goal.theta, goal.term, goal.type)
            System(kernel.theory, *self._opened(), {})  # refuses a term that is not first-order
        except (OutOfBudget, Unsupported):
            if not (closures := growing_closures(kernel.theory, goal)):
                raise
            kernel, goal = self._first_order = kernel.defunctionalised(goal, closures)
            self._closures = closures
            self._specialised = specialise(goal.theta, goal.term, goal.type)
        return kernel.theory, *self._opened()

    def _opened(self) -> tuple[Context, cs.Term]:
        """The specialised term, with its arguments in the context."""
        theta, t, ty = self.goal.theta, self._specialised.term, skeleton(self.goal.type)
        self._binders = []
        while isinstance(t, cs.Lam) and isinstance(ty, cs.Arrow):
            self._binders.append(t.x)
            theta, t, ty = theta.extended(Binding(t.x, unrefined(ty.domain))), t.body, ty.codomain
        return theta, t

    @contextlib.contextmanager
    def _attempting(self) -> Iterator[None]:
        try:
            with self.deadline.in_force():
                yield
        except _GIVING_UP as reason:
            self.why = str(reason)


def _systems(theory: Theory, theta: Context, t: cs.Term) -> list[System]:
    """With ever more features, for those results that matter."""
    first = System(theory, theta, t, {})
    # Comparisons multiply the cases, so one attempt does without.
    plain = [System(theory, theta, t, {})] if first.relate() else []

    def richer(results: set[Type], richness: int) -> System:
        return System(theory, theta, t, dict.fromkeys(results, richness), first)

    systems, inspected = [first], set[Type]()
    while systems[-1].inspected() - inspected:
        inspected |= systems[-1].inspected()
        systems[1:] = [richer(inspected, 1)]
    systems += [richer(inspected, 2)] if inspected else []
    pairs = itertools.pairwise(systems)
    larger = [system for before, system in pairs if len(system.unknowns) > len(before.unknowns)]
    for system in larger:
        system.relate()
    return [first, *plain, *larger]


def _peels(system: System) -> list[int]:
    """How many constructors of recursive data to tell apart, in the order to try."""
    theory = system.theory
    matter = [
        b for d in system.definitions.values() for x, b in d.parameters.items() if x in d.reach
    ]
    if not any(b.basic() and theory.counted(b) for b in matter):
        return [0]
    # Past the largest numeral, a count-down from it is finite control.
    depth: dict[int, int] = {}
    for t in reversed([t for t in subterms(system.root.body) if isinstance(t, cs.Con)]):
        depth[id(t)] = 1 + max([depth.get(id(field), 0) for field in t.args], default=0)
    deepest = max(depth.values(), default=0)
    return list(dict.fromkeys([*_PEELS[:2], *[deepest] * (deepest <= _LARGEST_PEEL), *_PEELS[2:]]))
