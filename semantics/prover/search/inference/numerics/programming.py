"""Linear matrix equations and inequalities, by linear programming with cutting planes."""

import math
from collections.abc import Sequence

import numpy as np
lazy from scipy.optimize import linprog

from semantics.exact import deadline
from semantics.prover.search.inference.numerics.hermitian import Reals, flat, unflat

_RANK = 1e-11
_CONSISTENT = 1e-10
_FEASIBLE = 1e-13
_BOX = 1e9
_ROUNDS = 80
_EXACT_ROUNDS = 12
_MARGIN = 1e-6
"""Cutting planes close in on a curved set from outside, so the later ones cut a little deeper."""

_VARIABLES = 700

Block = Reals
"""A Hermitian matrix that is affine in the unknowns u:  block · (u, 1), in `flat` coordinates."""


def minimise(
    objective: Reals, zero: Sequence[Block], positive: Sequence[Block]
) -> tuple[Reals, bool] | None:
    """The u of least objective that makes some blocks 0 and the others positive semidefinite,
    and whether the former could be made 0, rather than only as small as can be."""
    deadline.check()
    rows = np.concatenate([np.zeros((0, len(objective) + 1)), *zero])
    u, free = _general_solution(rows[:, :-1], -rows[:, -1])
    sizes = np.abs(rows) @ np.abs(np.append(u, 1))
    consistent = np.abs(rows @ np.append(u, 1)).max(initial=0) <= _CONSISTENT * sizes.max(initial=0)
    blocks = [np.column_stack([b[:, :-1] @ free, b @ np.append(u, 1)]) for b in positive]
    z = _cutting(objective @ free, blocks, float(np.abs(u).max(initial=0)))
    return None if z is None else (u + free @ z, bool(consistent))


def _general_solution(a: Reals, b: Reals) -> tuple[Reals, Reals]:
    """The least-squares solution of a·u = b, and columns that span the kernel of a."""
    if not a.any():
        return np.zeros(a.shape[1]), np.eye(a.shape[1])
    left, values, right = np.linalg.svd(a, full_matrices=len(a) < a.shape[1])
    rank = np.count_nonzero(values > _RANK * values[0])
    inverse = (right[:rank].T / values[:rank]) @ left[:, :rank].T
    u = inverse @ b
    return u + inverse @ (b - a @ u), right[rank:].T


def _cutting(objective: Reals, blocks: Sequence[Block], scale: float) -> Reals | None:
    z: Reals | None = np.zeros(len(objective))
    if not len(objective) or not blocks:
        return None if _cuts(blocks, np.zeros(len(objective)), 1e3 * _FEASIBLE * scale) else z
    if len(objective) > _VARIABLES:
        return None
    cuts = [row for b in blocks for row in b[:: math.isqrt(len(b)) + 1]]  # the diagonals
    for round in range(_ROUNDS):
        deadline.check()
        if (z := _linear_program(objective, np.array(cuts))) is None:
            return None
        new = _cuts(blocks, z, _FEASIBLE * max(scale, np.abs(z).max()))
        if not new:
            return z
        for cut in new:
            cut[-1] -= _MARGIN * (round >= _EXACT_ROUNDS)
        cuts += new
    return None


def _cuts(blocks: Sequence[Block], z: Reals, tolerance: float) -> list[Reals]:
    """⟨v|block|v⟩, for each eigenvector v on which a block is negative."""
    found = []
    for block in blocks:
        values, vectors = np.linalg.eigh(unflat(block @ np.append(z, 1)))
        found += [flat(np.outer(v, v.conj())) @ block for v in vectors.T[values < -tolerance]]
    return found


def _linear_program(objective: Reals, cuts: Reals) -> Reals | None:
    result = linprog(
        objective,
        A_ub=-cuts[:, :-1],
        b_ub=cuts[:, -1],
        bounds=(-_BOX, _BOX),
        method="highs-ds",
        options={
            "primal_feasibility_tolerance": 1e-10,
            "maxiter": 20_000,
            "time_limit": max(deadline.remaining(), 0),
        },
    )
    return np.asarray(result.x, dtype=np.float64) if result.status == 0 else None
