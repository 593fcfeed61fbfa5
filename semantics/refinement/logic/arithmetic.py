"""Sums and products of bounds, and what the form of one shows about its value."""

import functools
from collections.abc import Iterable

from semantics.core.nodes import Node
from semantics.cs import syntax as cs
from semantics.limits.extended import INFINITY
from semantics.refinement.logic.syntax import ZERO, Arithmetic, Conditional, Count, Probability


def total(terms: Iterable[cs.Term]) -> cs.Term:
    summands = [t for t in terms if t != ZERO]
    return functools.reduce(lambda a, b: Arithmetic("+", (a, b)), summands) if summands else ZERO


def product(terms: Iterable[cs.Term]) -> cs.Term:
    one = cs.Real(1.0)
    factors = [t for t in terms if t != one]
    if ZERO in factors:
        return ZERO
    return functools.reduce(lambda a, b: Arithmetic("*", (a, b)), factors) if factors else one


def increasing(t: Node, z: str) -> bool:
    """Whether the form of `t` shows it to be monotone and ω-continuous in the variable z."""
    if z not in t.fv:
        return True
    match t:
        case cs.Var():
            return True
        case cs.Add() | Arithmetic("+" | "min" | "max"):
            return all([increasing(part, z) for part in t.children()])  # noqa: C419
        case cs.Bary(left, fixed, right) | Conditional(fixed, left, right):
            return z not in fixed.fv and increasing(left, z) and increasing(right, z)
        case cs.Case(v, _, xs, match, y, default):
            matched = z in xs or increasing(match, z)
            return z not in v.fv and matched and (z == y or increasing(default, z))
        case Arithmetic("-", (a, b)):
            return z not in b.fv and increasing(a, z)
        case Arithmetic("/", (a, cs.Real(r))):
            return 0 < r < INFINITY and increasing(a, z)
        case Arithmetic("*", (a, b)):
            return nonnegative(t) and increasing(a, z) and increasing(b, z)
    return False


def nonnegative(t: Node) -> bool:
    """Whether the form of `t` shows it to lie in [0, ∞]."""
    match t:
        case cs.Var() | cs.Real() | Probability() | Count() | Arithmetic("sqrt" | "exp"):
            return True
        case Arithmetic("^", (base, _)):
            return nonnegative(base)
        case cs.Add() | Arithmetic("+" | "*" | "/" | "min" | "max"):
            return all([nonnegative(part) for part in t.children()])  # noqa: C419
        case cs.Bary(left, _, right):
            return nonnegative(left) and nonnegative(right)
        case cs.App(fn):
            return nonnegative(fn)
    return False
