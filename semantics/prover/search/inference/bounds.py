"""The best bound that can be found for a quantity, with its proof."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence

import attrs

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, OutOfBudget
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.program import Program
from semantics.prover.search.checking.instances import stated_bound
from semantics.prover.search.inference.cases import Case, cases
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.expressions import Expressions, ratio
from semantics.prover.search.inference.search import Places, Search
from semantics.prover.search.inference.solutions import Solution
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.claims import Quantity
from semantics.refinement.logic.syntax import (
    INFINITE,
    Binding,
    Context,
    Dependent,
    at_most,
    unrefined,
)
from semantics.refinement.rules.judgments import Derivation, Rejected
from semantics.transformer import Transformer

_PEEL = 4
_ENTRIES = 200
_PIECES = 20
_SEARCHING = 0.6
"""The share of the time that is for finding a bound. The rest is for proving it."""


@attrs.frozen
class Inferred:
    bound: cs.Term
    """In the variables of the quantity. It is ∞ where nothing better was proved."""
    exact: bool = False
    why: str = ""
    """If some ∞ stands for no bound found: the reason."""
    cases: Sequence[Case] = ()
    derivation: Derivation | None = None

    @property
    def informative(self) -> bool:
        """Whether the bound says anything: it is finite somewhere, or it is exactly ∞."""
        return self.exact or self.bound != INFINITE


def searching(
    calculus: Calculus,
    signature: Signature,
    quantity: Quantity,
    seconds: float,
    places: Places = lambda _: None,
) -> Search:
    """The solutions for a quantity, of which none has been proved yet."""
    types = Transformer(calculus).type
    theta = Context(tuple(Binding(x, unrefined(types(b))) for x, b in quantity.variables.items()))
    kernel = Kernel(calculus, signature, quantity.structure)
    return Search(kernel, quantity.bounded(calculus, theta, INFINITE), Deadline(seconds), places)


@deep
def infer(
    calculus: Calculus,
    signature: Signature,
    quantity: Quantity,
    seconds: float,
    attempts: int | None = None,
    places: Places = lambda _: None,
) -> Inferred:
    """It ends within `seconds` of processor time, and makes at most so many attempts."""
    with deadline.limit(seconds):
        search = searching(calculus, signature, quantity, seconds * _SEARCHING, places)
        list(itertools.islice(_worth_trying(search), attempts))
        return best(search)


def best(search: Search) -> Inferred:
    """The best of the solutions so far that the kernel accepts, or else why there is none."""
    why = ""
    informative = [s for s in search.solutions if s.informative]
    for solution in sorted(informative, key=lambda s: (not search.is_exact(s), _merit(s))):
        spelling = Expressions(solution.graph, solution.values, for_people=True)
        try:
            bound = spelling.of(solution.graph.system.root)
            proof = search.prove(solution, s=at_most(bound))
            found = cases(solution, spelling)
        except (Rejected, IllTyped, OutOfBudget) as failure:
            why = why or f"a bound was found and not proved: {failure}"
        else:
            exact = search.is_exact(solution) and not spelling.rounded
            why = search.described(solution)
            if bound == INFINITE and not (why or exact):
                why = "only an infinite bound is inductive"
            return Inferred(bound, exact, why, found, proof.derivation)
    failures = map(search.described, search.solutions[:1])
    return Inferred(INFINITE, why=next(filter(None, [why, *failures]), search.why))


def shortfall(search: Search) -> tuple[str, str, cs.Term | None]:
    """Why no solution proved the goal, what the user may do, and the bound that can be proved."""
    found = best(search) if stated_bound(search.goal.type) else Inferred(INFINITE, why=search.why)
    reason, hint = found.why, "claim a type for a letrec, as an invariant; later claims then use it"
    if found.informative and not reason:
        reason = "the best bound that was found could not be shown to lie below the claim"
        hint = "that bound is exact, so no claim below it is true" if found.exact else hint
    elif search.deadline.passed and not search.solutions[1:]:
        hint = f"allow more --time, or {hint}"
    elif any(isinstance(s, Dependent) for s in search.goal.theta.types.values()):
        hint = "assume a bound on each function, as in (forall x : Nat. cost(f x) <= 1) => …"
    return reason or "no bound was found", hint, found.bound if found.informative else None


def _worth_trying(search: Search) -> Iterator[Solution]:
    """Once there is a bound, finer attempts go on only while they are small: they seldom turn out
    exact, and their bounds are too long to read."""
    bounded, first = False, 0
    for solution in search:
        yield solution
        if search.is_exact(solution):
            return
        bounded |= solution.informative
        peel, dimensions = solution.graph.peel, [node.dimension for node in solution.graph.nodes]
        first = first or max(dimensions)
        large = max(dimensions) > first or sum([d * d for d in dimensions]) > _ENTRIES
        pieces = sum([bool(node.orders) for node in solution.graph.nodes])
        if bounded and (pieces > _PIECES or (peel and (peel >= _PEEL or large))):
            return


def _merit(solution: Solution) -> tuple[float, tuple[float, int], float]:
    """By how much is unbounded, by how fast it grows, and by the leading coefficients."""
    roots = solution.roots
    unbounded = sum([bool(value.why) for value in roots]) / len(roots)
    coefficients = [item for value in roots for item in value.approximate[0].items()]
    terms = [((ratio(m), len(m)), abs(a.trace()) / len(a)) for m, a in coefficients]
    growth = max([rate for rate, _ in terms], default=(0.0, 0))
    leading = max([size for rate, size in terms if rate == growth], default=0.0)
    return unbounded, growth, float(f"{leading:.3g}")


def upper_bound(calculus: Calculus, program: Program, seconds: float = 3.0) -> float | None:
    """A finite bound on the expected cost of a program that the kernel has accepted, if any."""
    with contextlib.suppress(OutOfBudget, MemoryError):
        cost = Quantity("cost", program.closed(calculus), {}, cs.ZERO)
        found = infer(calculus, Signature(calculus, program.data), cost, seconds)
        if isinstance(found.bound, cs.Real) and found.bound != INFINITE:
            return float(found.bound.r)
    return None
