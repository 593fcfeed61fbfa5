"""The exact coefficients near some in floating point: those that keep the same conditions tight."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.exact import deadline
from semantics.exact.matrices import concatenate, from_floats, semidefinite
from semantics.exact.numbers import Exact
from semantics.prover.search.inference.numerics.hermitian import Reals, flat, unflat
from semantics.prover.search.inference.numerics.precision import Approximation
from semantics.prover.search.inference.numerics.programming import Block, minimise
from semantics.prover.search.inference.numerics.recognition import Field
from semantics.prover.search.inference.solving.conditions import Condition, compressed
from semantics.prover.search.inference.solving.layout import Layout
from semantics.prover.search.inference.solving.values import Values

_TIGHT = 1e-9
_COARSE = (1e-6, 1e-4)


class Vertex:
    """A step to the safe side may break the `claims`, but only by less than their slack."""

    def __init__(
        self,
        layout: Layout,
        u: Reals,
        conditions: Sequence[Condition],
        claims: Sequence[Condition],
        values: Callable[[Exact], Values],
    ) -> None:
        self._layout, self._u, self._values = layout, u, values
        self._conditions, self._claims = conditions, claims

    def exactly(self, field: Field, error: float) -> Values | None:
        """Values that meet the conditions. `error` is that of the floats."""
        found = Approximation(self._u, self._residue, self._correction, field, error)
        # Cutting planes find only half the digits of a point where two curved sets touch.
        coarse = (Field([]).vector(Exact.of(self._u), e * found.scale) for e in _COARSE)
        for guess in itertools.chain(found.guesses(), coarse):
            if guess is not None and (at := self._meeting(guess, *self._conditions, *self._claims)):
                return at
        # A coefficient of a size that is exactly 0 had better stay so: no slack would cover it.
        needed = ~found.simple()
        harmless = needed.copy()
        for _, m, span in self._layout.coefficients():
            harmless[span] |= not m or np.abs(self._u[span]).max() > _TIGHT * found.scale
        for moving in (needed, harmless, np.ones_like(needed)):
            if at := self._meeting(found.padded(self._direction(moving)), *self._conditions):
                return at
        return None

    def _meeting(self, u: Exact, *conditions: Condition) -> Values | None:
        at = self._values(u)
        excesses = (a for c in conditions for a in c.exactly(at))
        return at if all(map(_positive, excesses)) else None

    @functools.cached_property
    def _tight(self) -> dict[Condition, list[tuple[int, np.ndarray, Block]]]:
        """Each coordinate with an eigenvalue 0, with those eigenvectors and its block on them."""
        point, scale = np.append(self._u, 1), np.abs(self._u).max(initial=0)
        found: dict[Condition, list[tuple[int, np.ndarray, Block]]] = {}
        for c in (*self._conditions, *self._claims):
            for i, block in enumerate(c.blocks):
                values, vectors = np.linalg.eigh(unflat(block @ point))
                if (small := values <= _TIGHT * scale * np.abs(block[:, :-1]).max()).any():
                    v = np.eye(len(values)) if small.all() else vectors[:, small]
                    tight = i, c.finite.columns @ v, block if small.all() else compressed(block, v)
                    found.setdefault(c, []).append(tight)
        return found

    def _residue(self, u: Exact) -> Exact:
        values, parts = self._values(u), [u[:0]]
        for c, tight in self._tight.items():
            matrices = c.exactly(values)
            for i, columns, _ in tight:
                v = None if columns.shape[1] == len(columns) else from_floats(columns)
                parts.append(flat(matrices[i] if v is None else v.H @ matrices[i] @ v))
        return concatenate(parts)

    @functools.cached_property
    def _inverse(self) -> Reals:
        blocks = [block[:, :-1] for tight in self._tight.values() for _, _, block in tight]
        return np.linalg.pinv(np.concatenate([np.zeros((0, len(self._u))), *blocks]), 1e-11)

    def _correction(self, residue: Reals) -> Reals:
        return np.asarray(-self._inverse @ residue)

    def _direction(self, moving: np.ndarray) -> Reals:
        """One that adds 1 to as many tight conditions as it can, and takes from none."""
        tight = [
            b[:, :-1][:, moving] for c in self._conditions for _, _, b in self._tight.get(c, ())
        ]
        tight = [block for block in tight if block.any()]
        n, gains = int(moving.sum()), np.eye(len(tight), len(tight) + 1)
        blocks = [
            np.hstack([block, -np.outer(np.eye(math.isqrt(len(block))), gain)])
            for block, gain in zip(tight, gains, strict=True)
        ]
        one = np.eye(1, n + len(tight) + 1, n + len(tight))
        for gain in np.pad(gains, ((0, 0), (n, 0))):
            blocks += [gain[None], one - gain]
        weights = self._layout.objective()[moving]
        objective = np.append(1e-6 * weights / weights.max(initial=1), -np.ones(len(tight)))
        direction, found = np.zeros(len(moving)), tight and minimise(objective, [], blocks)
        direction[moving] = found[0][:n] if found else 0
        return direction


def _positive(a: Exact) -> bool:
    """A rough matrix that may be 0 passes: the kernel may see it cancel, and has the last word."""
    if a.rough and np.abs(a.approximate()).max() < 1e-60:
        return True
    try:
        return a.cancelled or semidefinite(a)
    except OutOfBudget:
        deadline.check()
        return False
