"""Bugs in what the prover trusts besides the rules of figure 9."""

import math
from fractions import Fraction

from semantics.cs import syntax as cs
from semantics.exact.extended import Extended
from semantics.exact.numbers import Exact
from semantics.prover.trusted.kernel import Kernel
from semantics.prover.trusted.validity.theory import VALIDITY
from semantics.refinement.logic.syntax import Context, RType
from semantics.refinement.rules.judgments import Instance, Typing
from semantics.refinement.rules.typing import REFINING
from theorems.framework.mutation import mutant


@mutant
@VALIDITY.rule("constant")
def constants_rounded(r: float) -> Extended:
    """A constant is read as the nearest float."""
    return Exact.of(Fraction(float(r))) if r < math.inf else r


@mutant
@REFINING.rule("spec")
def specialisation_unchecked(
    k: Kernel, theta: Context, t: cs.Term, other: cs.Term, s: RType, folds: object
) -> Instance:
    """Whatever the specialiser is said to have made of T is taken for T."""
    return Instance([Typing(theta, other, s)], s)
