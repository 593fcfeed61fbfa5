"""Bugs in the reduction rules and the evaluation contexts."""

from collections.abc import Callable, Sequence

from semantics.core.nodes import Position
from semantics.limits.multidistributions import Step
from semantics.quantum.states import State
from semantics.source import reduction
from semantics.source.machine import CONTEXTS, REDUCTION, Reducer
from semantics.source.syntax import App, Case, Con, Ket, Letrec, Meas, Tensor, Term, Tick, Unitary
from theorems.framework.mutation import mutant


def _outcomes(p: Callable[[int], float], m: Callable[[int], State]) -> Step[Term]:
    return Step(0, [(p(i), Con(f"inj{i}", (Ket(m(i)),))) for i in (0, 1) if p(i)])


@mutant
@REDUCTION.rule(Tick)
def tick_is_free(r: Reducer, t: Tick) -> Step[Term]:
    """A tick reduces at no cost."""
    return Step(0, [(1, t.body)])


@mutant
@REDUCTION.rule(Tick)
def nested_ticks_merge(r: Reducer, t: Tick) -> Step[Term]:
    """Two ticks in a row cost as much as one."""
    return Step(0 if isinstance(t.body, Tick) else 1, [(1, t.body)])


@mutant
@REDUCTION.rule(Meas)
def outcomes_swap_probabilities(r: Reducer, t: Meas) -> Step[Term]:
    """Each outcome of a measurement gets the other's probability."""
    psi = r.state(t.arg)
    return _outcomes(lambda i: r.quantum.p(1 - i, psi), lambda i: r.quantum.m(i, psi))


@mutant
@REDUCTION.rule(Meas)
def measurement_does_not_collapse(r: Reducer, t: Meas) -> Step[Term]:
    """The state after a measurement is the state before."""
    psi = r.state(t.arg)
    return _outcomes(lambda i: r.quantum.p(i, psi), lambda i: psi)


@mutant
@REDUCTION.rule(Meas)
def rare_outcome_pruned(r: Reducer, t: Meas) -> Step[Term]:
    """An outcome of probability below 1e-7 is taken for rounding noise."""
    likely = [(p, s) for p, s in reduction.measurement.body(r, t).to if p > 1e-7]
    return Step(0, likely if len(likely) == 2 else [(1, likely[0][1])])


@mutant
@REDUCTION.rule(Meas)
def fair_coin_snapped(r: Reducer, t: Meas) -> Step[Term]:
    """A probability within 1e-4 of a half is taken for a half."""
    outcomes = reduction.measurement.body(r, t).to
    return Step(0, [(0.5 if abs(p - 0.5) < 1e-4 else p, s) for p, s in outcomes])


@mutant
@REDUCTION.rule(Meas)
def second_outcome_by_subtraction(r: Reducer, t: Meas) -> Step[Term]:
    """p₁ is computed as 1 − p₀, which loses a branch below 1e-16 even if it costs ∞."""
    psi = r.state(t.arg)
    return _outcomes(lambda i: abs(i - r.quantum.p(0, psi)), lambda i: r.quantum.m(i, psi))


@mutant
@REDUCTION.rule(Tensor)
def tensor_reduces_backwards(r: Reducer, t: Tensor) -> Step[Term]:
    """|ψ₀⟩ ⊗ |ψ₁⟩ puts the qubits of ψ₁ first."""
    return reduction.tensor.body(r, Tensor(t.right, t.left))


@mutant
@REDUCTION.rule(Unitary)
def gate_needs_exact_width(r: Reducer, t: Unitary) -> Step[Term]:
    """A gate narrower than its state does nothing, as a wider one does."""
    fits = t.gate.width == r.state(t.arg).width
    return reduction.unitary.body(r, t) if fits else Step(0, [(1, t.arg)])


@mutant
@REDUCTION.rule(Unitary)
def wide_gate_pads_state(r: Reducer, t: Unitary) -> Step[Term]:
    """A state narrower than its gate is padded with |0⟩."""
    psi = r.state(t.arg)
    if psi.width < t.gate.width:
        psi = r.quantum.tensor(psi, State.named("0" * (t.gate.width - psi.width)))
    return reduction.unitary.body(r, Unitary(t.gate, Ket(psi)))


@mutant
@REDUCTION.rule(Case, Con)
def pattern_binds_backwards(r: Reducer, t: Case) -> Step[Term]:
    """A pattern's variables take the operands in reverse."""
    return reduction.case.body(r, Case(t.scrutinee, t.c, t.xs[::-1], t.match, t.y, t.default))


@mutant
@REDUCTION.rule(Case, Con)
def pattern_matches_by_arity(r: Reducer, t: Case) -> Step[Term]:
    """A pattern matches any constructor with as many operands."""
    v = t.scrutinee
    assert isinstance(v, Con)
    alike = Con(t.c, v.args) if len(v.args) == len(t.xs) else v
    return reduction.case.body(r, t.put("scrutinee", alike))


@mutant
@REDUCTION.rule(Case, Con)
def default_binds_predecessor(r: Reducer, t: Case) -> Step[Term]:
    """In case n of {0 ↦ … | y ↦ …}, y is bound to the predecessor, as in a recursor."""
    v = t.scrutinee
    assert isinstance(v, Con)
    if (t.c, v.c) == ("0", "s"):
        return Step(0, [(1, r.substitute(t.default, {t.y: v.args[0]}))])
    return reduction.case.body(r, t)


@mutant
@REDUCTION.rule(App, Letrec)
def function_shadows_argument(r: Reducer, t: App) -> Step[Term]:
    """In letrec f f = t, the function hides the argument."""
    assert isinstance(t.fn, Letrec)
    return Step(0, [(1, r.substitute(t.fn.body, {t.fn.x: t.arg, t.fn.f: t.fn}))])


@mutant
@REDUCTION.rule(App, Letrec)
def unfolding_costs(r: Reducer, t: App) -> Step[Term]:
    """Unfolding a letrec counts as a tick."""
    return Step(1, reduction.recursion.body(r, t).to)


@mutant
@CONTEXTS.rule(App)
def function_reduced_first(t: App) -> Sequence[Position]:
    """The function is evaluated before its argument."""
    return "fn", "arg"


@mutant
@CONTEXTS.rule(App)
def call_by_name(t: App) -> Sequence[Position]:
    """The argument is passed unevaluated."""
    return ("fn",)


@mutant
@CONTEXTS.rule(Tensor)
def tensor_reduced_left_first(t: Tensor) -> Sequence[Position]:
    """The left operand of ⊗ is evaluated first."""
    return "left", "right"


@mutant
@CONTEXTS.rule(Con)
def operands_reduced_left_first(t: Con) -> Sequence[Position]:
    """A constructor's operands are evaluated from left to right."""
    return [("args", i) for i in range(len(t.args))]


@mutant
@CONTEXTS.rule(Tick)
def tick_paid_on_return(t: Tick) -> Sequence[Position]:
    """The body of a tick is evaluated before the tick is paid."""
    return ("body",)
