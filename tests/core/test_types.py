"""A type with no parts is one object, however it was come by."""

import copy
import pickle

import attrs

from semantics.core.types import NAT, Basic, Q
from semantics.cs.syntax import K, Sort
from semantics.source.syntax import AFFINE, Arrow


def test_equal_atoms_are_equal_by_any_route():
    assert (
        Basic("Q", True)
        == Basic(quantum=True, name="Q")
        == attrs.evolve(NAT, name="Q", quantum=True)
    )
    for ty in (Q, K, Arrow(Q, AFFINE, NAT)):
        assert {ty} == {copy.deepcopy(ty)} == {pickle.loads(pickle.dumps(ty))}


def test_atoms_differ_by_their_class_and_by_each_field():
    assert len({Q, Basic("Q"), Sort("Q")}) == 3
    assert Q.quantum
