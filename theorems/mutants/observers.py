"""Bugs that leave both sides of every theorem equal, and equally wrong."""

from collections.abc import Hashable, Mapping

from semantics.limits.cost_structures import STRUCTURES, Subdensities
from semantics.quantum.gates import GATES, Gate, ry
from semantics.quantum.rounding import Amplitudes
from theorems.framework.mutation import mutant, named_mutant


@mutant
@GATES.rule("Ry")
def rotation_by_whole_angle(angle: float) -> Gate:
    """Ry(θ) has cos θ in it, not cos(θ/2)."""
    return ry(2 * angle)


class RealDensities(Subdensities):
    """Density matrices are compared by their real parts."""

    def coordinates(self, a: Mapping[Hashable, Amplitudes]) -> Mapping[Hashable, float]:
        return super().coordinates({key: rho.real.astype(rho.dtype) for key, rho in a.items()})


REAL = named_mutant("densities-compared-by-real-parts")(STRUCTURES.rule("density")(RealDensities()))
