"""Section 3.2: reduction is deterministic, and conserves mass."""

from generators.programs import any_program
from generators.source.productions import is_paper
from oracles import tolerance
from oracles.independent.decompositions import Path, redexes
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.calculus import Calculus
from semantics.program import Program
from semantics.source.machine import Configuration, Reducer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem
from theorems.results.type_safety import reducts


@theorem("determinism", PROGRAMS, any_program, weight=4)
def determinism(calculus: Calculus, program: Program) -> Verdict:
    """A closed term that is not a value is E[r] in exactly one way. The machine, which goes on
    from the last hole, finds that way, as it does from the root."""
    reducer = Reducer(calculus)
    for a in reducts(calculus, program, 16):
        if len(reducer.steps(a)) > 1:
            return disagree(
                "stepped", "a term takes several steps", ("redex", type(a.redex).__name__)
            )
        t = a.term
        holes = [path for path, _ in redexes(calculus, t)]
        found = [] if a.redex.is_value else [_hole(a)]
        if holes != found:
            sides = ("holes by the grammar", holes), ("by the machine", found)
            return disagree("stepped", "the redex is not that of figure 3", *sides)
        if (afresh := reducer.split(t)) != a or hash(afresh) != hash(a):
            sides = ("hole from the root", [_hole(afresh)]), ("from the last hole", found)
            return disagree("stepped", "one term has two configurations", *sides)
    return agree("stepped")


def _hole(a: Configuration) -> Path:
    path: Path = ()
    frame = a.context
    while frame is not None:
        path, frame = (frame.position, *path), frame.outer
    return path


@theorem("conservation-of-mass", PROGRAMS, any_program, weight=4)
def conservation_of_mass(calculus: Calculus, program: Program) -> Verdict:
    """If t →ᶜ δ, then c is a finite cost and δ is a distribution: positive, and of mass 1.

    A plugin's form may lose mass, as post-selection does. Section 2.2 allows that.
    """
    reducer = Reducer(calculus)
    for a in reducts(calculus, program, 40):
        for cost, delta in reducer.steps(a):
            weights = [p for p, _ in delta]
            conserved = tolerance.close if is_paper(type(a.redex)) else tolerance.at_most
            whole = conserved(sum(weights), 1) and all(p > 0 for p in weights)
            if not (whole and 0 <= cost < float("inf")):
                sides = ("redex", type(a.redex).__name__), ("weights", weights), ("cost", cost)
                return disagree("stepped", "a step is not a weighted distribution", *sides)
    return agree("stepped")
