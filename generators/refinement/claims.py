"""Types for a given term that are nearly true of it: just so, or just not.

A random type is far from the truth, where the soundest and the least sound rules say the same.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from generators.choices import Choose
from generators.refinement.trees import real
from generators.refinement.types import Logic, over
from semantics.core.binding import substitute
from semantics.core.nodes import subterms
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.limits.data import natural
from semantics.prover.search.checking.checker import Checker
from semantics.prover.search.checking.instances import upper_bound
from semantics.prover.trusted.kernel import Kernel
from semantics.quantum.states import State
from semantics.refinement.logic.arithmetic import product, total
from semantics.refinement.logic.formation import simply_typed
from semantics.refinement.logic.interpretation import number
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import (
    INFINITE,
    TRUE,
    ZERO,
    And,
    Binding,
    Compare,
    Context,
    Dependent,
    Exists,
    Expectation,
    Formula,
    Implies,
    Not,
    Or,
    Probability,
    Refined,
    RType,
)
from semantics.refinement.rules.judgments import Derivation, Judgment, Valid

MARGINS = (1e-1, 1e-3, 1e-6)
"""How far a bound is from the truth, relative to its size."""

ATTEMPTS = 6

_HUGE = 1000.0
"""The finite bound that is tried where the truth is ∞."""

_DIGITS = 12


class Trusting(Kernel):
    """It takes each Θ ⊨ φ for granted."""

    def premises(self, step: Derivation) -> list[Judgment]:
        return [] if isinstance(step.conclusion, Valid) else super().premises(step)


def claim(g: Logic, theta: Context, t: cs.Term, sort: Type, side: int) -> RType:
    """A type with random binders. Its result is meant to be true if `side` is 1, false if it is
    −1, and on the very edge if it is 0."""
    for _ in range(ATTEMPTS):
        parameters, base = g.parameters(theta.skeleton, sort, assumed=False)
        inner = theta.extended(*[Binding(x, s) for _, x, s in parameters])
        if not parameters or inhabited(g, inner):
            break
    theta = inner
    t = cs.apply(t, *[cs.Var(x) for form, x, _ in parameters if form is Dependent])
    result = None
    if side >= 0 and g.choose.chance(0.7):
        result = synthesised(Trusting(g.calculus, g.signature, g.structure), theta, t, base)
    return over(parameters, result or _fitted(g, theta, t, base, side))


def inhabited(g: Logic, theta: Context) -> bool:
    """Whether some sample satisfies Θ. Otherwise no claim under it could be decided."""
    with contextlib.suppress(Exception):
        return any(g.inhabitants.valuations(theta))
    return False


def synthesised(kernel: Trusting, theta: Context, t: cs.Term, base: Type) -> RType | None:
    """The most that the rules under test say of T. Samples could not refute an ∃, so it goes."""
    with contextlib.suppress(Exception):  # a refusal, or a fault that checking will meet again
        s = Checker(kernel).synthesise(theta, t, base).type
        if not any(isinstance(phi, Exists) for phi in subterms(s)):
            return s
        if isinstance(s, Refined) and (bound := upper_bound(s.z, s.formula)):
            s = Refined(s.z, base, Compare("<=", cs.Var(s.z), bound))
            simply_typed(kernel.calculus, kernel.signature, theta.skeleton, s, base)
            return s
    return None


def _fitted(g: Logic, theta: Context, t: cs.Term, base: Type, side: int) -> RType:
    """{Z | M(Z) ≤ E + r}, or with ≥, for the r that the denotation gives on samples."""
    d, z = g.inhabitants.d, g.name()
    measure, upper = g.measure({z: base}, z), side > 0 or g.choose.chance(0.5)

    def measured(rho: Valuation) -> float:
        return number(d, d.denote(measure, {z: d.denote(t, rho)}))

    try:
        valuations = [rho for rho, _ in g.inhabitants.valuations(theta)]
        guide = _guide(g, theta, t, measure, lambda x, v: measured({**valuations[0], x: v}))
        pairs = [(measured(rho), number(d, d.denote(guide, rho))) for rho in valuations]
    except Exception:  # no sample, a spent budget, or a fault that checking will meet again
        return Refined(z, base, TRUE)
    gaps = [v - e for v, e in pairs if not math.isnan(v - e)] or [0.0]
    scale = max([abs(v) for v, _ in pairs if math.isfinite(v)], default=0)
    r = _beside(g.choose, (max if upper else min)(gaps), side if upper else -side, scale)
    bound = total([guide, real(r)])
    small, large = (measure, bound) if upper else (bound, measure)
    return Refined(z, base, _spelt(g, {z: base}, small, large, side))


def _guide(
    g: Logic, theta: Context, t: cs.Term, measure: cs.Term, at: Callable[[str, Any], float]
) -> cs.Term:
    """The part of a bound that varies: the term itself, an interpolation, any expression, none."""
    sorts, forms = theta.skeleton, {type(s) for s in subterms(t)}
    varying = [x for x, s in sorts.items() if x in t.fv and s in (Q, NAT)]
    if varying and g.choose.chance(0.9 if cs.Letrec in forms else 0.1):
        return interpolated(varying[-1], sorts[varying[-1]], lambda v: at(varying[-1], v))
    plain = cs.Letrec not in forms and not any(isinstance(sorts[x], cs.Arrow) for x in t.fv)
    if plain and (isinstance(measure, cs.Var) or isinstance(t, cs.Value)) and g.choose.chance(0.3):
        return substitute(measure, dict.fromkeys(measure.fv, t))
    return g.expression(sorts, g.choose.integer(1, 3)) if g.choose.chance(0.2) else ZERO


def _beside(choose: Choose, r: float, direction: int, scale: float) -> float:
    if math.isinf(r):
        return r if r > 0 and not direction else math.copysign(_HUGE, r)
    if not direction and abs(r - round(r, 2)) > 10**-_DIGITS:  # its edge cannot be written
        direction = choose.pick((1, -1))
    return float(f"{r + direction * choose.pick(MARGINS) * (scale or 1):.{_DIGITS}g}")


def _spelt(g: Logic, theta: dict[str, Type], small: cs.Term, large: cs.Term, side: int) -> Formula:
    """small ≤ large, in one of the ways that it may be put. On the edge, its neighbours too."""
    relation = g.choose.pick(("<=", "<", "<", "=") if side == 0 else ("<=", "<=", "<=", "<"))
    phi: Formula = Compare(relation, small, large)
    form = g.choose.weighted([(12, Compare), (1, Not), (1, And), (1, Or), (1, Implies)])
    if form is Not:
        return Not(Compare({"<=": "<", "<": "<=", "=": "="}[relation], large, small))
    return phi if form is Compare else form(*(g.atom(theta, 1), phi)[:: g.choose.pick((1, -1))])


def interpolated(x: str, base: Type, at: Callable[[Any], float]) -> cs.Term:
    """a + b·X for a natural, and tr(A, X) for a state, through the values that a few give."""
    if base == NAT:
        first, *later = _rounded([at(natural(n)) for n in range(4)])
        if math.isinf(first + sum(later)):
            return INFINITE
        (slope,) = _rounded([max(0, *[(v - first) / (n + 1) for n, v in enumerate(later)])])
        return total([real(first), product([real(slope), cs.Var(x)])])
    h = math.sqrt(0.5)
    a, d, re, im = _rounded([at(State.of(psi)) for psi in ([1, 0], [0, 1], [h, h], [h, h * 1j])])
    b = complex(*_rounded([re - (a + d) / 2, (a + d) / 2 - im]))
    if b and math.isfinite(a + d + re + im):
        matrix = np.array([[a, b], [b.conjugate(), d]], dtype=np.complex128)
        return Expectation(Observable(matrix, (1,)), (cs.Var(x),))
    if a == d:
        return real(a)
    return total([product([real(r), Probability(i, cs.Var(x))]) for i, r in enumerate((a, d))])


def _rounded(numbers: Sequence[float]) -> list[float]:
    return [round(r, _DIGITS - 2) + 0.0 for r in numbers]
