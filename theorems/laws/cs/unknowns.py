"""Solving for a least fixed point takes equal calls for one unknown. It must take no others."""

import itertools
from collections.abc import Iterator
from typing import Any

import attrs

from generators.programs import transparent_program
from oracles.meanings import ATTEMPTS, Meanings
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.cs import syntax as cs
from semantics.cs.domains import Closure, Fixpoint, Meaning
from semantics.cs.interpreter import FIXPOINTS
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.limits.data import Data
from semantics.program import Program
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_MOST_PARTS = 4
_XS = [f"x{i}" for i in range(_MOST_PARTS)]
_ALL = cs.Observe(cs.Con("c", tuple(map(cs.Var, _XS))))
_HOLDING, _THROUGH = cs.Lam("_", _ALL), cs.Lam("y", cs.App(cs.Var("k"), cs.Var("y")))
_LOOP = cs.Letrec("f", "_", _ALL)
_TAKING = cs.Letrec("f", _XS[0], cs.lambdas(_XS[1:], _ALL))


@theorem("unknowns", PROGRAMS, transparent_program, weight=16)
def unknowns(calculus: Calculus, program: Program) -> Verdict:
    """Two results that differ are told apart wherever their parts are: in a closure, in a function
    that a closure holds, in a branch, and free in a call or as its arguments."""
    m = Meanings(calculus, program, calculus[STRUCTURES][OBSERVANT], ATTEMPTS[0])
    values = [_parts(m.embed(v)) for _, v in m.limit().results]
    pairs = [(v, w) for v, w in itertools.combinations(values, 2) if v != w]
    for v, w in pairs:
        for (where, one), (_, other) in zip(_holders(v), _holders(w), strict=True):
            form: type = type(one)
            rule = calculus[FIXPOINTS][form]
            if rule(m.interpreter, one) == rule(m.interpreter, other):
                sides = (where, v), ("and", w)
                verdict = disagree("compared", "two unknowns that differ are taken for one", *sides)
                return attrs.evolve(verdict, suspects=(FIXPOINTS.rule(form)(rule).name,))
    return agree("compared") if pairs else undecided(NOT_ACCEPTED)


def _parts(value: Any) -> list[Any]:
    operands = value.args if isinstance(value, Data) else ()
    return [*(operands if operands[1:] else [value]), *[Data("0")] * _MOST_PARTS][:_MOST_PARTS]


def _holders(parts: list[Any]) -> Iterator[tuple[str, Any]]:
    rho = dict(zip(_XS, parts, strict=True))
    yield "in a closure", Closure(_HOLDING, rho)
    yield "in a closure's function", Closure(_THROUGH, {"k": Closure(_HOLDING, rho)})
    yield "in a branch", Meaning(_ALL, rho)
    yield "free in a call", Fixpoint(_LOOP, rho, None, (Data("0"),))
    yield "as arguments", Fixpoint(_TAKING, {}, None, tuple(parts))
