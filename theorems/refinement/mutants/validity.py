"""Bugs in the procedures that decide Θ ⊨ φ."""

from collections.abc import Iterable

import numpy as np

from semantics.core.nodes import Node
from semantics.core.types import Constructor, DataType
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.validity.theory import VALIDITY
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
def basis_states_only(matrix: Amplitudes) -> bool:
    """A bound that holds of each basis state is taken to hold of their superpositions."""
    return bool(np.diagonal(matrix).real.min() >= 0)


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
