"""Bugs in the procedures that decide Θ ⊨ φ."""

import itertools
from collections.abc import Iterable

import numpy as np

from semantics.core.nodes import Node
from semantics.core.types import Constructor, DataType
from semantics.exact.matrices import semidefinite
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.theory import VALIDITY
from semantics.refinement.logic.arithmetic import increasing
from semantics.refinement.logic.syntax import Arithmetic
from theorems.framework.mutation import mutant


@mutant
@VALIDITY.rule("widths")
def middle_widths_skipped(reach: int) -> Iterable[int]:
    """Only the narrowest and the widest state are tried."""
    return sorted({1, reach}) if reach else []


@mutant
@VALIDITY.rule("semidefinite")
def real_states_only(m: Exact) -> bool:
    """The imaginary part of the matrix is dropped."""
    return semidefinite(m.real)


@mutant
@VALIDITY.rule("semidefinite")
def two_by_two_minors(m: Exact) -> bool:
    """A matrix is semidefinite if all its 2×2 principal blocks are."""
    pairs = itertools.combinations_with_replacement(range(m.shape[0]), 2)
    return all(semidefinite(m[np.ix_(pair, pair)]) for pair in pairs)


@mutant
@VALIDITY.rule("semidefinite")
def absolute_tolerance(m: Exact) -> bool:
    """An eigenvalue above −1e-7 counts as 0."""
    return bool(np.linalg.eigvalsh(m.approximate())[0] >= -1e-7)


@mutant
@VALIDITY.rule("constructors")
def two_constructors_only(data: DataType) -> Iterable[Constructor]:
    """Every data type is taken to have at most two constructors."""
    return data.constructors[:2]


@mutant
@VALIDITY.rule("increasing")
def divisor_is_increasing(t: Node, z: str) -> bool:
    """A quotient is taken to grow with its divisor too."""

    def up(u: Node) -> bool:
        if isinstance(u, Arithmetic) and u.operator in "+/":
            return all(map(up, u.operands))
        return increasing(u, z)

    return up(t)


@mutant
@VALIDITY.rule("increasing")
def power_is_increasing(t: Node, z: str) -> bool:
    """A power is taken to grow with its exponent, whatever its base."""
    return (isinstance(t, Arithmetic) and t.operator == "^") or increasing(t, z)


@mutant
@VALIDITY.rule("widths")
def widths_capped_at_three(reach: int) -> Iterable[int]:
    """No state of more than three qubits is tried."""
    return range(1, min(reach, 3) + 1)
