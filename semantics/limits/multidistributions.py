"""Appendix A: multi-distributions, and the reduction relation μ ⇉ᵏ ν on them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from semantics.core.calculus import Family
from semantics.limits.extended import times

type MultiDistribution[A] = Sequence[tuple[float, A]]
"""A multiset of pairs aᵖ, written (p, a), whose probabilities sum to at most 1."""

LIFTING: Family[Callable[..., Any]] = Family("multidistributions")


class Step[A](NamedTuple):
    """The right-hand side of a →ᶜ δ, or of μ ⇉ᵏ ν."""

    cost: float
    to: MultiDistribution[A]


@LIFTING.rule("terminal")
def terminal[A](a: A) -> Step[A]:
    """(T)  {a¹} ⇉⁰ {a¹} if a is terminal"""
    return Step(0, [(1, a)])


@LIFTING.rule("reduce")
def reduce[A](step: Step[A]) -> Step[A]:
    """(R)  {a¹} ⇉ᵏ δ if a →ᵏ δ"""
    return step


@LIFTING.rule("convex")
def convex[A](premises: Sequence[tuple[float, Step[A]]]) -> Step[A]:
    """(C)  Σ pᵢ·μᵢ ⇉ Σ pᵢ·νᵢ at cost Σ pᵢ·kᵢ, if each μᵢ ⇉ νᵢ at cost kᵢ"""
    return Step(
        sum(times(p, step.cost) for p, step in premises),
        [(times(p, q), b) for p, step in premises for q, b in step.to],
    )


@LIFTING.rule("distribution")
def distribution[A](mu: MultiDistribution[A]) -> dict[A, float]:
    """μ(a) = Σ {p | aᵖ ∈ μ}"""
    total: dict[A, float] = {}
    for p, a in mu:
        total[a] = total.get(a, 0.0) + p
    return total
