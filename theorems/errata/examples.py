"""Errata of sections 5 and 6, but for the type of QWALK."""

import math
from collections.abc import Callable

import numpy as np

from oracles import tolerance
from semantics.core.calculus import Calculus
from semantics.core.types import Q
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.cs.interpreter import Interpreter
from semantics.cs.simplifier import simplify
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.modules import parse
from semantics.quantum.rounding import Amplitudes
from semantics.refinement.logic.interpretation import Model
from semantics.refinement.logic.syntax import FALSE, TRUE, And, Formula
from semantics.source.syntax import Ket
from semantics.transformer import Transformer
from theorems.errata.entries import Erratum, Outcome, experiment
from theorems.errata.programs import COINTOSS, meanings, read, typed


class _FirstConjunctTwice(Model):
    def satisfies(self, rho: Valuation, phi: Formula) -> bool:
        return super().satisfies(rho, And(phi.left, phi.left) if isinstance(phi, And) else phi)


@experiment("⊤ ∧ ⊥, and ⊥ ∧ ⊤", _FirstConjunctTwice, Model)
def _commutes(calculus: Calculus, reading: type[Model]) -> Outcome:
    """∧ is conjunction, so the order of its operands does not matter."""
    model = reading(Interpreter(calculus, calculus[STRUCTURES]["cost"]))
    one, other = model.satisfies({}, And(TRUE, FALSE)), model.satisfies({}, And(FALSE, TRUE))
    return Outcome(one == other, {"⊨ ⊤ ∧ ⊥": str(one).lower(), "⊨ ⊥ ∧ ⊤": str(other).lower()})


CONJUNCTION = Erratum(
    "conjunction",
    "Figure 10, satisfaction",
    "ρ satisfies φ₁ ∧ φ₂ if it satisfies φ₁ and φ₁.",
    "… if it satisfies φ₁ and φ₂.",
    _commutes,
)

ADMISSIBLE_REALS = Erratum(
    "admissible-reals",
    "Definition 5.1 and section 6",
    "Admissibility and the rules for +̂, +ₚ and letrec speak of K alone, but the examples use them "
    "at R and at [0, 1].",
    "Once a cost structure is fixed, its carrier is another name for K.",
    "it concerns the names of types; real-rule runs the same gap in figure 6",
)

COROLLARY = Erratum(
    "corollary-structures",
    "Corollary 5.3",
    "Part 1 interprets its type in an arbitrary cost structure, and part 2 its context in [0, ∞].",
    "Part 1 is in ([0, ∞], +) throughout, and part 2 in (𝒦, +f).",
    "a valuation for one carrier is none for another, so the printed statement has no meaning",
)


def _specialised(function: cs.Term) -> cs.Term:
    return cs.Lam("y", cs.apply(function, cs.Var("y"), cs.ZERO))


@experiment(f"\n{COINTOSS}", lambda function: function, _specialised)
def _skeleton(calculus: Calculus, subject: Callable[[cs.Term], cs.Term]) -> Outcome:
    """The term has the simple type Q ⇒ K that underlies its refinement type."""
    cointoss = parse(COINTOSS, calculus).definitions["cointoss"].term
    term = simplify(calculus, subject(Transformer(calculus).value(cointoss)))
    return typed(calculus, term, cs.Arrow(Q, cs.K))


COINTOSS_TYPE = Erratum(
    "cointoss-type",
    "Example 6.1",
    "COINTOSS takes a state and a continuation, and its refinement type takes only a state.",
    "The type is that of COINTOSS specialised to λZ.0.",
    _skeleton,
)

_GROVER = """
    gate Oracle = CCX                            # n = 2, and the marked item b is 11
    gate G = H; H@1; Z; Z@1; CZ; H; H@1          # 2|++><++| - I
    def grover : Nat => Q = letrec g m = case m of { 0 -> |++-> | s(k) -> G (Oracle (g k)) }
    main = grover 1
    """
_N, _ITERATIONS, _MARKED = 2, 1, 0b11


def _one_amplitude(psi: Amplitudes) -> float:
    return float(abs(psi.reshape(2**_N, -1)[_MARKED, 0]) ** 2)


def _over_ancilla(psi: Amplitudes) -> float:
    return float(np.sum(abs(psi.reshape(2**_N, -1)[_MARKED]) ** 2))


@experiment(_GROVER, _one_amplitude, _over_ancilla)
def _error(calculus: Calculus, success: Callable[[Amplitudes], float]) -> Outcome:
    """The error after i iterations is cos²((2i + 1)·asin(2^(−n/2)))."""
    results = meanings(calculus, read(calculus, _GROVER)).limit().results
    error = 1 - sum(p * success(v.state.amplitudes) for p, v in results if isinstance(v, Ket))
    formula = math.cos((2 * _ITERATIONS + 1) * math.asin(2 ** (-_N / 2))) ** 2
    values = {"err": round(error, 12) + 0.0, "formula": round(formula, 12)}
    return Outcome(tolerance.close(error, formula), values)


GROVER_ERROR = Erratum(
    "grover-error",
    "Example 6.3",
    "err is 1 − |α_b|² for a state of n qubits, but it is applied to one of n + 1. It is run here "
    "with the amplitude of |b⟩|0⟩.",
    "err is 1 − |α_b0|² − |α_b1|², which sums over the last qubit.",
    _error,
)

GROVER_TERMS = Erratum(
    "grover-terms",
    "Example 6.3",
    "|φ⟩ and b are not defined, and the data set is once said to have n entries.",
    "|φ⟩ is (H|0⟩)^⊗n, and b is the only marked one of 2ⁿ entries.",
    "an undefined symbol has no reading",
)
