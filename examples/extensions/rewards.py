"""A cost structure that keeps a vector of rewards beside the cost.

A result earns three rewards: 1 for being reached, its number of qubits, and the chance that the
first of them measures 1. A program chooses the structure with the line `structure rewards`.
"""

import math

from qetcheck.extend import STRUCTURES, CostStructure, dissect, times

NAMES = ("cost", "reached", "qubits", "ones")


class Rewards(CostStructure):
    """[0, ∞]⁴, ordered and mixed pointwise. A cost adds to the first place only."""

    largest_constant = math.inf
    bottom = (0.0, 0.0, 0.0, 0.0)

    def bary(self, p, a, q, b):
        """a +ₚ b, where q = 1 − p. `times` makes 0 · ∞ = 0."""
        return tuple(times(p, x) + times(q, y) for x, y in zip(a, b, strict=True))

    def add(self, cost, a):
        """c +̂ (c′, r⃗) = (c + c′, r⃗)"""
        return (cost + a[0], *a[1:])

    def constant(self, r):
        """A numeral in a continuation is that much of each reward."""
        return (0.0, r, r, r)

    def observe(self, value):
        """What `observe V` earns."""
        _, states = dissect(value)
        ones = sum(abs(states[0].amplitudes.reshape(2, -1)[1]) ** 2) if states else 0
        return (0.0, 1.0, float(sum(psi.width for psi in states)), float(ones))

    def coordinates(self, a):
        """The numbers by which two elements are compared and shown."""
        return dict(zip(NAMES, a, strict=True))


STRUCTURE = STRUCTURES.rule("rewards")(Rewards())
