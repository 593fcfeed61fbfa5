"""What a check finds, and the calls of rules that it looks through."""

from typing import Any, NamedTuple

import attrs

from semantics.core.calculus import Calculus, Family
from semantics.cs import syntax as cs
from semantics.cs.interpreter import DENOTATION, FIXPOINTS
from semantics.program import Program
from semantics.transformer import TRANSFORMER, VALUES, Transformer
from theorems.explaining.lemma import Model, Raised, Side, continuation
from theorems.explaining.watching import Call, calls


class Fault(NamedTuple):
    reason: str
    rules: list[str]
    """Their names, the likeliest first. A name that the calculus lacks is passed over."""


def name(family: Family[Any], *key: Any) -> str:
    return family.rule(*key)(None).name


def translating(model: Model, program: Program) -> list[Call]:
    return calls(model.calculus, lambda rules: translation(rules, program), TRANSFORMER, VALUES)


def translation(calculus: Calculus, program: Program) -> cs.Term:
    """qet[t](K), closed by σ•."""
    qet = Transformer(calculus)
    t = qet.term(program.term, continuation(program))
    for x in program.given:
        t = cs.App(cs.Lam(x.name, t), qet.value(x.value))
    return t


def running(model: Model, program: Program, side: Side, *families: Family[Any]) -> list[Call]:
    def run(calculus: Calculus) -> None:
        side(attrs.evolve(model, calculus=calculus), program)

    return calls(model.calculus, run, *families)


def raiser(model: Model, program: Program) -> list[str]:
    """The rule of the denotation in which an exception arises, if one does."""
    made = running(model, program, Model.meaning, DENOTATION, FIXPOINTS)
    return [call.rule.name for call in made if isinstance(call.result, Raised)][:1]
