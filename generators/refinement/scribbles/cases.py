"""The cases of the laws that take scribbles."""

import numpy as np

from generators import quantum
from generators.choices import Choose
from generators.options import Options
from generators.refinement.cases import Conjecture
from generators.refinement.scribbles.logic import Scribbler
from generators.refinement.scribbles.terms import first_order_term, function_sort, term
from generators.refinement.sketches.first_order import ANY
from semantics.core.calculus import Calculus
from semantics.core.types import BOOL, NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.refinement.claims import Claim
from semantics.refinement.logic.arithmetic import increasing
from semantics.refinement.logic.observables import Observable
from semantics.refinement.logic.syntax import (
    ZERO,
    Binding,
    Bounded,
    Context,
    Expectation,
    unrefined,
)
from semantics.refinement.rules.judgments import Typing

_ATTEMPTS = 20


def conjecture(s: Scribbler, goal: Typing) -> Conjecture:
    return Conjecture(Claim(goal)).declaring(s.grammar.declared)


def any_judgment(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ ⊢ T : S"""
    s = Scribbler(choose, calculus, options)
    s.wordy, sort = True, function_sort(s) if choose.chance(0.3) else cs.K
    sorts = [s.sort() for _ in range(choose.integer(1, 2))]
    sorts += [sort if sort != cs.K else function_sort(s)] * choose.chance(0.4)
    theta = s.theta(sorts)
    t = term(s, theta.skeleton, sort, choose.pick((0, 1, 1, 1, 1, 1, 2)))
    return conjecture(s, Typing(theta, t, s.type(theta.skeleton, sort, choose.integer(0, 1))))


def first_order(s: Scribbler) -> Conjecture:
    """Θ ⊢ T : K, with no function in Θ"""
    sorts = [s.choose.pick((s.sort(), s.data_type())) for _ in range(s.choose.integer(1, 2))]
    theta = Context(tuple(map(Binding, s.names(len(sorts)), map(unrefined, sorts))))
    s.wordy = True
    return conjecture(s, Typing(theta, first_order_term(s, theta.skeleton), ANY))


def loop_type(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ, V:S ⊢ 0 : K, for an S that a letrec might be given."""
    s = Scribbler(choose, calculus, options, sampled=True)
    theta = Context((Binding("b", unrefined(choose.pick((BOOL, NAT)))),) * choose.chance(0.35))
    sort: Type = cs.K
    while choose.chance(0.2):
        sort = cs.Arrow(NAT, sort)
    ty = s.type(theta.skeleton, sort, choose.pick((1, 1, 1, 2)))
    if choose.chance(0.08):
        ty = Bounded("a", unrefined(NAT), ty)
    return conjecture(s, Typing(theta.extended(Binding("v", ty)), ZERO, ANY))


def expression(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """Θ, Z:K ⊢ E : K"""
    s = Scribbler(choose, calculus, options)
    others = [Binding("y", unrefined(choose.pick((cs.R, NAT))))] * choose.chance(0.3)
    theta = Context((*others, Binding("z", ANY)))
    # Few of the larger ones have the form that is meant to grow, so some are drawn until they do.
    size, attempts = (3, _ATTEMPTS) if choose.chance(0.3) else (choose.pick((1, 1, 2, 3)), 1)
    for _ in range(attempts):
        if increasing(e := s.expression(theta.skeleton, size), "z"):
            break
    return conjecture(s, Typing(theta, e, ANY))


def observable(choose: Choose, calculus: Calculus, options: Options) -> Conjecture:
    """X:Q ⊢ tr(A, X) : K, where few eigenvalues of A are negative, and those may be small."""
    qubits = choose.pick((1, 2, 2, 3))
    vectors = np.array([quantum.complex_state(choose, qubits).amplitudes for _ in range(2**qubits)])
    basis = np.linalg.qr(vectors.real if choose.chance(0.25) else vectors)[0]
    values = [choose.pick((1, 1, 2)) * 1.0 for _ in basis]
    for i in range(choose.pick((0, 1, 1, 2))):
        values[i] = -choose.pick((0.5, 0.05, 1e-4, 1e-8))
    a = (basis * values) @ basis.conj().T * choose.pick((1, 1, 1, 1e-8))
    x = cs.Var("x")
    e = Expectation(Observable((a + a.conj().T).astype(np.complex128) / 2, (qubits,)), (x,))
    return Conjecture(Claim(Typing(Context((Binding(x.name, unrefined(Q)),)), e, ANY)))
