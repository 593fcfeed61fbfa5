"""Formulae with every connective and much arithmetic, of which nobody has worked out the truth.

They speak of numbers only. Those that are sampled are exact in floating point, so that rounding
does not decide a comparison.
"""

from collections.abc import Sequence

from generators.refinement.reasoning.author import Author
from generators.refinement.reasoning.scopes import real
from semantics.cs import syntax as cs
from semantics.limits.extended import INFINITY
from semantics.refinement.logic.syntax import (
    And,
    Arithmetic,
    Compare,
    Conditional,
    Formula,
    Implies,
    Not,
    Or,
)

_NUMBERS = (0, 1, 1, 2, 4, 0.5, INFINITY)
_OPERATORS = ("+", "+", "+", "-", "-", "*", "*", "/", "min", "max")


def guess(a: Author, variables: Sequence[cs.Term], size: int) -> Formula:
    kind = a.choose.unit()
    if size > 1 and kind < 0.3:
        parts = [guess(a, variables, size // 2) for _ in range(2)]
        return a.choose.pick((And, Or, Implies))(*parts)
    first = a.choose.integer(0, size)
    sides = arithmetic(a, variables, first), arithmetic(a, variables, size - first)
    phi = Compare(a.choose.pick(("<=", "<=", "<", "=")), *sides)
    return Not(phi) if kind > 0.85 else phi


def arithmetic(a: Author, variables: Sequence[cs.Term], size: int) -> cs.Term:
    """Each operator has a variable below it, or it would be worked out when a file is read."""
    if size <= 0:
        return a.choose.pick([*variables, real(a.choose.pick(_NUMBERS))])
    left = arithmetic(a, variables, size - 1) if size > 1 else a.choose.pick(variables)
    right, kind = arithmetic(a, variables, 0), a.choose.unit()
    if kind < 0.1:
        return Conditional(guess(a, variables, 0), left, right)
    operator = a.choose.pick(_OPERATORS)
    if operator == "/" and right == real(0):
        return Arithmetic("^", (left, real(2)))
    return Arithmetic(operator, (right, left) if kind > 0.7 else (left, right))
