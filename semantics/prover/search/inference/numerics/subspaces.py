"""Subspaces of states, exactly: whether a cost is 0, finite or ∞ must not depend on rounding."""

import functools

import attrs
import numpy as np

from semantics.exact.matrices import identity, norm2
from semantics.exact.numbers import Exact
from semantics.quantum.rounding import Amplitudes


@attrs.frozen(slots=False, eq=False)
class Subspace:
    projector: Exact
    rank: int

    @staticmethod
    @functools.cache
    def nothing(dimension: int) -> Subspace:
        return Subspace(identity(dimension) * 0, 0)

    @staticmethod
    def coordinates(chosen: np.ndarray) -> Subspace:
        return Subspace(Exact.of(np.diag(chosen.astype(int))), int(chosen.sum()))

    @property
    def full(self) -> bool:
        return self.rank == self.projector.shape[0]

    @functools.cached_property
    def complement(self) -> Subspace:
        d = self.projector.shape[0]
        return Subspace(identity(d) - self.projector, d - self.rank)

    @functools.cached_property
    def columns(self) -> Amplitudes:
        """An orthonormal basis, in floating point."""
        d = self.projector.shape[0]
        if self.full or not self.rank:
            return np.eye(d, self.rank, dtype=np.complex128)
        vectors: Amplitudes = np.linalg.eigh(self.projector.approximate())[1]
        return vectors[:, d - self.rank :]

    def compressed(self, a: Exact) -> Exact:
        """P·A·P"""
        return a if self.full else self.projector @ (self.projector @ a).H

    def extended(self, *matrices: Exact) -> Subspace:
        """The span of this and of their columns, by Gram and Schmidt."""
        space = self
        for rest in matrices:
            if space.full:
                break
            rest -= space.projector @ rest
            for j in np.flatnonzero(rest.written().any(axis=0)):
                if (v := rest[:, j : j + 1]).is_zero():
                    continue
                if space.rank + 1 == v.shape[0]:
                    return Subspace.nothing(v.shape[0]).complement
                dual = v.H / norm2(v)
                space = Subspace(space.projector + v @ dual, space.rank + 1)
                rest -= v @ (dual @ rest)
        return space
