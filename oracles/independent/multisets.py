"""Multi-distributions as multisets: convex sums, comparison and notation."""

import math
from collections.abc import Iterable, Mapping

from oracles import tolerance
from semantics.limits.multidistributions import MultiDistribution, Step


def mixture(parts: Iterable[tuple[float, MultiDistribution[str]]]) -> MultiDistribution[str]:
    """Σ pᵢ·μᵢ, a multiset union"""
    return [(p * q, a) for p, mu in parts for q, a in mu]


def same_number(a: float, b: float) -> bool:
    """With no absolute tolerance: nothing here cancels, so a rare branch has all its digits."""
    return math.isclose(a, b, rel_tol=tolerance.RELATIVE)


def same_multiset(mu: MultiDistribution[str], nu: MultiDistribution[str]) -> bool:
    if len(mu) != len(nu):
        return False
    left, right = (sorted([(a, p) for p, a in multiset]) for multiset in (mu, nu))
    return all(a == b and same_number(p, q) for (a, p), (b, q) in zip(left, right, strict=True))


def same_step(one: Step[str], other: Step[str]) -> bool:
    return same_number(one.cost, other.cost) and same_multiset(one.to, other.to)


def at_most(a: float, b: float) -> bool:
    return a <= b or same_number(a, b)


def dominated(alpha: Mapping[str, float], beta: Mapping[str, float]) -> bool:
    """α ≤ β, pointwise"""
    return all(at_most(p, beta.get(a, 0.0)) for a, p in alpha.items())


def show(mu: MultiDistribution[str] | Mapping[str, float]) -> str:
    pairs = [(p, a) for a, p in sorted(mu.items())] if isinstance(mu, Mapping) else mu
    return "{" + ", ".join(f"{a}^{p}".removesuffix(".0") for p, a in pairs) + "}"


def show_step(step: Step[str]) -> str:
    return f"{show(step.to)} at cost {step.cost!r}"
