"""Errata of sections 1 and 2."""

import inspect
from collections.abc import Callable, Sequence

import numpy as np

from oracles import tolerance
from semantics.core.calculus import Calculus
from semantics.limits.cost_structures import STRUCTURES, Costs
from semantics.limits.extended import INFINITY
from semantics.limits.multidistributions import MultiDistribution
from semantics.notation.printing import show_term
from semantics.quantum.gates import FIXED
from semantics.quantum.operations import Quantum
from semantics.quantum.states import State
from semantics.source.syntax import Ket
from theorems.errata.entries import Erratum, Experiment, Outcome, Replaced, experiment
from theorems.errata.programs import read
from theorems.laws.pars.domain import SYSTEMS
from theorems.laws.pars.finite import Finite

_PSI = "ket(1/2|001> + 1/sqrt(2)|011> + 1/2|100>)"


def _state(calculus: Calculus, written: str) -> State:
    term = read(calculus, f"main = {written}").term
    assert isinstance(term, Ket)
    return term.state


def _worked(
    name: str, compute: Callable[[Quantum, State], State], printed: str, corrected: str
) -> Experiment:
    @experiment(f"|ψ⟩ = {_PSI}", printed, corrected)
    def run(calculus: Calculus, stated: str) -> Outcome:
        """The state given in the text is the one that the definitions give."""
        computed = compute(Quantum(calculus), _state(calculus, _PSI))
        same = np.allclose(computed.amplitudes, _state(calculus, stated).amplitudes, 0, 1e-12)
        return Outcome(same, {"stated": stated, name: show_term(Ket(computed), calculus)})

    return run


COLLAPSE = Erratum(
    "collapse-example",
    "Section 1.4",
    "M₀|ψ⟩ has amplitude √(2/3) at |001⟩ and 1/√3 at |011⟩.",
    "The two amplitudes are the other way round.",
    _worked(
        "M₀|ψ⟩",
        lambda quantum, psi: quantum.m(0, psi),
        "ket(sqrt(2/3)|001> + 1/sqrt(3)|011>)",
        "ket(1/sqrt(3)|001> + sqrt(2/3)|011>)",
    ),
)

SIGN = Erratum(
    "hadamard-sign",
    "Section 1.4",
    "The calculation of the cost writes H M₁|ψ⟩ with a plus sign.",
    "It has a minus sign, as it does a few lines earlier. The cost 3/2 stands.",
    _worked("H M₁|ψ⟩", lambda q, psi: q.apply(FIXED["H"], q.m(1, psi)), "|+00>", "|-00>"),
)


class _InfinityAbsorbs(Costs):
    def bary(self, p: float, a: float, q: float, b: float) -> float:
        return INFINITY if INFINITY in (a, b) else super().bary(p, a, q, b)


@experiment("a = 0, b = ∞", (STRUCTURES.rule("cost")(_InfinityAbsorbs()),), ())
def _first_law(calculus: Calculus, reading: Replaced) -> Outcome:
    """[0, ∞] is a barycentric algebra, so a +₁ b = a."""
    mixed = calculus.extended(*reading)[STRUCTURES]["cost"].bary(1.0, 0.0, 0.0, INFINITY)
    return Outcome(mixed == 0, {"0 +₁ ∞": mixed})


ZERO_TIMES_INFINITY = Erratum(
    "zero-times-infinity",
    "Example 2.5",
    "r·a + (1 − r)·b on [0, ∞] leaves 0·∞ open. It is run here as ∞.",
    "0·∞ = 0.",
    _first_law,
)

_ONE_STEP = """
    start {a^1}
    a -> {b^1} at cost 1
    """


@experiment(_ONE_STEP, lambda costs: sum([costs[-1] for _ in range(len(costs) + 1)]), sum)
def _partial_sums(calculus: Calculus, total: Callable[[Sequence[float]], float]) -> Outcome:
    """ecost(a) is the overall cost of the reduction from a, which is c₁ + c₂ + …."""
    system = SYSTEMS.read(calculus, inspect.cleandoc(_ONE_STEP), "<erratum>")
    pars, costs = Finite(calculus, system), []
    mu: MultiDistribution[str] = system.start
    for _ in range(3):  # from the second step on, nothing changes
        cost, mu = pars.reduct(mu)
        costs.append(cost)
    supremum, overall = max(total(costs[: n + 1]) for n in range(len(costs))), pars.ecost("a")
    return Outcome(tolerance.close(supremum, overall), {"ecost": supremum, "overall": overall})


ECOST = Erratum(
    "ecost-indices",
    "Section 2.2, definition of ecost",
    "The sum runs over i from 0 to n, and its summand is cₙ.",
    "It runs over i from 1 to n, and its summand is cᵢ.",
    _partial_sums,
)
