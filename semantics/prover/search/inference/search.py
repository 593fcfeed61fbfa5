"""Invariants for a judgment: ever finer attempts, each of which the kernel may accept."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from semantics.core.errors import IllTyped, OutOfBudget, Place
from semantics.core.nodes import subterms
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.prover.search.checking.checker import Checker
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.search.inference.control.closures import growing_closures
from semantics.prover.search.inference.control.graph import Graph
from semantics.prover.search.inference.control.system import System
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.solutions import Method, Solution, aimed, solve
from semantics.prover.search.specialisation.specialiser import specialise
from semantics.prover.trusted.defunctionalisation import Defunctionalisation
from semantics.prover.trusted.kernel import Kernel, Proof, loosened
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic.syntax import Binding, Context, RType, skeleton, unrefined
from semantics.refinement.rules.judgments import Derivation, Rejected, Typing

_PEELS = (0, 1, 2, 4, 8, 24)
_LARGEST_PEEL = 130

_METHODS: list[Method] = ["recurrences", "templates"]

_AIMED = 1
"""Up to this peel, an inexact solution is solved again with the claim as a constraint."""

_GIVING_UP = (OutOfBudget, Unsupported, IllTyped, Rejected, np.linalg.LinAlgError)

Places = Callable[[cs.Letrec], Place | None]
"""Where the user wrote a letrec."""


class _Attempt(NamedTuple):
    system: System
    peel: int
    methods: Sequence[Method]


class _FirstOrder:
    """The goal with data for these closures, specialised, and with its arguments in `theta`."""

    def __init__(self, kernel: Kernel, goal: Typing, closures: Defunctionalisation | None) -> None:
        self.closures = closures
        self.kernel, self.goal = (
            kernel.defunctionalised(goal, closures) if closures else (kernel, goal)
        )
        self.specialised = specialise(goal.theta, self.kernel.erase(self.goal.term), goal.type)
        self.binders: list[str] = []
        theta, t, ty = goal.theta, self.specialised.term, skeleton(goal.type)
        while isinstance(t, cs.Lam) and isinstance(ty, cs.Arrow):
            self.binders.append(t.x)
            theta, t, ty = theta.extended(Binding(t.x, unrefined(ty.domain))), t.body, ty.codomain
        self.theta, self.body = theta, t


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
        self._programs: dict[System, _FirstOrder] = {}

    def __iter__(self) -> Iterator[Solution]:
        """Solutions, until one is exact and not `delicate`."""
        for attempt in self._attempts():
            before = len(self.solutions)
            with self._attempting():
                self.solutions.append(solve(Graph(attempt.system, attempt.peel), attempt.methods))
            yield from (new := self.solutions[before:])
            if any(not s.delicate and self.is_exact(s) for s in new) or self.deadline.passed:
                return

    def _attempts(self) -> Iterator[_Attempt]:
        systems: list[System] = []
        with self._attempting():
            try:
                systems = self._systems(None)
            except OutOfBudget, Unsupported:
                if not (closures := self._closures(continuations=False)):
                    raise
                systems = self._systems(closures)
        for peel, system in itertools.product(_peels(systems[-1]) if systems else (), systems):
            yield _Attempt(system, peel, _METHODS)
            if self.solutions and self.solutions[-1].delicate:
                yield _Attempt(system, peel, ["templates"])
            if not peel and system is systems[0] and self.solutions and Q in system.inspected():
                yield from self._unwinding(self.solutions[0].graph)

    def _unwinding(self, first: Graph) -> list[_Attempt]:
        """What a recursion does to a state on its way back is a countdown of its continuation.

        Templates for that would take the time of later attempts, unless they are over one qubit.
        """
        narrow = max([node.dimension for node in first.nodes]) <= 2
        methods = _METHODS if narrow and any(node.atoms for node in first.roots) else _METHODS[:1]
        with self._attempting():
            if closures := self._closures(continuations=True):
                system = self._systems(closures)[0]
                return [_Attempt(system, peel, methods) for peel in _PEELS[:2]]
        return []

    def _closures(self, continuations: bool) -> Defunctionalisation | None:
        goal = attrs.evolve(self.goal, term=self.kernel.erase(self.goal.term))
        return growing_closures(self.kernel.theory, goal, continuations)

    def _systems(self, closures: Defunctionalisation | None) -> list[System]:
        program = _FirstOrder(self.kernel, self.goal, closures)
        systems = _systems(program.kernel.theory, program.theta, program.body)
        self._programs |= dict.fromkeys(systems, program)
        return systems

    def is_exact(self, solution: Solution) -> bool:
        with self.deadline.in_force():
            return solution.exact

    def aiming(self) -> Iterator[Solution]:
        """The same, and after each of the first few, one that is chosen to meet the goal."""
        bound = stated_bound(self.goal.type)
        for solution in self:
            yield solution
            other = None
            if bound and solution.graph.peel <= _AIMED and "templates" in solution.methods:
                with self._attempting():
                    other = aimed(solution, bound)
            yield from [other] if other else []

    def prove(self, solution: Solution, slack: float = 0.0, s: RType | None = None) -> Proof:
        """Of the goal, or of the same judgment with the type S. Raises `Rejected`."""
        goal = attrs.evolve(self.goal, type=s or self.goal.type)
        derivation = self.derivation(solution, loosened(goal, slack).type)
        closures = self._programs[solution.graph.system].closures
        return self.kernel.prove(goal, derivation, slack, closures)

    def derivation(self, solution: Solution, s: RType) -> Derivation:
        """Of Θ ⊢ T : S, where T may have been defunctionalised. Raises `Rejected`."""
        p = self._programs[solution.graph.system]
        t = cs.lambdas(p.binders, solution.term)
        return Checker(p.kernel).by("spec", p.goal.theta, p.goal.term, t, s, p.specialised.folds)

    def estimate(self, solution: Solution) -> cs.Term:
        """What a solution gives for T, as a function of the arguments that S has."""
        return cs.lambdas(self._programs[solution.graph.system].binders, solution.bound)

    def described(self, solution: Solution) -> str:
        """Why it has no bound, if it has none. A loop is named by its outermost letrec: the others
        may be helpers that it calls."""
        if not (failure := solution.why):
            return ""
        system = solution.graph.system
        origins = self._programs[system].specialised.origins
        failed = [d for d in system.definitions.values() if d.name in failure.definitions]
        for d in sorted(failed, key=lambda d: bool(d.after)):
            if letrec := origins.get(d.after[0].name if d.after else d.name):
                place = self._places(letrec)
                at = f" at {place.file}:{place.line}:{place.column}" if place else ""
                loop = f"{'what follows ' * bool(d.after)}the loop {letrec.f}{at}"
                return f"no bound for {loop}: {failure.reason}"
        return f"no bound for the program as a whole: {failure.reason}"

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
