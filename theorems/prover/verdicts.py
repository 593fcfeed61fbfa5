"""The exact run that confirms a refutation, and its agreement with proofs."""

import itertools
import math
from fractions import Fraction

from generators.programs import closed_program, scaled
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.exact.numbers import Exact
from semantics.program import Program
from semantics.prover.search.attempts import Attempts
from semantics.prover.trusted.chains import Chain, Constants
from semantics.prover.trusted.kernel import Kernel
from semantics.prover.trusted.validity.theory import Unsupported
from semantics.refinement.claims import Claim, Quantity
from semantics.refinement.logic.syntax import Context
from semantics.refinement.logic.written import constant
from semantics.source.machine import Reducer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_BUDGET = Budget(configurations=100, steps=5_000, qubits=6)
_NODES = 100
_SECONDS = 1.0
_RARE = 1e-7
"""Floating point may drop a rarer branch, or lose digits in a loop that it ends."""


@theorem("exact-verdicts", PROGRAMS, scaled(closed_program, 0.5))
def exact_verdicts(calculus: Calculus, program: Program) -> Verdict:
    """Running qet[t](0) in exact arithmetic gives ecost(t), and no bound that is smaller is
    proved, by however little."""
    cost = Quantity("cost", program.closed(calculus), {}, cs.ZERO)
    if not (limit := Reducer(calculus, _BUDGET).run(cost.term)).exact:
        return undecided("the configurations are not finite")
    kernel = Kernel(calculus, Signature(calculus, program.data))
    with deadline.limit(_SECONDS):
        try:
            chain = Chain(Constants(kernel.theory), cost.transformed(calculus), _NODES)
        except Unsupported as reason:
            return undecided(str(reason))
        least = chain.least(256)
        rarest = min([float(p) for e in chain.equations.values() for p, _ in e.terms], default=1)
        if chain.complete and rarest > _RARE and not math.isclose(least, limit.cost, rel_tol=1e-6):
            sides = ("exactly", float(least)), ("by reduction", limit.cost)
            return disagree("solved", "the exact run has another cost", *sides)
        below = least - Fraction(1, 10**40) if isinstance(least, Exact) else Exact.of(10**40)
        claim = Claim(cost.bounded(calculus, Context(), constant(below)), "cost", cost)
        attempts = Attempts(kernel, claim, [], _SECONDS)
        if any(attempts.prove(attempt, 0.0) for attempt in itertools.islice(attempts, 1)):
            return disagree("solved", "a false bound is proved", ("cost", float(least)))
    return agree("solved") if chain.complete else undecided("the exact run did not end")
