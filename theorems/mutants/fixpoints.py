"""Bugs in least fixed points."""

from collections.abc import Callable, Hashable
from typing import Any

import attrs
import numpy as np

from semantics.cs import fixpoints
from semantics.cs.domains import Closure, Fixpoint, Meaning, Valuation
from semantics.cs.interpreter import DENOTATION, FIXPOINTS, Interpreter
from semantics.cs.syntax import Letrec
from semantics.limits.data import Data
from semantics.limits.extended import INFINITY
from semantics.quantum.states import State
from theorems.framework.mutation import mutant


def _call(d: Interpreter, f: Fixpoint, identify: Callable[[Any], Hashable]) -> Hashable:
    """`same_call`, with another way to compare the arguments."""
    return fixpoints.same_call.body(d, attrs.evolve(f, args=())), *map(identify, f.args)


@mutant
@DENOTATION.rule(Letrec)
def hundred_iterates_suffice(d: Interpreter, t: Letrec, rho: Valuation) -> Any:
    """The hundredth Kleene iterate is taken for the limit."""
    return Fixpoint(t, rho, 100 if d.iterate is None else d.iterate)


@mutant
@DENOTATION.rule(Letrec)
def iterate_off_by_one(d: Interpreter, t: Letrec, rho: Valuation) -> Any:
    """The n-th iterate is Φⁿ⁺¹(⊥), which only an infinite-state program shows."""
    return Fixpoint(t, rho, None if d.iterate is None else d.iterate + 1)


@mutant
@FIXPOINTS.rule("unfold")
def iterates_start_at_infinity(d: Interpreter, call: Fixpoint) -> Any:
    """Iteration starts from an infinite cost, and so heads for the greatest fixed point."""
    return d.kost.add(INFINITY, d.kost.bottom) if call.n == 0 else fixpoints.unfold.body(d, call)


@mutant
@FIXPOINTS.rule("unfold")
def outer_variable_hides_argument(d: Interpreter, call: Fixpoint) -> Any:
    """An outer variable of the same name hides the argument of a recursive function."""
    t = call.code
    shadowed = (call.rho[t.x], *call.args[1:]) if t.x in call.rho else call.args
    return fixpoints.unfold.body(d, attrs.evolve(call, args=shadowed))


@mutant
@FIXPOINTS.rule("unfold")
def later_arguments_reversed(d: Interpreter, call: Fixpoint) -> Any:
    """A recursive function of three or more arguments gets the later ones backwards."""
    return fixpoints.unfold.body(d, attrs.evolve(call, args=(call.args[0], *call.args[:0:-1])))


@mutant
@FIXPOINTS.rule(Fixpoint)
def calls_ignore_continuation(d: Interpreter, f: Fixpoint) -> Any:
    """Calls with the same first argument are one unknown, as if all were tail calls."""
    return fixpoints.same_call.body(d, attrs.evolve(f, args=f.args[:1]))


@mutant
@FIXPOINTS.rule(Fixpoint)
def calls_ignore_free_variables(d: Interpreter, f: Fixpoint) -> Any:
    """Calls of the same code on the same arguments are one unknown."""
    return id(f.code), f.n, *[d.identify(arg) for arg in f.args]


@mutant
@FIXPOINTS.rule(Fixpoint)
def calls_ignore_iterate(d: Interpreter, f: Fixpoint) -> Any:
    """Calls at different Kleene iterates are one unknown."""
    return fixpoints.same_call.body(d, attrs.evolve(f, n=None))


@mutant
@FIXPOINTS.rule(Fixpoint)
def calls_blind_to_conjugation(d: Interpreter, f: Fixpoint) -> Any:
    """Calls on small states are compared by the real parts of their density matrices."""

    def identify(v: Any) -> Hashable:
        if type(v) is not State or v.width > 4:
            return d.identify(v)
        return tuple(np.outer(v.amplitudes, v.amplitudes.conj()).real.round(11).ravel().tolist())

    return _call(d, f, identify)


@mutant
@FIXPOINTS.rule(Fixpoint)
def calls_see_list_heads_only(d: Interpreter, f: Fixpoint) -> Any:
    """Calls on lists are compared by the head and the length."""

    def identify(v: Any) -> Hashable:
        is_list = type(v) is Data and v.c == "qcons"
        return (d.identify(v.args[0]), v.size) if is_list else d.identify(v)

    return _call(d, f, identify)


@mutant
@FIXPOINTS.rule(Closure)
def captured_values_unordered(d: Interpreter, f: Closure) -> Any:
    """Closures are compared by the set of what they capture, not by which variable holds what."""
    return id(f.code), frozenset([d.identify(f.rho[x]) for x in f.code.fv])


@mutant
@FIXPOINTS.rule(Closure)
def captured_functions_ignored(d: Interpreter, f: Closure) -> Any:
    """Closures are compared by the data that they capture, and not by the functions."""
    held = [f.rho[x] for x in f.code.fv]
    return id(f.code), *[d.identify(v) for v in held if not isinstance(v, Closure | Fixpoint)]


@mutant
@FIXPOINTS.rule(Closure)
def closures_compared_by_code(d: Interpreter, f: Closure) -> Any:
    """Closures with the same code are the same."""
    return id(f.code)


@mutant
@FIXPOINTS.rule(Meaning)
def branches_compared_by_code(d: Interpreter, m: Meaning) -> Any:
    """Branches with the same code are one unknown."""
    return id(m.term)
