"""Arithmetic on [0, ∞]."""

import math

INFINITY = math.inf

SMALLEST = math.ulp(0.0)
"""Stands for a probability too small for a float. It must stay positive: times ∞ it is ∞."""


def times(p: float, a: float) -> float:
    """p · a, where 0 · ∞ = 0 and a product of positive numbers is positive."""
    return (p * a or SMALLEST) if p and a else 0.0
