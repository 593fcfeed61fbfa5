"""Claims on source programs, with bounds that are read off a few runs."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture, about
from generators.refinement.reasoning.author import MARGINS, plus, times
from generators.refinement.reasoning.scopes import Range, real
from generators.source import recursion
from generators.source.generator import Generator
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, Basic, Q
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.limits.data import Data
from semantics.quantum.states import State
from semantics.refinement.claims import Quantity, usual_continuation
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import (
    INFINITE,
    ZERO,
    Binding,
    Context,
    Expectation,
    Probability,
    at_most,
)
from semantics.source.syntax import Tick

Run = Callable[[Calculus, Quantity, Valuation], float]
"""The quantity at these inputs, or a lower bound on it."""

_X = cs.Var("x")
_KINDS = ("cost", "cost", "value", "probability")
_ROOM_TO_RECURSE = 20
_TOO_LOW = 0.3
_WEIGHTS = {"tick": 3, "branch": 4, "inspect": 3}


def bounded_program(run: Run) -> Callable[[Choose, Calculus, Options], Conjecture]:
    """∀x. kind(t) ≤ bound, where the bound is the truth as far as the runs show, or just below."""

    def generate(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
        base, kind = choose.pick((Q, Q, NAT, None)), choose.pick(_KINDS)
        quantity = _quantity(choose, calculus, options, kind, base)
        # Runs on one qubit say nothing of wider states, so without the limit it is a guess.
        limits = Range(base or Q, high=1 if base == Q and choose.chance(0.8) else None)
        bound = _FITS[base](lambda v: run(calculus, quantity, {_X.name: v} if base else {}))
        if choose.chance(_TOO_LOW):
            bound = times(real(1 - choose.pick(MARGINS)), bound)
        theta = Context((Binding(_X.name, limits.type),) if base else ())
        return Conjecture(about(theta, quantity, at_most(bound)), (quantum.state(choose),))

    return generate


def _quantity(
    choose: Choose, calculus: Calculus, options: Options, kind: str, base: Basic | None
) -> Quantity:
    weights = {name: factor * options.weights.get(name, 1) for name, factor in _WEIGHTS.items()}
    options = attrs.evolve(options, weights={**options.weights, **weights})
    g = Generator(choose, calculus, options, data=())
    result = {"cost": g.basic_type(), "value": choose.pick((Q, NAT))}.get(kind) or BOOL
    scope = g.assume((), _X.name, base, base.duplicable()) if base else ()
    size = choose.integer(2, max(2, options.size // 4))
    t = None
    if options.size >= _ROOM_TO_RECURSE and choose.chance(0.25):
        t = choose.pick((recursion.loop, recursion.fold)).body.build(g, scope, result, size)
    t = t or g.term(scope, result, size)
    if kind == "cost" and choose.chance(0.3):
        t = Tick(t)
    k = usual_continuation(kind, result) or cs.Lam("y", cs.Bary(real(0.5), cs.Var("y"), real(2)))
    return Quantity(kind, t, {_X.name: base} if base else {}, k)


def _constant(at: Callable[[None], float]) -> cs.Term:
    return real(at(None))


def _line(at: Callable[[Data], float]) -> cs.Term:
    """a + b·X, through the value at 0 and above those at 1, 2 and 3"""
    n, values = Data("0", ()), []
    for _ in range(4):
        values.append(at(n))
        n = Data("s", (n,))
    if not math.isfinite(sum(values)):
        return INFINITE
    slope = max([(v - values[0]) / i for i, v in enumerate(values) if i])
    return plus(real(values[0]), times(real(slope), _X) if slope > 1e-12 else ZERO)


def _observable(at: Callable[[State], float]) -> cs.Term:
    """tr(A, X), which on one qubit four runs determine"""
    h = math.sqrt(0.5)
    a, d, x, y = [at(State.of(psi)) for psi in ([1, 0], [0, 1], [h, h], [h, h * 1j])]
    if not math.isfinite(a + d + x + y):
        return plus(times(real(a), Probability(0, _X)), times(real(d), Probability(1, _X)))
    b = complex(x - (a + d) / 2, (a + d) / 2 - y)
    if abs(b) > 1e-12:
        matrix = np.array([[a, b], [b.conjugate(), d]], dtype=np.complex128)
        return Expectation(Observable(matrix, (1,)), (_X,))
    excess = times(real(abs(a - d)), Probability(int(d > a), _X))
    return plus(real(min(a, d)), excess if abs(a - d) > 1e-12 else ZERO)


_FITS: dict[Basic | None, Callable[..., cs.Term]] = {None: _constant, NAT: _line, Q: _observable}
