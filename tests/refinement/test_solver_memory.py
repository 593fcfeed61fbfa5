import gc

import z3

from semantics.core.types import QLIST, Signature
from semantics.cs.syntax import Con, Var
from semantics.paper import PAPER
from semantics.prover.trusted.validity.smt import entails
from semantics.prover.trusted.validity.theory import Theory
from semantics.refinement.logic.syntax import Compare


def test_a_context_of_z3_does_not_wait_for_the_cycle_collector():
    """A worker seldom runs that, and each context is large."""

    def contexts():
        return sum(type(x) is z3.Context for x in gc.get_objects())

    theory, goal = Theory(PAPER, Signature(PAPER), "cost"), Compare("=", Var("l"), Con("qnil"))
    gc.disable()
    try:
        before = contexts()
        assert entails(theory, {"l": QLIST}, [], goal) is False
        assert contexts() == before
    finally:
        gc.enable()
