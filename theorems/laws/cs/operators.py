"""Figure 7: the CS operators denote the operations of the cost structure.

Theorem 4.2 cannot see a fault here that only a continuation meets, since both of its sides denote
the continuation alike.
"""

from collections.abc import Iterator
from typing import Any

from generators.laws.samples import Sample, sample
from oracles.verdicts import Verdict
from semantics.core.calculus import Calculus
from semantics.cs.interpreter import Interpreter
from semantics.cs.syntax import Add, Bary, Ket, Real, Term, Var
from semantics.limits.cost_structures import CostStructure
from semantics.quantum.states import State
from theorems.framework.properties import theorem
from theorems.laws.cs.states import miswritten
from theorems.laws.structures.domain import SAMPLES
from theorems.laws.structures.instances import Law, elements, in_every_structure, mixing


@theorem("cs-operators", SAMPLES, sample, share=3)
def operators(calculus: Calculus, case: Sample) -> Verdict:
    """⟦r⟧ = r,  ⟦T₀ +̂ T₁⟧ = ⟦T₀⟧ +̂ ⟦T₁⟧  and  ⟦T₀ +_{p₀(V)} T₁⟧ = ⟦T₀⟧ +_{p₀⟦V⟧} ⟦T₁⟧"""
    coin = Ket(State.of([case.r**0.5, (1 - case.r) ** 0.5]))

    def laws(kost: CostStructure[Any], case: Sample) -> Iterator[Law]:
        d, (a, b, _) = Interpreter(calculus, kost), elements(kost, case)

        def denote(t: Term) -> Any:
            return d.evaluate(t, {"A": a, "B": b}).value

        y = min(case.y, kost.largest_constant)
        yield Law("⟦y⟧ = y", denote(Real(y)), kost.constant(y))
        for x in dict.fromkeys((case.x, case.y, case.a.cost)):
            yield Law("⟦x +̂ A⟧ = x +̂ ⟦A⟧", denote(Add(Real(x), Var("A"))), kost.add(x, a))
        yield Law(
            "⟦A +_{p₀(V)} B⟧ = ⟦A⟧ +ᵣ ⟦B⟧, where p₀⟦V⟧ = r",
            denote(Bary(Var("A"), coin, Var("B"))),
            mixing(kost, case.r)(a, b),
        )

    return miswritten(calculus, coin.state) or in_every_structure(calculus, case, laws)
