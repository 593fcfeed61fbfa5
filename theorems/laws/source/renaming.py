"""The paper takes terms up to α-equivalence, so no definition may depend on a bound name."""

from typing import Any

from generators.programs import shadowing_program
from generators.shrinking.names import apart
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.binding import alpha_equal
from semantics.core.calculus import Calculus
from semantics.cs.syntax import OBSERVE
from semantics.program import Program
from semantics.source.substitution import Substitution
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
lazy from semantics.notation.printing import show_term


@theorem("renaming", PROGRAMS, shadowing_program, weight=30)
def renaming(calculus: Calculus, program: Program) -> Verdict:
    """If t′ is t with its binders renamed apart, then tσ and t′σ are α-equivalent, and so are
    qet[t](K) and qet[t′](K).

    Nothing is run, so a shadowed name counts even in code that would never be reached.
    """
    sigma, k = {x.name: x.value for x in program.given}, program.continuation or OBSERVE
    terms = program.term, apart(program.term, sigma)
    closed = [Substitution(calculus).apply(t, sigma) for t in terms]
    if not alpha_equal(*closed):
        return _differ(calculus, program, "tσ", closed)
    translated = [Transformer(calculus).term(t, k) for t in terms]
    if not alpha_equal(*translated):
        return _differ(calculus, program, "qet[t](K)", translated)
    return agree("compared")


def _differ(calculus: Calculus, program: Program, what: str, terms: list[Any]) -> Verdict:
    shown = [show_term(t, calculus, program.data) for t in terms]
    sides = zip(("as written", "renamed apart"), shown, strict=True)
    return disagree("compared", f"{what} depends on a bound name", *sides)
