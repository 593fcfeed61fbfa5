"""Claims on source programs, with bounds that are read off a few runs."""

from collections.abc import Callable
from typing import Any

import attrs

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.refinement.claims import MARGINS, interpolated
from generators.refinement.trees import real
from generators.source.generator import Generator
from oracles.refinement.conjectures import Conjecture, about
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, Basic, Q
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.refinement.claims import Quantity, usual_continuation
from semantics.refinement.logic.arithmetic import product
from semantics.refinement.logic.syntax import (
    Binding,
    Context,
    Narrow,
    Refined,
    at_most,
    unrefined,
)
from semantics.source.syntax import Tick

Run = Callable[[Calculus, Quantity, Valuation], float]
"""The quantity at these inputs, or a lower bound on it."""

_X = "x"
_KINDS = ("cost", "cost", "value", "probability")
_FOCUS = ("branch", "branch", "inspect", "call", "loop", "fold")
_ONE_QUBIT = Refined("z", Q, Narrow(cs.Var("z"), 1))
_DOMAINS = (None, _ONE_QUBIT, _ONE_QUBIT, unrefined(Q), unrefined(NAT))
"""Runs on one qubit say nothing of wider states, so for all of Q the bound is a guess."""


def bounded_program(run: Run) -> Callable[[Choose, Calculus, Options], Conjecture]:
    """∀x. kind(t) ≤ bound, where the bound is just above or just below what the runs show."""

    def generate(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
        domain, kind = choose.pick(_DOMAINS), choose.pick(_KINDS)
        theta = Context((Binding(_X, domain),) if domain else ())
        base: Any = theta.skeleton.get(_X)
        quantity = _quantity(choose, calculus, options, kind, base)
        if base:
            truth = interpolated(_X, base, lambda v: run(calculus, quantity, {_X: v}))
        else:
            truth = real(run(calculus, quantity, {}))
        factor = 1 + choose.pick((1, -1)) * choose.pick(MARGINS)
        bound = product([real(factor), truth])
        return Conjecture(about(theta, quantity, at_most(bound)), (quantum.state(choose),))

    return generate


def _quantity(
    choose: Choose, calculus: Calculus, options: Options, kind: str, base: Basic | None
) -> Quantity:
    focus = choose.pick(_FOCUS)
    g = Generator(choose, calculus, attrs.evolve(options, focus=(focus,)), data=())
    size = min(options.size, g.grammar.productions[focus].needs + choose.integer(0, 4))
    result = {"cost": g.basic_type(), "value": choose.pick((Q, NAT))}.get(kind) or BOOL
    scope = g.assume((), _X, base, base.duplicable()) if base else ()
    t = g.term(scope, result, size)
    t = Tick(t) if kind == "cost" and choose.chance(0.5) else t
    k = usual_continuation(kind, result) or cs.Lam("y", cs.Bary(real(0.5), cs.Var("y"), real(2)))
    return Quantity(kind, t, {_X: base} if base else {}, k)
