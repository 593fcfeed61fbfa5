"""Least fixed points: how a recursive call unfolds, and when two calls are the same unknown."""

from collections.abc import Hashable
from typing import Any

from semantics.cs.domains import Closure, Fixpoint, Meaning
from semantics.cs.interpreter import FIXPOINTS, Interpreter


@FIXPOINTS.rule("unfold")
def unfold(d: Interpreter, call: Fixpoint) -> Any:
    """lfp(Φ) = Φ(lfp(Φ)),  Φⁿ⁺¹(⊥) = Φ(Φⁿ(⊥))  and  Φ⁰(⊥) = ⊥"""
    if call.n == 0:
        return d.kost.bottom
    t, (x, *rest) = call.code, call.args
    f = Fixpoint(t, call.rho, None if call.n is None else call.n - 1)
    return d.call(d.denote(t.body, call.rho | {t.f: f, t.x: x}), *rest)


@FIXPOINTS.rule(Closure)
def same_closure(d: Interpreter, f: Closure) -> Hashable:
    """Functions are the same if their code is, and the values of its free variables are"""
    return id(f.code), *[d.identify(f.rho[x]) for x in f.code.fv]


@FIXPOINTS.rule(Fixpoint)
def same_call(d: Interpreter, f: Fixpoint) -> Hashable:
    """Calls are the same if the function, the iterate and the arguments are"""
    free = [d.identify(f.rho[x]) for x in f.code.fv]
    return id(f.code), f.n, *free, *[d.identify(arg) for arg in f.args]


@FIXPOINTS.rule(Meaning)
def same_branch(d: Interpreter, m: Meaning) -> Hashable:
    """Branches are the same if their code is, and the values of its free variables are"""
    return id(m.term), *[d.identify(m.rho[x]) for x in m.term.fv]
