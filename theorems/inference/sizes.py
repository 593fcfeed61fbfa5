"""Comparisons and powers of sizes, which the kernel decides by cases and by differences."""

import math
from fractions import Fraction

from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, Signature
from semantics.cs import syntax as cs
from semantics.exact.numbers import Exact
from semantics.refinement.claims import Claim
from semantics.refinement.logic.arithmetic import total
from semantics.refinement.logic.syntax import (
    ZERO,
    Arithmetic,
    Binding,
    Compare,
    Conditional,
    Context,
    Refined,
    unrefined,
)
from semantics.refinement.logic.written import constant
from semantics.refinement.rules.judgments import Typing
from theorems.framework.properties import theorem
from theorems.prover.formulae import tight_bound
from theorems.prover.validity import QUESTIONS, validity

_OPERATORS = ("+", "-", "*", "*", "min", "max", "if")
_LEAVES = ("size", "size", "^", "^", "cos")
_BASES = [Fraction(r) for r in ("1/2", "2/3", "3/2", "2", "3", "-1", "-1/2", "-2")]


def _inequality(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """At small sizes it either just holds, or fails at the worst of them alone."""
    sorts = dict.fromkeys(["m", "n", "k"][: choose.integer(1, 3)], NAT)

    def number(r: Fraction | int) -> cs.Term:
        return constant(Exact.of(r))

    def size() -> cs.Term:
        return cs.Var(choose.pick(list(sorts)))

    def linear() -> cs.Term:
        sizes = [size() for _ in range(choose.integer(0, 2))]
        return total([*sizes, number(Fraction(choose.pick((0, 0, 2, 4, 1)), 2))])

    def comparison() -> Compare:
        return Compare(choose.pick(("<=", "<", "=")), linear(), linear())

    def expression(depth: int) -> cs.Term:
        match choose.pick(_OPERATORS if depth else _LEAVES):
            case "size":
                return linear()
            case "^":
                return Arithmetic("^", (number(choose.pick(_BASES)), size()))
            case "cos":  # of an angle at which it is rational
                f, parts = choose.pick((("cos", 3), ("cos", 2), ("sin", 2)))
                steps = total([size(), number(choose.integer(0, 2))])
                angle = Arithmetic("*", (cs.Real(math.pi), Arithmetic("/", (steps, number(parts)))))
                return Arithmetic(f, (angle,))
            case "if":
                return Conditional(comparison(), expression(depth - 1), expression(depth - 1))
            case "min" | "max" as operator:
                return Arithmetic(operator, (linear(), linear()))
            case operator:
                return Arithmetic(operator, (expression(depth - 1), expression(depth - 1)))

    a, b, facts = (
        expression(choose.integer(1, 2)),
        expression(choose.integer(0, 2)),
        [comparison()] * choose.chance(0.5),
    )
    s = Refined("z", cs.K, tight_bound(choose, Signature(calculus), sorts, facts, a, b))
    theta = Context((*[Binding(x, unrefined(NAT)) for x in sorts], *facts))
    return Conjecture(Claim(Typing(theta, ZERO, s)))


@theorem("sizes", QUESTIONS, _inequality, weight=2)
def sizes(calculus: Calculus, case: Conjecture) -> Verdict:
    """An inequality with min, max, comparisons, powers and cosines of naturals that the prover
    shows holds at all small naturals."""
    return validity.body.holds(calculus, case)
