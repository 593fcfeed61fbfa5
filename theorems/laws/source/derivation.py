"""Section 3.3: the type checker infers, and what it infers must be a derivation of figure 4."""

import attrs

from generators.edit import unshared
from generators.programs import borderline_program, mixed, small_program
from generators.source.edits import subterm_types
from oracles.independent.derivations import Derivation, NoRule
from oracles.verdicts import NOT_ACCEPTED, Verdict, agree, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import Signature
from semantics.paper import PAPER
from semantics.program import Program
from semantics.source.checker import TYPING
from theorems.framework.plugins import PLUGINS
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem("typing-derivation", PROGRAMS, mixed((1, small_program), (3, borderline_program)), 20)
def derivable(calculus: Calculus, program: Program) -> Verdict:
    """The types and modes that the checker infers for a program make a derivation of figure 4."""
    program = attrs.evolve(program, term=unshared(program.term))
    try:
        types = subterm_types(calculus.lowered(program.threshold), program)
    except IllTyped:
        return undecided("the checker refuses the case")
    context = {x.name: (x.type, x.exponential) for x in program.given}
    declared = [rule for plugin in calculus[PLUGINS].values() for rule in plugin.rules]
    forms = set(PAPER[TYPING]) - {rule.key for rule in declared if rule.family is TYPING}
    if type(program.term) not in forms:
        return undecided(NOT_ACCEPTED)
    derivation = Derivation(Signature(calculus, program.data), types, forms)
    try:
        derivation.delta(context, program.term, program.type)
    except NoRule as failure:
        rule = f"{TYPING.name}.{type(failure.args[0]).__name__}"
        verdict = disagree("typed", "an inferred typing is no derivation", ("no instance of", rule))
        return attrs.evolve(verdict, suspects=(rule,))
    return agree("typed")
