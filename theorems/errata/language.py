"""Errata of section 3."""

from collections.abc import Callable

import numpy as np

from oracles import tolerance
from semantics.core.calculus import Calculus
from semantics.core.nodes import subterms
from semantics.core.types import Signature
from semantics.quantum.gates import FIXED, Gate
from semantics.quantum.operations import QUANTUM
from semantics.quantum.states import State
from semantics.source.checker import Checker
from semantics.source.syntax import EXPONENTIAL, App, Arrow, Ket, Term
from theorems.errata.entries import Erratum, Outcome, Replaced, experiment
from theorems.errata.programs import COINTOSS, meanings, read


@QUANTUM.rule("extension")
def _extension_in_words(psi: State, u: Gate) -> State:
    """Ū = U ⊗ I if l(U) < l(ψ), and I otherwise"""
    return psi.after(u) if u.width < psi.width else psi


_TOSS = f"\n{COINTOSS}\nmain = cointoss |1>"


@experiment(_TOSS, (_extension_in_words,), ())
def _cointoss_cost(calculus: Calculus, reading: Replaced) -> Outcome:
    """cointoss costs 1 + 2·p₁(x), which is 3 here."""
    cost = meanings(calculus.extended(*reading), read(calculus, _TOSS)).ecost()
    return Outcome(tolerance.close(cost, 3), {"ecost": cost})


EXTENSION = Erratum(
    "gate-extension",
    "Section 3.2, definition of Ū",
    "The words make Ūₙ the identity for n ≤ l(U), and the formula for n < l(U).",
    "The formula is right.",
    _cointoss_cost,
)


@experiment("U = H, n = 2", lambda qubits: qubits, lambda qubits: 2**qubits)
def _dimension(calculus: Calculus, index: Callable[[int], int]) -> Outcome:
    """Ūₙ acts on n qubits, so it has 2ⁿ rows."""
    u, n = FIXED["H"], 2
    rows = len(np.kron(u.matrix(), np.eye(index(n - u.width))))
    return Outcome(rows == 2**n, {"rows": rows})


IDENTITY = Erratum(
    "identity-index",
    "Section 3.2, definition of Ū",
    "Ūₙ is U ⊗ Iₖ with k = n − l(U), where section 3.1 indexes I by its dimension.",
    "k = 2^(n − l(U)), and the identity on n qubits has index 2ⁿ.",
    _dimension,
)

CASE_CONTEXT = Erratum(
    "case-context",
    "Figure 4, rule case",
    "The context Γ′; Δ₁′ of the default branch is defined in terms of itself.",
    "It is Γ, y:B; Δ₁ for a classical B, and Γ; Δ₁, y:B for a quantum B.",
    "no finite context solves the printed equation",
)

_COPIES = r"main = let f = (let q = tick (T |+>) in \u. q) in f 0 * f 0"


def _any_argument(argument: Term, is_function: bool) -> bool:
    return True


def _value_restriction(argument: Term, is_function: bool) -> bool:
    return argument.is_value or not is_function


@experiment(_COPIES, _any_argument, _value_restriction)
def _no_copies(calculus: Calculus, allowed: Callable[[Term, bool], bool]) -> Outcome:
    """No well-typed program copies a state that it has computed: one T gate makes one T|+⟩."""
    program, tc = read(calculus, _COPIES), Checker(calculus, Signature(calculus))
    tc.check({}, program.term, program.type)
    tc.finish()
    for t in subterms(program.term):
        arrow = tc.solved(tc.types[id(t.fn)]) if isinstance(t, App) else None
        shared = isinstance(arrow, Arrow) and arrow.mode == EXPONENTIAL
        if shared and not allowed(t.arg, isinstance(tc.solved(tc.types[id(t.arg)]), Arrow)):
            return Outcome(True, {"refused": "a ⇒ function is given a function that is no value"})
    limit = meanings(calculus, program).limit()
    ((_, result),) = limit.results
    assert isinstance(result, Ket)
    magic = State.named("+").after(FIXED["T"]).amplitudes
    copies = 2 if result.state == State(np.kron(magic, magic).astype(complex)) else 1
    return Outcome(copies <= limit.cost, {"T gates run": limit.cost, "copies of T|+⟩": copies})


CLONING = Erratum(
    "cloning-by-closure",
    "Figure 4, rule ⇒ₑ",
    "An empty Δ for the argument is said to prevent cloning. But the argument runs once, and may "
    "return a closure over a state that it has made, which is then copied.",
    "An argument of function type must be a value. (No theorem depends on this, and qetcheck keeps "
    "the printed rule.)",
    _no_copies,
)
