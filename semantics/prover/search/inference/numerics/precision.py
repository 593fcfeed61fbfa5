"""From a solution in floating point to one that an exact kernel accepts.

The residue is worked out exactly and corrected for in floating point, which gains a dozen digits
a round. As soon as the numbers are recognised, the solution is exact. If they never are, it is
moved a little to the safe side, by far less than the slack of a claim, and rounded.
"""

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np
from flint import fmpq

from semantics.exact.numbers import Exact
from semantics.prover.search.inference.numerics.hermitian import Reals
from semantics.prover.search.inference.numerics.recognition import Field, rational

_FIRST_ERROR = 1e-12
_PADDING = 1e-24
_GRID = 1e-5
"""What is rounded off, as a share of what is added."""

_ROUNDS = 12
_ENOUGH, _FINEST = 1e-33, 1e-100
_SMALL = 5_000
"""Up to this many terms in a residue, rounds are cheap and go on to `_FINEST`."""


@attrs.define
class Approximation:
    """Of a vector at which `residue` is 0. Adding `correction` of the residue brings it nearer."""

    start: Reals
    residue: Callable[[Exact], Exact]
    correction: Callable[[Reals], Reals]
    field: Field
    error: float = _FIRST_ERROR
    """Relative to the largest entry."""
    u: Exact = attrs.field(init=False)

    @property
    def scale(self) -> float:
        return float(np.abs(self.start).max(initial=0)) or 1.0

    def guesses(self) -> Iterator[Exact]:
        """Ever better ones. Once they run out, `u` is as precise as it gets."""
        self.u, before, target = Exact.of(self.start), 1.0, _ENOUGH
        for _ in range(_ROUNDS):
            if (guess := self.field.vector(self.u, self.error * self.scale)) is not None:
                yield guess
            if self.error <= target:
                return
            residue = self.residue(self.u)
            target = _FINEST if len(residue.terms) * residue.shape[0] <= _SMALL else _ENOUGH
            step = self.correction(residue.approximate().real)
            size = float(np.abs(step).max(initial=0)) / self.scale
            if not size < before / 2:
                return
            self.u += Exact.of(step)
            self.error, before = max(100 * size * max(size / before, 1e-15), _FINEST), size

    @property
    def converged(self) -> bool:
        return self.error <= _ENOUGH

    def simple(self) -> np.ndarray:
        """Which entries are simple fractions."""
        return np.array([self._fraction(q) is not None for q in self.u.rational], dtype=bool)

    def _fraction(self, q: fmpq) -> fmpq | None:
        if abs(float(q)) < _PADDING * _GRID * self.scale:
            return fmpq(0)
        return rational(q, self.error * self.scale)

    def padded(self, direction: Reals) -> Exact:
        """In decimals, after a short step in a direction that adds 1 to each tight inequality."""
        reach = max(float(np.abs(direction).max(initial=0)), 1.0)
        step = self.scale * max(_PADDING / reach, self.error / _GRID)
        unit = fmpq(10) ** math.floor(math.log10(step * _GRID))
        steps = np.round(direction / _GRID).tolist()

        def entry(q: fmpq, k: float) -> fmpq:
            simple = None if k or not q else self._fraction(q)
            return (round(q / unit) + int(k)) * unit if simple is None else simple

        return Exact.of(
            np.array(list(map(entry, self.u.rational, steps, strict=True)), dtype=object)
        )
