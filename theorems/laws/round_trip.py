"""Figures 2 and 5: what is printed of either language is read back as it was."""

import attrs

from generators.programs import continued_program, scaled
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.binding import alpha_equal
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.cs import syntax as cs
from semantics.program import Program
from semantics.transformer import Transformer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem


@theorem("round-trip", PROGRAMS, scaled(continued_program, 0.2), weight=2)
def round_trip(calculus: Calculus, program: Program) -> Verdict:
    """Printing and then parsing gives the same source terms, types and CS terms."""
    case, qet = program, Transformer(calculus)
    if program.continuation is None:  # λX. qet[t](K) takes its place, so translations are printed
        translation = qet.term(program.term, cs.OBSERVE)
        case = attrs.evolve(program, continuation=cs.Lam(qet.fresh().name, translation))
    text = PROGRAMS.show(calculus, case)
    try:
        read = PROGRAMS.read(calculus, text, "printed.qet")
    except InputError as error:
        return disagree("parsed", "what is printed is refused", ("parser", error))
    assert case.continuation and read.continuation
    # The transformer's own names cannot be written, so CS terms come back up to renaming.
    if not alpha_equal(case.continuation, read.continuation):
        kind = "a CS term changes"
    elif attrs.evolve(read, continuation=case.continuation) != case:
        kind = "the program changes"
    else:
        return agree("parsed")
    return disagree("parsed", kind, ("printed", text), ("read as", PROGRAMS.show(calculus, read)))
