"""Errata of section 4."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from oracles import tolerance
from oracles.independent import dense
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, Stuck
from semantics.core.types import Q, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import CS_TYPING, Checker, Theta
from semantics.program import Program
from semantics.quantum.rounding import Amplitudes
from semantics.quantum.states import State
from semantics.source.syntax import Case, Term
from semantics.transformer import TRANSFORMER, Continuation, Transformer
from theorems.errata.entries import Erratum, Outcome, Replaced, experiment
from theorems.errata.programs import against_theorem, both_sides, read, typed


@CS_TYPING.rule(cs.Real)
def _real(tc: Checker, theta: Theta, t: cs.Real, ty: Type) -> None:
    """r : R"""
    tc.expect(t, cs.R, ty)


@experiment(r"\x. 0", (_real,), ())
def _zero_continuation(calculus: Calculus, reading: Replaced) -> Outcome:
    """λX.0 is a continuation B ⇒ K, as Corollary 4.3 needs."""
    return typed(calculus.extended(*reading), cs.ZERO, cs.Arrow(Q, cs.K))


REAL = Erratum(
    "real-rule",
    "Figure 6, rule real",
    "A constant has type R, and nothing takes an R to a K.",
    "A constant of the carrier also has type K.",
    _zero_continuation,
)


def _is_state(vector: Amplitudes) -> bool:
    try:
        State.of(vector)
    except ValueError:
        return False
    return True


_VECTORS = {"(1)": [1], "(2, 0)": [2, 0], "(0.6, 0.8)": [0.6, 0.8]}


@experiment(", ".join(_VECTORS), lambda vector: True, _is_state)
def _total_probability(calculus: Calculus, admitted: Callable[[Amplitudes], bool]) -> Outcome:
    """p₀ + p₁ = 1 on every element of ⟦Q⟧."""
    vectors = {name: np.array(v, dtype=np.complex128) for name, v in _VECTORS.items()}
    totals = {
        f"p₀ + p₁ of {name}": dense.probability(0, v) + dense.probability(1, v)
        for name, v in vectors.items()
        if admitted(v)
    }
    return Outcome(all(tolerance.close(total, 1) for total in totals.values()), totals)


STATES = Erratum(
    "state-space",
    "Section 4.3, ⟦Q⟧",
    "⟦Q⟧ has vectors of any norm, and those of no qubits, on which both projectors extend to I.",
    "⟦Q⟧ has the unit vectors of at least one qubit.",
    _total_probability,
)


@TRANSFORMER.rule("sequence")
def _sequence(qet: Transformer, ts: Sequence[Term], xs: Sequence[cs.Var], body: cs.Term) -> cs.Term:
    """qet[ε](K) = K  and  qet[t⃗, t](K) = qet[t](λX. qet[t⃗](K · X)),  for K = λX⃗. body"""

    def run(ts: Sequence[Term], k: Continuation) -> cs.Term:
        x = qet.fresh("x")
        return qet.term(ts[-1], cs.Lam(x.name, run(ts[:-1], cs.App(k, x)))) if ts else k

    for x in reversed(xs):
        body = cs.Lam(x.name, body)
    return run(ts, body)


SEQUENCE = Erratum(
    "sequence-order",
    "Section 4.4, qet on sequences",
    "The last operand is handed to the continuation first, which reverses a constructor's.",
    "The operands run from right to left, and each is bound in its own place.",
    against_theorem(
        """
        data Pair = pair(Bool, Bool)
        main = pair(tick true, false)
        structure distribution
        """,
        _sequence,
    ),
)


@TRANSFORMER.rule("eta")
def _as_it_is(qet: Transformer, k: Continuation) -> cs.Term:
    """K as an operand is K"""
    return k


_COMPUTED = r"""
    main = (\x. x) true
    continuation = (\k. k) (\x. 0)
    """


@experiment(_COMPUTED, (_as_it_is,), ())
def _translation_is_a_term(calculus: Calculus, reading: Replaced) -> Outcome:
    """If K : B ⇒ K is any term, then qet[t](K) is a term of type K."""
    program = read(calculus, _COMPUTED)
    assert program.continuation is not None
    translation = Transformer(calculus.extended(*reading)).term(program.term, program.continuation)
    return typed(calculus, translation, cs.K)


APPLICATION = Erratum(
    "continuation-operand",
    "Figure 8, application",
    "K is passed as an operand, which must be a value, but Theorem 4.2 allows any term.",
    "A continuation that is not a value is η-expanded first.",
    _translation_is_a_term,
)


def _case(qet: Transformer, t: Case, match: Term, k: Continuation) -> cs.Term:
    x = qet.fresh("x")
    branches = cs.Case(x, t.c, t.xs, qet.term(match, k), t.y, qet.term(t.default, k))
    return qet.term(t.scrutinee, cs.Lam(x.name, branches))


CASE_NUMBERING = Erratum(
    "case-numbering",
    "Figure 8, case",
    "The branches t₀, t₁ are translated as t₁, t₂. There is no t₂, so it is run here as t₁.",
    "They are translated as t₀, t₁.",
    against_theorem(
        "main = case true of { true -> tick 0 | _ -> 0 }\ncontinuation = \\x. 0",
        TRANSFORMER.rule(Case)(lambda qet, t, k: _case(qet, t, t.default, k)),
    ),
)

CASE_CAPTURE = Erratum(
    "case-capture",
    "Figure 8, case",
    "K moves under the binders of the patterns, with no condition on their names.",
    "They are renamed apart from the free variables of K.",
    against_theorem(
        r"""
        given x : Nat = 0
        main = case 2 of { s(x) -> true | _ -> true }
        continuation = \b. observe x
        structure distribution
        """,
        TRANSFORMER.rule(Case)(lambda qet, t, k: _case(qet, t, t.match, k)),
    ),
)

_OPEN = r"""
    given x : Bool = true    # or with no value for x
    main = 0
    continuation = \n. observe x
    """


def _covers_term(calculus: Calculus, program: Program) -> bool:
    return program.term.fv <= {x.name for x in program.given}


def _covers_both(calculus: Calculus, program: Program) -> bool:
    try:
        program.check(calculus)
    except IllTyped:
        return False
    return True


@experiment(_OPEN, _covers_term, _covers_both)
def _defined(calculus: Calculus, premise: Callable[[Calculus, Program], bool]) -> Outcome:
    """Both sides of Theorem 4.2 are defined, and equal, for every σ that meets its premise."""
    program = read(calculus, _OPEN)
    for sigma, case in {"∅": attrs.evolve(program, given=()), "[true/x]": program}.items():
        if premise(calculus, case):
            try:
                holds, values = both_sides(calculus, case)
            except Stuck as stuck:
                holds, values = False, {"undefined": str(stuck)}
            return Outcome(holds, {"least σ admitted": sigma, **values})
    return Outcome(None, {"least σ admitted": "none"})


SUBSTITUTION = Erratum(
    "substitution-premise",
    "Theorem 4.2",
    "σ need only cover the free variables of t, with values of any types.",
    "σ gives every variable of Γ; Δ a closed value of its type.",
    _defined,
)
