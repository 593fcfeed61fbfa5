"""Why the two semantics part on a program."""

import contextlib
import time
from collections.abc import Iterator, Sequence

import attrs

from oracles import meanings
from oracles.meanings import Attempt
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import OBSERVANT
from semantics.program import Program
from semantics.source.syntax import Var
from theorems.explaining.blame import blame, narrowed, redex_rules
from theorems.explaining.explanation import Explanation, Rows, cited
from theorems.explaining.invariants.checking import broken_invariant
from theorems.explaining.invariants.clauses import mistranslated
from theorems.explaining.invariants.faults import Fault
from theorems.explaining.lemma import (
    Equation,
    Model,
    Raised,
    attempted,
    endless,
    lemmas,
    theorem_for,
)
from theorems.explaining.wording import DIGITS, contrast, glimpse

SECONDS = 5.0
"""Of processor time for walking a reduction."""

IN_A_LIMIT = "Every step holds, so the fault is in a limit."

BUDGET = max((budget for _, budget in meanings.ATTEMPTS), key=lambda budget: budget.configurations)
ATTEMPTS = tuple(dict.fromkeys((n, BUDGET) for n, _ in meanings.ATTEMPTS))


@attrs.frozen
class Parting:
    theorem: Equation
    broken: Equation
    """The first lemma that fails; or if none does, the theorem on a term that reduces for ever."""


def parting(
    calculus: Calculus,
    program: Program,
    seconds: float = SECONDS,
    attempts: Sequence[Attempt] = ATTEMPTS,
) -> Parting | None:
    """Where the two sides part, if they do. Raises `TimeoutError` after `seconds`."""
    deadline, failed = time.process_time() + seconds, None
    for theorem in _readings(calculus, program, attempts):
        with contextlib.suppress(OutOfBudget):
            holds = theorem.holds()
            for lemma in lemmas(theorem):
                if not lemma.holds():
                    return Parting(theorem, lemma)
                if time.process_time() > deadline:
                    break
            else:
                failed = failed or (None if holds else Parting(theorem, endless(theorem)))
        if time.process_time() > deadline:
            if failed is None:
                raise TimeoutError
            break
    return failed


def _readings(
    calculus: Calculus, program: Program, attempts: Sequence[Attempt]
) -> Iterator[Equation]:
    """The plainest first. Approximants come last, and show a step that an infinite cost hides."""
    for attempt in attempts:
        for view in _views(program):
            yield theorem_for(calculus, view, attempt)


def _views(program: Program) -> list[Program]:
    plain = attrs.evolve(program, continuation=None, structure=OBSERVANT)
    costs = attrs.evolve(program, continuation=cs.ZERO, structure="cost")
    return list(dict.fromkeys([plain, program, costs]))


def explain_program(
    calculus: Calculus,
    program: Program,
    seconds: float = SECONDS,
    attempts: Sequence[Attempt] = ATTEMPTS,
) -> Explanation | None:
    """None if nothing that Theorem 4.2 rests on is found to fail. `sides` is empty if it holds."""
    try:
        found = parting(calculus, program, seconds, attempts)
    except TimeoutError:
        finding = f"No step broke in {seconds:g} s of walking the reduction. Shrink the case first."
        return Explanation(finding=finding)
    if found is None:
        fault = _other_fault(calculus, program, attempts[0])
        return None if fault is None else without_a_step(calculus, fault)
    narrowing = narrowed(found.broken)
    fault = blame(narrowing)
    finding, details = _described(found.broken, narrowing, fault)
    return Explanation(_sides(found.theorem), finding, details, cited(calculus, fault.rules))


def _other_fault(calculus: Calculus, program: Program, attempt: Attempt) -> Fault | None:
    model = theorem_for(calculus, program, attempt).model
    faults = (broken_invariant(theorem_for(calculus, v, attempt).model, v) for v in _views(program))
    fault = next(filter(None, faults), None)
    with contextlib.suppress(OutOfBudget):
        fault = fault or mistranslated(model, program)
    return fault


def without_a_step(calculus: Calculus, fault: Fault) -> Explanation:
    return Explanation(details=(("because", fault.reason),), rules=cited(calculus, fault.rules))


def _sides(theorem: Equation) -> Rows:
    if theorem.holds():
        return ()
    denotational, operational = contrast(theorem)
    return ("operational", operational), ("denotational", denotational), *_setting(theorem)


def _setting(equation: Equation) -> Rows:
    """What the values depend on, besides the program."""
    program, n, rows = equation.program, equation.model.attempt[0], []
    if program.continuation is not None or program.structure != OBSERVANT:
        k = glimpse(program.continuation or cs.OBSERVE, equation.model.calculus, program.data)
        rows.append(("continuation", f"{k}, in the structure {program.structure}"))
    if n is not None:
        rows.append(("at approximant", f"{n}, where each letrec gives up after {n} calls"))
    return tuple(rows)


def _described(broken: Equation, narrowing: list[Equation], fault: Fault) -> tuple[str, Rows]:
    model, program = broken.model, broken.program
    left, right = contrast(broken)
    rows = [("term", glimpse(program.term, model.calculus, program.data))]
    if broken.right is Model.after_substitution:
        finding = "Substituting the given values changes the meaning, before any step."
        closed = attempted(lambda: program.closed(model.calculus))
        if not isinstance(closed, Raised):
            rows.append(("becomes", glimpse(closed, model.calculus, program.data)))
        rows += [("meaning before", left), ("meaning after", right)]
    elif broken.right is Model.after_step:
        finding = f"Step {broken.step + 1} changes the meaning, which breaks the one-step lemma."
        rows += _redex(narrowing, fault)
        rows += [("meaning before", left), ("meaning after", right)]
    else:
        finding = f"{IN_A_LIMIT} This term can reduce for ever."
        if program.term.is_value:
            finding = "Every step holds, but the translation of this value has the wrong meaning."
        rows += [] if program.term.is_value else _redex(narrowing, fault)
        rows += [("operational", right), ("denotational", left)]
    if rows[1:2] == [("redex", rows[0][1])]:
        del rows[0]
    return finding, (*rows, *[("because", fault.reason)] * bool(fault.reason))


def _redex(narrowing: list[Equation], fault: Fault) -> list[tuple[str, str]]:
    redex, smallest = narrowing[0], narrowing[-1]
    model, data = redex.model, redex.program.data
    rows = [("redex", glimpse(redex.program.term, model.calculus, data))]
    if len(narrowing) > 1:
        holed = smallest.program.term.put(model.hole(smallest.program), Var("□"))
        rows.append(("inside", glimpse(holed, model.calculus, data).replace("`□`", "□")))
    steps = attempted(lambda: model.steps(smallest.program))
    for cost, delta in [] if isinstance(steps, Raised) else steps:
        reducts = [
            glimpse(t.term, model.calculus, data) + f" with probability {p:.{DIGITS}g}" * (p != 1)
            for p, t in delta
        ]
        rows.append((f"reduces at cost {cost:g} to", "; ".join(reducts) or "nothing"))
    suspects = cited(model.calculus, fault.rules)
    for rule in cited(model.calculus, redex_rules(redex)):
        if rule not in suspects:
            rows.append((rule.name, f"{rule.statement} ({rule.place})"))
    return rows
