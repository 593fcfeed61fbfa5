"""What inference finds for every input holds at each of them."""

import contextlib
import itertools
import math

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.programs import first_order_loop, mixed, open_program, scaled
from generators.source.algorithms import algorithm
from oracles.refinement.membership import as_term
from oracles.refutation import GLANCE, measure, samples
from oracles.tolerance import ABSOLUTE
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.binding import substitute
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.cs.interpreter import Interpreter
from semantics.exact import deadline
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.refinement.printing import show
from semantics.program import Program
from semantics.prover.search.inference.bounds import Inferred, infer, searching
from semantics.prover.trusted.chains import Chain, Constants
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.claims import Quantity, usual_continuation
from semantics.refinement.logic.interpretation import TOLERANCE, number
from semantics.source.substitution import Substitution
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_INPUTS, _NODES = 3, 100
_LOST_DIGITS = 1e-5
_ATTEMPTS = (1, 3)
"""Finer attempts are slow, so they are made only where the first finds nothing."""

_SECONDS = 2.0
"""For the rare case that even one attempt is slow."""


def _with_inputs(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Its structure says what to infer: `cost`, or the `probability` of termination."""
    generate = mixed((2, scaled(open_program, 0.3)), (3, first_order_loop), (1, algorithm))
    structure = "probability" if choose.chance(0.4) else "cost"
    return attrs.evolve(generate(choose, calculus, options), structure=structure)


@theorem("inference", PROGRAMS, _with_inputs)
def inferred_bound(calculus: Calculus, program: Program) -> Verdict:
    """An inferred bound is never below the operational cost, or probability of termination, at any
    input; and where it is called exact it is equal."""
    quantity, signature = _quantity(calculus, program), Signature(calculus, program.data)
    for attempts in _ATTEMPTS:
        found = infer(calculus, signature, quantity, _SECONDS, attempts)
        if found.informative:
            return _against_runs(calculus, program, quantity, found)
    return undecided(found.why)


@theorem("inference-exactness", PROGRAMS, first_order_loop, weight=8)
def exactness(calculus: Calculus, program: Program) -> Verdict:
    """A bound that inference calls exact is the operational cost at every input."""
    quantity, signature = _quantity(calculus, program), Signature(calculus, program.data)
    solution = next(iter(searching(calculus, signature, quantity, _SECONDS)), None)
    if solution is None or not solution.exact:
        return undecided(NOT_ACCEPTED)
    return _against_runs(calculus, program, quantity, Inferred(solution.bound, exact=True))


def _against_runs(
    calculus: Calculus, program: Program, quantity: Quantity, found: Inferred
) -> Verdict:
    theory = Theory(calculus, Signature(calculus, program.data), quantity.structure)
    d, qet = Interpreter(calculus, calculus[STRUCTURES][theory.structure]), Transformer(calculus)
    own = {x.name: d.denote(qet.value(x.value), {}) for x in program.given if x.type.basic()}
    solved = True
    for rho in [own, *itertools.islice(samples(theory, quantity.variables), 2, 2 + _INPUTS)]:
        bound = number(d, d.denote(found.bound, rho))
        value, exact = measure(calculus, quantity, rho, GLANCE)
        solved &= exact
        if _too_low(value, bound) or (exact and found.exact and _too_low(bound, value)):
            value, bound = _exactly(theory, quantity, found.bound, rho, value)
        below, above = _too_low(value, bound), _too_low(bound, value)
        if below or (above and exact and found.exact):
            inferred = f"{bound}, from {show(found.bound, calculus, program.data)}"
            kind = "bound is too low" if below else "bound is not exact"
            return disagree(
                "run", kind, ("operational", value), ("inferred", inferred), ("at", rho)
            )
        if not exact:  # larger inputs would only take longer to be as open-ended
            break
    return agree("exact" if found.exact and solved else "upper bound", quantity.kind)


def _exactly(
    theory: Theory, quantity: Quantity, bound: cs.Term, rho: Valuation, run: float
) -> tuple[float, float]:
    """The quantity and the bound again: a tiny amplitude loses digits where large ones cancel.

    The `run` stands unless it is that close to the bound. Raises `OutOfBudget`.
    """
    sigma, constants = {x: as_term(v) for x, v in rho.items()}, Constants(theory)
    with deadline.limit(_SECONDS), contextlib.suppress(Unsupported):
        exact = float(constants.number(substitute(bound, sigma)))
        if not math.isclose(run, exact, rel_tol=_LOST_DIGITS):
            return run, exact
        chain = Chain(constants, substitute(quantity.transformed(theory.calculus), sigma), _NODES)
        if chain.complete:
            return float(chain.least(256)), exact
    raise OutOfBudget("a difference may be rounding, and exact arithmetic gave no answer")


def _too_low(a: float, b: float) -> bool:
    """Whether b < a, beyond the rounding of the run, which is in floating point."""
    return not a <= b + 2 * TOLERANCE * abs(b) + 200 * ABSOLUTE


def _quantity(calculus: Calculus, program: Program) -> Quantity:
    """Inference needs to know the functions, and quantifies over the other variables."""
    functions = {x.name: x.value for x in program.given if not x.type.basic()}
    kind = "termination" if program.structure == "probability" else "cost"
    continuation = usual_continuation(kind, program.type)
    assert continuation is not None
    term = Substitution(calculus).apply(program.term, functions)
    return Quantity(
        kind, term, {x.name: x.type for x in program.given if x.type.basic()}, continuation
    )
