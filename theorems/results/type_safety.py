"""Progress and preservation for the source language, which the paper takes for granted."""

from collections.abc import Iterator

from generators.programs import any_program, borderline_program, mixed, unedited_program
from oracles.verdicts import Verdict, agree, disagree
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, OutOfBudget, Stuck
from semantics.core.types import Signature
from semantics.program import Program
from semantics.source.checker import type_of
from semantics.source.machine import Configuration, Reducer
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import theorem

_BUDGET = Budget(qubits=10)


def reducts(calculus: Calculus, program: Program, most: int) -> Iterator[Configuration]:
    """The first `most` terms that tσ reduces to, nearest first."""
    reducer = Reducer(calculus.lowered(program.threshold), _BUDGET)
    reached = [reducer.split(program.closed(calculus))]
    for a in reached:
        yield a
        if len(reached) < most:
            try:
                reached += [b for step in reducer.steps(a) for _, b in step.to]
            except OutOfBudget:
                continue


@theorem("progress", PROGRAMS, any_program, weight=4)
def progress(calculus: Calculus, program: Program) -> Verdict:
    """A closed well-typed term is a value or takes a step, and so does every reduct."""
    try:
        count = sum(1 for _ in reducts(calculus, program, 200))
    except Stuck as stuck:
        return disagree("stepped", "stuck", ("reduction", stuck))
    return agree("stepped", *["is a value"] * (count == 1))


@theorem("preservation", PROGRAMS, mixed((1, any_program), (3, borderline_program)), weight=15)
def preservation(calculus: Calculus, program: Program) -> Verdict:
    """If ⊢ t : T and t → δ, then ⊢ s : T for every s in the support of δ."""
    signature = Signature(calculus, program.data)
    for a in reducts(calculus, program, 16):
        try:
            type_of(calculus, signature, a.term, program.type)
        except IllTyped as error:
            return disagree("stepped", "a reduct is ill-typed", ("type checker", error))
    return agree("stepped")


@theorem("well-typed", PROGRAMS, unedited_program, weight=15, aliases=("well-typed-corners",))
def well_typed(calculus: Calculus, program: Program) -> Verdict:
    """The type checkers accept what the typing rules, read backwards, build."""
    try:
        program.check(calculus.lowered(program.threshold))
    except IllTyped as error:
        return disagree("typed", "a well-typed program is refused", ("type checker", error))
    return agree("typed")
