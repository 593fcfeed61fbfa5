"""The explanation of a failing case of any property."""

from typing import TypeVar

from oracles.verdicts import Verdict
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from theorems.explaining.explanation import Citation, Explanation
from theorems.framework.blame import suspects
from theorems.framework.properties import Property

C = TypeVar("C")


@deep
def explain(prop: Property[C], calculus: Calculus, case: C, verdict: Verdict) -> Explanation:
    rules = {rule.name: rule for rule in calculus.rules}
    cited = tuple(Citation.of(rules[name]) for name in suspects(prop, calculus, case))
    return Explanation(verdict.sides, rules=cited)
