"""Bugs in the linear solver, which both sides of Theorem 4.2 share."""

import math

from semantics.limits import linear
from semantics.limits.extended import INFINITY, times
from semantics.limits.linear import DIVERGED, SOLVER, Row
from theorems.framework.mutation import mutant


@mutant
@SOLVER.rule("closed")
def divergence_is_free(cost: float) -> Row:
    """A closed component is ⊥, even if it ticks."""
    return Row(0.0, {DIVERGED: 1.0})


@mutant
@SOLVER.rule("closed")
def divergence_is_infinite(cost: float) -> Row:
    """A closed component costs ∞, even if it never ticks."""
    return Row(INFINITY, {DIVERGED: 1.0})


@mutant
@SOLVER.rule("closed")
def rare_tick_in_closed_loop(cost: float) -> Row:
    """A closed component that costs less than 1e-7 a round is free."""
    row: Row = linear.closed.body(cost if cost > 1e-7 else 0.0)
    return row


@mutant
@SOLVER.rule("loop")
def loop_paid_once(cost: float, exits: dict[int, float]) -> Row:
    """The cost of a loop's body is not multiplied by the expected number of rounds."""
    return Row(cost, linear.loop.body(cost, exits).targets)


@mutant
@SOLVER.rule("loop")
def rare_exit_closes_loop(cost: float, exits: dict[int, float]) -> Row:
    """A loop that is left with probability below 1e-7 is taken to be closed."""
    stuck = sum(exits.values()) < 1e-7
    row: Row = linear.closed.body(cost) if stuck else linear.loop.body(cost, exits)
    return row


@mutant
@SOLVER.rule("inline")
def paths_do_not_add(row: Row, p: float, other: Row) -> None:
    """Of two paths to one target, only the later counts."""
    row.cost += times(p, other.cost)
    row.targets.update({j: times(p, q) for j, q in other.targets.items()})


@mutant
@SOLVER.rule("inline")
def infinite_cost_skipped(row: Row, p: float, other: Row) -> None:
    """An infinite cost is not passed on, as a guard against 0 · ∞."""
    linear.inline.body(row, p, Row(0.0 if math.isinf(other.cost) else other.cost, other.targets))
