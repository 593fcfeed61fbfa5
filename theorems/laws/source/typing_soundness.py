"""Section 3.3: the type system prevents errors and cloning, whatever it is shown."""

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.programs import borderline_programs
from oracles.independent.consumption import CLONED, broken_promises
from oracles.verdicts import Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import subterms
from semantics.program import Program
from semantics.source.checker import TYPING
from semantics.source.syntax import Term
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_GLANCE = 30


def _riskiest(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """Of a program's accepted edits, one that goes wrong if any does. Refusals count as nothing."""
    for program in borderline_programs(choose, calculus, options):
        try:
            if any(broken_promises(calculus, program, _GLANCE)):
                break
        except Exception:  # a finding, which checking the case will meet again and report
            break
    return program


@theorem("typing-soundness", PROGRAMS, _riskiest, weight=30)
def typing_soundness(calculus: Calculus, program: Program) -> Verdict:
    """A program that the checker accepts never gets stuck, returns values of its type, and
    consumes no qubit of Δ twice on one path."""
    try:
        program.check(calculus.lowered(program.threshold))
    except IllTyped:
        return undecided("the checker refuses the case")
    for kind, where in broken_promises(calculus, program, 100):
        verdict = disagree("stepped", kind, ("reduction", where))
        return attrs.evolve(verdict, suspects=_sharing(program.term) if kind == CLONED else ())
    return agree("stepped")


def _sharing(t: Term) -> tuple[str, ...]:
    """The typing rules that share out Δ in `t`: those of forms with binders or several operands."""
    forms = [type(s) for s in subterms(t) if s.children()[1:] or any(x.binders for x in s.slots)]
    return tuple([f"{TYPING.name}.{form.__name__}" for form in dict.fromkeys(forms)])
