"""Comparisons and powers of sizes, which the kernel decides by cases and by differences."""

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
from semantics.refinement.logic.literals import constant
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
from semantics.refinement.rules.judgments import Typing
from theorems.framework.properties import theorem
from theorems.prover import rational
from theorems.prover.validity import QUESTIONS, validity

_BASES = (Fraction(1, 2), Fraction(2, 3), Fraction(3, 2), Fraction(2), Fraction(3))


def _inequality(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """At small sizes it either just holds, or fails at the worst of them alone."""
    sorts = dict.fromkeys(["m", "n", "k"][: choose.integer(1, 3)], NAT)

    def number(r: Fraction | int) -> cs.Term:
        return constant(Exact.of(r))

    def linear() -> cs.Term:
        sizes = [cs.Var(choose.pick(list(sorts))) for _ in range(choose.integer(0, 2))]
        return total([*sizes, number(Fraction(choose.pick((0, 0, 2, 4, 1)), 2))])

    def comparison() -> Compare:
        return Compare(choose.pick(("<=", "<", "=")), linear(), linear())

    def expression(depth: int) -> cs.Term:
        match choose.pick(["+", "-", "*", "min", "max", "if", "^", "^"]) if depth else "size":
            case "size":
                return linear()
            case "^":
                return Arithmetic(
                    "^", (number(choose.pick(_BASES)), cs.Var(choose.pick(list(sorts))))
                )
            case "if":
                return Conditional(comparison(), expression(depth - 1), expression(depth - 1))
            case "min" | "max" as operator:
                return Arithmetic(operator, (linear(), linear()))
            case operator:
                return Arithmetic(operator, (expression(depth - 1), expression(depth - 1)))

    a, b, facts = expression(2), expression(2), [comparison()] * choose.chance(0.5)
    gaps = [
        rational.number(a, rho) - rational.number(b, rho)
        for rho in rational.valuations(Signature(calculus), sorts)
        if all(rational.holds(fact, rho) for fact in facts)
    ]
    margin = max(gaps, default=Fraction(0)) - Fraction(choose.chance(0.4), 1000)
    s = Refined("z", cs.K, Compare("<=", a, Arithmetic("+", (b, number(margin)))))
    theta = Context((*[Binding(x, unrefined(NAT)) for x in sorts], *facts))
    return Conjecture(Claim(Typing(theta, ZERO, s)))


@theorem("sizes", QUESTIONS, _inequality)
def sizes(calculus: Calculus, case: Conjecture) -> Verdict:
    """An inequality with min, max, comparisons and powers of naturals that the prover shows holds
    at all small naturals."""
    return validity.body.holds(calculus, case)
