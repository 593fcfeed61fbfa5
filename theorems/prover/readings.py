"""What the prover makes of each part of a formula, against the model, at one valuation.

A mistake here shows in any formula that reaches it, and not only in one that it makes provable.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from flint import acb, arb

from generators.edit import sites
from oracles.prover import model
from oracles.prover.values import Sorts, small, term
from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import Node, subterms
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import STRUCTURES
from semantics.limits.data import Data
from semantics.prover.trusted.chains import Constants
from semantics.prover.trusted.validity.forms import INFINITE_ATOM, Form, Summand, inputs_of
from semantics.prover.trusted.validity.inequalities import entries
from semantics.prover.trusted.validity.semidefinite import surplus
from semantics.prover.trusted.validity.sequences import lower_bound
from semantics.prover.trusted.validity.theory import INTERNAL, Theory, Unsupported
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.interpretation import number
from theorems.prover.points import Point, Uncovered, ball

_LONGEST_NUMERAL = 8
_ROUNDING = Fraction(1, 10**59)
_NUMBERS = logic.Expression | cs.Bary | cs.Add
_POLYNOMIAL = (
    *(cs.Var, cs.Con, cs.Case, cs.Real, cs.Add, cs.Bary, cs.Ket, cs.Unitary, cs.Collapse),
    *(cs.Tensor, logic.Count, logic.Probability, logic.Expectation),
)


def readings(
    theory: Theory, sorts: Sorts, phi: logic.Formula, points: Sequence[model.Valuation]
) -> Iterator[tuple[Node, model.Valuation, bool]]:
    """Parts of φ at points ρ, each with whether its form or truth value in the region of ρ is what
    it means at ρ; and at the first, with whether a refutation would work it out rightly. Each state
    is worked out too, from the widest inputs, since a number sees only a few of its qubits."""
    for part, rho in itertools.product(_parts(phi), points):
        with contextlib.suppress(Unsupported, OutOfBudget):
            try:
                yield part, rho, _agrees(Point(theory, sorts, part, rho), part, rho)
            except Uncovered:
                yield part, rho, False
    rho = points[0]
    constants, values = Constants(theory), {x: term(v) for x, v in rho.items()}
    for part in _parts(phi):
        with contextlib.suppress(Unsupported, OutOfBudget):
            if isinstance(closed := substitute(part, values), logic.Formula):
                yield part, rho, constants.holds(closed) == model.holds(part, rho)
            else:
                yield part, rho, _equal(ball(constants.number(closed)), model.number(part, rho))
    widest = max(small(theory.signature, Q), key=lambda psi: psi.width)
    wide = {x: widest if sorts[x] == Q else v for x, v in rho.items()}
    for v in [t for t in _in_scope(phi) if isinstance(t, cs.Unitary | cs.Collapse | cs.Tensor)]:
        with contextlib.suppress(Unsupported, OutOfBudget):
            closed = substitute(v, {x: term(wide[x]) for x in v.fv})
            yield (
                v,
                wide,
                model.same_state(ball(constants.register(closed).kraus), model.denote(v, wide)),
            )
    yield from [(t, rho, False) for t in _in_scope(phi) if _miscomputed(theory, t, rho, values)]


def _agrees(point: Point, t: Any, rho: model.Valuation) -> bool:
    if isinstance(t, logic.Formula):
        with contextlib.suppress(Unsupported):
            return point.answer(lambda linear: linear.decide(t)) == model.holds(t, rho)
        if not isinstance(t, logic.Compare) or t.relation == "=":
            raise Unsupported("it is neither settled by a region nor an inequality")
        return _is_surplus(point, *point.answer(lambda linear: [*map(linear.form, t.children())]))
    try:
        form = point.answer(lambda linear: linear.form(t))
    except Unsupported:
        if _is_polynomial(t, point.region.sorts):
            return False
        raise
    lossy = point.opaque and _is_polynomial(t, point.region.sorts)
    return not lossy and _is_meant(point, form, model.number(t, rho))


@model.precisely
def _is_meant(point: Point, form: Form, meant: model.Number) -> bool:
    values = [point.summand(s) for s in form]
    infinite = {x for x in values if isinstance(x, float)}
    meaning = all(_equal(x, meant) for x in infinite or [sum(values, acb(0))])
    return meaning and all(map(_as_described, form, values, strict=True))


@model.precisely
def _is_surplus(point: Point, left: Form, right: Form) -> bool:
    """Whether the polynomial that must be positive is right − left, less what is known to be;
    and whether the series and the entries that are tested in its place are no greater."""
    right_values = [(s, point.summand(s)) for s in right]
    values = [-point.summand(s) for s in left]
    values += [x for s, x in right_values if s.linear or not s.positive]
    if any(isinstance(x, float) for x in values) or any(
        INFINITE_ATOM in s.monomial for s in left + right
    ):
        raise Unsupported("a side may be infinite")
    gap, p = sum(values, acb(0)), surplus(left, right, point.region.widths)
    if not p:
        return p is not None and not gap.real < 0
    widths = inputs_of(left + [s for s in right if s.linear], point.region.widths)
    low = lower_bound(p)
    steady = all(n.base is None or ball(n.base).real > 0 for m in low for n in m)
    least = point.polynomial(low, widths)
    below = steady and not least.real > gap.real and _equal(point.series(low, widths), least)
    # An expectation lies between the least and the greatest entry of a diagonal matrix.
    ends = [point.number(goal.right) - point.number(goal.left) for goal in entries(p) or ()]
    outside = ends and (all(x > gap.real for x in ends) or all(x < gap.real for x in ends))
    return below and not outside and _equal(point.polynomial(p, widths), gap)


def _miscomputed(theory: Theory, t: Any, rho: model.Valuation, values: Any) -> bool:
    """Whether figure 10 in floating point, by which samples are judged, errs on an expression in
    which no rounding can grow."""
    if isinstance(t, logic.Formula) and all(_unrounded(s, rho) for s in subterms(t)):
        t = logic.Conditional(t, cs.Real(1.0), logic.ZERO)
    elif not isinstance(t, logic.Probability | logic.Expectation | logic.Count):
        return False
    d = Interpreter(theory.calculus, theory.calculus[STRUCTURES][theory.structure])
    with contextlib.suppress(OutOfBudget):
        found = number(d, d.denote(t, {x: d.denote(values[x], {}) for x in t.fv}))
        return not math.isclose(found, float(model.number(t, rho)), abs_tol=1e-12)
    return False


def _unrounded(t: Node, rho: model.Valuation) -> bool:
    """Whether floats do this node exactly, if they do its operands."""
    values = [rho.get(x, 0.0) for x in t.fv]
    match t:
        case cs.Real(r):
            return type(r) is float and 2 * r in range(1000)
        case logic.Arithmetic("+"):
            return all(isinstance(v, Data) for v in values)
        case logic.Compare():
            return all(map(_is_classical, values))
    return isinstance(t, logic.Formula | cs.Var | cs.Con)


def truths(
    sorts: Sorts, phi: logic.Formula, *points: model.Valuation
) -> tuple[Sorts, list[logic.Formula]]:
    """What holds at each point, which gets its own copy of the variables."""
    copies: dict[str, Type] = {}
    facts: list[logic.Formula] = []
    for i, rho in enumerate(points):
        names = {x: f"{x}{INTERNAL}{i}" for x in sorts}
        copies |= {names[x]: sort for x, sort in sorts.items()}
        facts += _true_at(substitute(phi, names), {names[x]: v for x, v in rho.items()})
    return copies, facts


def _true_at(phi: logic.Formula, rho: model.Valuation) -> Iterator[logic.Formula]:
    """Of each variable, and of each atom, number and datum in φ."""
    for t in dict.fromkeys([*map(cs.Var, rho), *_in_scope(phi)]):
        with contextlib.suppress(OutOfBudget):
            if isinstance(t, logic.Compare | logic.Narrow):
                yield t if model.holds(t, rho) else logic.Not(t)
            elif isinstance(t, cs.Term):
                yield from _equations(t, model.denote(t, rho))


def _equations(t: cs.Term, v: Any) -> Iterator[logic.Formula]:
    if isinstance(v, Data) and v.c == "s" and v.size > _LONGEST_NUMERAL:
        v = Fraction(v.size - 1)
    if isinstance(v, arb):
        near = model.fraction(v)
        if model.order(model.number(term(near), {}), v):
            yield logic.Compare("<=", term(near - _ROUNDING), t)
            yield logic.Compare("<=", t, term(near + _ROUNDING))
            return
        v = near
    if _is_classical(v) and term(v) != t:
        yield logic.Compare("=", t, term(v))


def _is_classical(v: Any) -> bool:
    if isinstance(v, Data):
        return v.c == "s" or all(map(_is_classical, v.args))
    return isinstance(v, Fraction | float)


def _in_scope(phi: logic.Formula) -> list[Any]:
    """Its subterms that have no bound variable."""
    return [site.term for site in sites(phi) if site.term.fv.isdisjoint(site.bound)]


def _parts(phi: logic.Formula) -> list[Any]:
    """Its formulae and its numbers, each object once."""
    parts = [t for t in _in_scope(phi) if isinstance(t, logic.Formula | _NUMBERS)]
    return [t for t in {id(t): t for t in parts}.values() if not isinstance(t, logic.Iterate)]


def _is_ring_operation(t: Node) -> bool:
    return isinstance(t, logic.Arithmetic) and t.operator in ("+", "-", "*")


def _is_polynomial(t: Node, sorts: Sorts) -> bool:
    """Whether the prover must read it exactly: it is finite, and only adds and multiplies."""
    if any(not sorts[x].basic() for x in t.fv) or logic.INFINITE in subterms(t):
        return False
    return all(isinstance(s, _POLYNOMIAL) or _is_ring_operation(s) for s in subterms(t))


@model.precisely
def _equal(x: Any, meant: model.Number) -> bool:
    if isinstance(x, float) or isinstance(meant, float):
        return type(x) is type(meant) and x == meant
    return bool(x.overlaps(acb(meant)))


def _as_described(s: Summand, x: Any) -> bool:
    """Whether what a summand says of itself holds of its value."""
    if isinstance(x, float):
        return not s.finite and (x > 0 or not s.positive)
    return not s.positive or (x.imag.contains(0) and not x.real < 0)
