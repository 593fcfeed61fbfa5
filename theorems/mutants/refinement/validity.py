"""Bugs in the procedures that decide Θ ⊨ φ."""

from collections.abc import Iterable

import numpy as np

from semantics.core.nodes import Node
from semantics.core.types import Constructor, DataType
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.theory import VALIDITY
from semantics.refinement.logic.arithmetic import increasing
from semantics.refinement.logic.syntax import Arithmetic
from theorems.framework.mutation import mutant


@mutant
@VALIDITY.rule("widths")
def one_width_only(reach: int) -> Iterable[int]:
    """A state is taken to be wide enough for every gate."""
    return [reach]


@mutant
@VALIDITY.rule("widths")
def one_qubit_only(reach: int) -> Iterable[int]:
    """A state is taken to be a single qubit."""
    return [1]


@mutant
@VALIDITY.rule("semidefinite")
def basis_states_only(matrix: Exact) -> bool:
    """A bound that holds of each basis state is taken to hold of their superpositions."""
    return bool(np.diagonal(matrix.approximate()).real.min() >= 0)


@mutant
@VALIDITY.rule("constructors")
def first_constructor_only(data: DataType) -> Iterable[Constructor]:
    """Case analysis stops after one constructor."""
    return data.constructors[:1]


@mutant
@VALIDITY.rule("increasing")
def upper_bound_subtracted(t: Node, z: str) -> bool:
    """A variable is replaced by its upper bound even where it is subtracted."""
    return True


@mutant
@VALIDITY.rule("semidefinite")
def semidefinite_by_determinant(matrix: Exact) -> bool:
    """A matrix is semidefinite if its diagonal and its determinant are, as a 2×2 one is."""
    a = matrix.approximate()
    return bool(np.diagonal(a).real.min() >= 0 and np.linalg.det(a).real >= 0)


@mutant
@VALIDITY.rule("increasing")
def negative_factor_overlooked(t: Node, z: str) -> bool:
    """A product is taken to grow with each factor, even if the other is negative."""
    if isinstance(t, Arithmetic) and t.operator == "*":
        return all(increasing(factor, z) for factor in t.operands)
    return increasing(t, z)
