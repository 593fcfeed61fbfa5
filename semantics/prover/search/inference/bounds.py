"""The best bound that can be found for a quantity, with its proof."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence

import attrs

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import STRUCTURES
from semantics.program import Program
from semantics.prover.search.inference.cases import Case, cases
from semantics.prover.search.inference.deadline import Deadline
from semantics.prover.search.inference.expressions import Expressions
from semantics.prover.search.inference.search import Search
from semantics.prover.search.inference.solutions import Solution
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.claims import Quantity
from semantics.refinement.logic.arithmetic import product
from semantics.refinement.logic.interpretation import TOLERANCE, number
from semantics.refinement.logic.syntax import (
    INFINITE,
    Binding,
    Context,
    at_most,
    unrefined,
)
from semantics.refinement.rules.judgments import Derivation, Rejected
from semantics.transformer import Transformer

_ROUNDING_UP = 1e-10
_PEEL = 4
_ENTRIES = 200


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


def tolerant(bound: cs.Term) -> cs.Term:
    """The bound with the tolerance that a claim is given. It is used once, outside every loop."""
    return product([cs.Real(1 + TOLERANCE), bound])


def searching(
    calculus: Calculus, signature: Signature, quantity: Quantity, seconds: float
) -> Search:
    """The solutions for a quantity, of which none has been proved yet."""
    types = Transformer(calculus).type
    theta = Context(tuple(Binding(x, unrefined(types(b))) for x, b in quantity.variables.items()))
    kernel = Kernel(calculus, signature, quantity.structure)
    return Search(kernel, quantity.bounded(calculus, theta, INFINITE), Deadline(seconds))


@deep
def infer(
    calculus: Calculus,
    signature: Signature,
    quantity: Quantity,
    seconds: float,
    attempts: int | None = None,
) -> Inferred:
    """The search ends after `seconds` of processor time, or after so many attempts."""
    search, why = searching(calculus, signature, quantity, seconds), ""
    solutions = list(itertools.islice(_worth_trying(search), attempts))
    for solution in sorted([s for s in solutions if s.informative], key=_merit):
        for variant in _with_variants(search, solution):
            for spelling in _spellings(variant):
                bound = spelling.of(variant.graph.system.root)
                try:
                    derivation = search.derivation(variant, at_most(tolerant(bound)))
                except (Rejected, OutOfBudget) as failure:
                    why = why or f"the checker did not accept what was found: {failure}"
                else:
                    why = next((value.why for value in variant.roots if value.why), "")
                    if bound == INFINITE and not (why or variant.exact):
                        why = "only an infinite bound is inductive"
                    return Inferred(bound, variant.exact, why, cases(variant, spelling), derivation)
    failures = [value.why for solution in solutions[:1] for value in solution.roots]
    return Inferred(
        INFINITE, why=next(filter(None, [why, *failures]), search.why or "no loop was solved")
    )


def _worth_trying(search: Search) -> Iterator[Solution]:
    """Once there is a bound, finer attempts go on only while they are small: they seldom turn out
    exact, and their bounds are too long to read."""
    bounded, first = False, 0
    for solution in search:
        yield solution
        bounded |= solution.informative
        peel, dimensions = solution.graph.peel, [node.dimension for node in solution.graph.nodes]
        first = first or max(dimensions)
        large = max(dimensions) > first or sum([d * d for d in dimensions]) > _ENTRIES
        if bounded and peel and (peel >= _PEEL or large):
            return


def _with_variants(search: Search, solution: Solution) -> Iterator[Solution]:
    yield solution
    yield from search.variants(solution)


def _merit(solution: Solution) -> tuple[bool, float, int, float]:
    """Exact ones first; then by how much is unbounded, by degree and by leading coefficients."""
    roots = solution.roots
    unbounded = sum([bool(value.why) for value in roots]) / len(roots)
    terms = [(len(m), abs(a.trace()) / len(a)) for v in roots for m, a in v.components[0].items()]
    degree = max([k for k, _ in terms], default=0)
    leading = max([size for k, size in terms if k == degree], default=0.0)
    return not solution.exact, unbounded, degree, float(f"{leading:.3g}")


def _spellings(solution: Solution) -> list[Expressions]:
    """The most readable first. Rounding may have taken a bound just below the truth."""
    choices = [(True, 0.0), (True, _ROUNDING_UP), (False, 0.0)]
    return [Expressions(solution.graph, solution.values, *choice) for choice in choices]


def upper_bound(calculus: Calculus, program: Program, seconds: float = 3.0) -> float | None:
    """A finite bound on the expected cost of a program that the kernel has accepted, if any."""
    with contextlib.suppress(OutOfBudget, MemoryError):
        cost = Quantity("cost", program.closed(calculus), {}, cs.ZERO)
        found = infer(calculus, Signature(calculus, program.data), cost, seconds)
        d = Interpreter(calculus, calculus[STRUCTURES]["cost"])
        value = number(d, d.denote(found.bound, {}))
        return value if math.isfinite(value) else None
    return None
