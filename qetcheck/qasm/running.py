"""Runs a compiled circuit, with two short cuts that a term of the calculus does not show."""

import attrs

from oracles.meanings import SOLVED
from qetcheck.qasm.compiled import Compiled
from qetcheck.running import Run, evaluate
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.paper import PAPER

_LISTING_SHARE = 5
"""Listing outcomes that may have no end gets one in this many of the steps."""


def run_circuit(calculus: Calculus, circuit: Compiled, budget: Budget, whole: bool) -> Run:
    run = _run(calculus, circuit, budget, whole)
    return attrs.evolve(run, warnings=circuit.warnings + run.warnings)


def _run(calculus: Calculus, circuit: Compiled, budget: Budget, whole: bool) -> Run:
    # Another calculus may not measure by Born's rule.
    if calculus is PAPER and not whole and (short := circuit.shortened()):
        run = evaluate(calculus, short.program, budget, observe=short.outcomes)
        return attrs.evolve(run, final_measurements=short.measurements)
    if bare := circuit.without_counts():
        return _counting(calculus, circuit, budget, evaluate(calculus, bare, budget))
    return evaluate(calculus, circuit.program, budget, circuit.outcome)


def _counting(calculus: Calculus, circuit: Compiled, budget: Budget, bare: Run) -> Run:
    """A count of rounds gives endless outcomes, yet without it the cost may be solved for."""
    if bare.verdict == "disagree":
        return bare
    listing = attrs.evolve(budget, steps=budget.steps // _LISTING_SHARE + 1)
    most = bare.operational.cost.upper
    run = evaluate(calculus, circuit.program, listing, circuit.outcome, most=most)
    if run.method == SOLVED or run.verdict == "disagree":
        return run
    missing = max(bare.operational.termination.upper - run.operational.termination.lower, 0)
    compared = "compared at approximants" if run.verdict == "agree" else "not compared"
    warning = (
        f"only the likeliest outcomes are listed, and they were {compared}; "
        f"the others have probability at most {missing + 1e-15:.2g} in all (see --max-steps)"
    )
    return attrs.evolve(
        bare,
        operational=attrs.evolve(bare.operational, outcomes=run.operational.outcomes),
        warnings=(*bare.warnings, warning),
    )
