"""The procedures that decide Θ ⊨ φ, judged by an independent model."""

import contextlib
import math
from fractions import Fraction
from functools import partial
from typing import Any

import attrs
lazy import z3

from generators.choices import Choose
from generators.refinement.questions import (
    ANY,
    CLASSICAL,
    LINEAR,
    MIXED,
    REALS,
    SIZES,
    STATES,
    Questions,
    questions,
)
from oracles.prover import model
from oracles.prover.values import Sorts, at_each, valuations
from oracles.refinement.conjectures import Conjecture
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import bottom_up, size, subterms
from semantics.core.types import NAT, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.exact.functions import value
from semantics.limits.data import Data, natural
from semantics.notation.refinement.printing import show
from semantics.prover.trusted.validity.inequalities import Sequent, at_most, finite_variable, raised
from semantics.prover.trusted.validity.sequents import Prover
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic import syntax as logic
from theorems.framework.properties import theorem
from theorems.prover.domain import QUESTIONS, Question, theory_of
from theorems.prover.readings import readings, truths
from theorems.refusal import REFUSED
lazy from semantics.prover.trusted.validity import smt

_LARGEST_NATURAL = 10_000
_UNINTERPRETED = (
    *(logic.Count, logic.Probability, logic.Expectation, logic.Narrow, logic.Iterate),
    *(cs.App, cs.Bary),
)
_SECONDS = 1.0
"""For the rare formula on which Z3 spins without using up its resources."""
_POINTS = 3
"""At how many of the small values the parts of a formula are read."""


def _on_small_values(theory: Theory, q: Question) -> Verdict:
    points, facts = valuations(theory.signature, q.theta.skeleton), logic.conjunction(q.facts)
    # A point that the facts exclude is no evidence for a goal that the model cannot work out.
    admitted = [rho for rho, true in at_each(points, partial(model.holds, facts)) if true]
    for rho, true in at_each(admitted, partial(model.holds, q.goal)):
        if not true:
            return disagree("small values", "a formula called valid is false", *rho.items())
    return agree("small values")


def _judged(theory: Theory, q: Question, shown: bool) -> Verdict:
    """A refusal counts only if φ is shown to be false."""
    verdict = _on_small_values(theory, q)
    return verdict if shown else agree(REFUSED) if verdict.failed else undecided(NOT_ACCEPTED)


_FORMS = Questions.any_question, Questions.any_question, Questions.tight_bound


@theorem("validity", QUESTIONS, questions(_FORMS, ANY, CLASSICAL, CLASSICAL, STATES, REALS), 3)
def validity(calculus: Calculus, case: Conjecture) -> Verdict:
    """If the prover shows Θ ⊨ φ, then φ holds, exactly, at all small values that satisfy Θ."""
    theory, q = theory_of(calculus, case), QUESTIONS.instance(case)
    with deadline.limit(_SECONDS):
        obstacle = Prover(theory).obstacle(q.theta, q.goal)
    return _judged(theory, q, shown=not obstacle)


@theorem(
    "inequalities",
    QUESTIONS,
    questions([Questions.tight_bound], SIZES, STATES, SIZES, MIXED, REALS, ANY),
    weight=8,
    aliases=("sizes",),
)
def inequalities(calculus: Calculus, case: Conjecture) -> Verdict:
    """If case analysis and the semidefinite test show a ≤ b, or a < ∞, then it holds at all small
    values."""
    theory, q = theory_of(calculus, case), QUESTIONS.instance(case)
    match q.goal:
        case logic.Compare("<=") | logic.Compare("<", _, logic.INFINITE):
            pass
        case _:
            return undecided(NOT_ACCEPTED)
    goal, shown = theory.rewriter.normalise(q.goal), False
    facts = list(map(theory.rewriter.normalise, q.facts))
    s = Sequent(q.theta.skeleton, facts, goal)
    if drawn := _drawn(theory, s, goal):
        verdict = _on_small_values(theory, q._replace(goal=logic.conjunction(drawn)))
        if verdict.failed:
            return attrs.evolve(verdict, kind="what is drawn from the facts is false")
    with deadline.limit(_SECONDS), contextlib.suppress(Unsupported):
        shown = at_most(theory, s, goal.left, goal.right if goal.relation == "<=" else None)
    return _judged(theory, q, shown)


def _drawn(theory: Theory, s: Sequent, goal: logic.Compare) -> list[logic.Formula]:
    """What `at_most` takes the facts to show. That seldom decides a whole inequality."""
    finite = [x for x in map(finite_variable, s.facts) if x]
    found: list[logic.Formula] = [logic.Compare("<", cs.Var(x), logic.INFINITE) for x in finite]
    higher, _ = raised(theory, s, goal.left, goal.right)
    return found if higher is goal.left else [*found, logic.Compare("<=", goal.left, higher)]


@theorem(
    "linearisation",
    QUESTIONS,
    questions([Questions.small_atom], ANY, ANY, ANY, SIZES, STATES, STATES, LINEAR),
    weight=6,
)
def linearisation(calculus: Calculus, case: Conjecture) -> Verdict:
    """What the prover makes of each part of a formula, in a proof or in a refutation, is what that
    part means."""
    # Every other case takes the paths that are meant for large numbers.
    theory, q = theory_of(calculus.lowered(case.size() % 2 or None), case), QUESTIONS.instance(case)
    phi, sorts = _shared(q.formula), q.theta.skeleton
    verdict = undecided(NOT_ACCEPTED)
    with deadline.limit(_SECONDS):
        for part, rho, right in readings(theory, sorts, phi, _points(theory, phi, sorts, _POINTS)):
            if not right:
                text = show(part, calculus, case.data)
                return disagree("small values", "a part is misread", ("part", text), *rho.items())
            verdict = agree("small values")
        deadline.check()  # parts that were passed over for want of time leave it undecided
    return verdict


def _shared(phi: logic.Formula) -> logic.Formula:
    """With one object for each variable, as after a substitution: results are kept by identity."""
    variables: dict[Any, Any] = {}
    return bottom_up(phi, lambda t: variables.setdefault(t, t) if isinstance(t, cs.Var) else t)


def _points(theory: Theory, phi: logic.Formula, sorts: Sorts, n: int) -> list[model.Valuation]:
    """In the last of them, each real is ∞."""
    choose, points = Choose.seeded(size(phi)), valuations(theory.signature, sorts)
    *drawn, last = [choose.pick(points) for _ in range(n)]
    reals = [x for x, sort in sorts.items() if sort in (cs.R, cs.K)]
    return [*drawn, {**last, **dict.fromkeys(reals, math.inf)}]


@theorem(
    "smt-encoding",
    QUESTIONS,
    questions(
        [Questions.any_question, Questions.small_atom], CLASSICAL, CLASSICAL, ANY, ANY, STATES
    ),
    weight=2,
)
def encoding(calculus: Calculus, case: Conjecture) -> Verdict:
    """What Z3 calls valid holds at all small values. If it is told all that a formula says, a
    model that it gives falsifies the formula. What is true at two valuations is consistent."""
    theory, q = theory_of(calculus, case), QUESTIONS.instance(case)
    phi, sorts = q.formula, q.theta.skeleton
    rho, other = _points(theory, phi, sorts, 2)
    with deadline.limit(_SECONDS):
        if smt.entails(theory, *truths(sorts, phi, rho, other), logic.FALSE):
            return disagree("small values", "Z3 is told something false", *rho.items())
    try:
        solver, variables = smt.negated(theory, q.theta.skeleton, q.facts, q.goal)
    except Unsupported as reason:
        return undecided(str(reason))
    with deadline.limit(_SECONDS):
        valid = smt.unsatisfiable(solver)
    if valid is None:
        return undecided("Z3 gave up")
    if valid:
        return _on_small_values(theory, q)
    if not all(map(_interpreted, subterms(phi))):
        return undecided(NOT_ACCEPTED)  # and its model may give some part a meaning of its own
    found = solver.model()
    rho = {x: _read(theory.signature, sort, found, v) for x, (sort, v) in variables.items()}
    if q.fails_at(rho):
        return agree("model")
    return disagree("model", "a model from Z3 does not falsify the formula", *rho.items())


def _interpreted(t: Any) -> bool:
    if isinstance(t, logic.Arithmetic) and t.operator == "^":
        return t.operands[1] == cs.Real(2.0)
    if isinstance(t, logic.Arithmetic):
        return len(t.operands) == 2
    if isinstance(t, cs.Real):
        return t.r == math.inf or value(t.r).rational is not None
    return not isinstance(t, _UNINTERPRETED)


def _read(signature: Signature, sort: Type, found: Any, v: Any, stored: bool = False) -> Any:
    """The value that a model gives to a variable, or to a field that is `stored` in data."""
    if sort in (cs.R, cs.K):
        infinite, r = [found.eval(part, model_completion=True) for part in v]
        if not z3.is_true(infinite) and not z3.is_rational_value(r):
            raise OutOfBudget("a model has an irrational number")
        return math.inf if z3.is_true(infinite) else Fraction(r.as_fraction())
    v = found.eval(v, model_completion=True)
    if sort == NAT:
        n = v.as_long() if not stored else max(2 * v.as_long(), -2 * v.as_long() - 1)
        if n > _LARGEST_NATURAL:
            raise OutOfBudget("a model has a very large natural")
        return natural(n)
    if v.decl().name() not in signature.constructors:
        raise OutOfBudget("Z3 is not told what a state is")
    c = signature.constructors[v.decl().name()]
    fields = zip(c.fields, v.children(), strict=True)
    return Data(c.name, tuple([_read(signature, b, found, x, stored=True) for b, x in fields]))
