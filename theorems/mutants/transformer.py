"""Bugs in the expectation transformer."""

from collections.abc import Sequence

from semantics import transformer
from semantics.core.nodes import subterms
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.source.syntax import App, Arrow, Case, Con, Lam, Meas, Tensor, Term, Tick, Unitary
from semantics.transformer import TRANSFORMER, TYPES, VALUES, Continuation, Transformer
from theorems.framework.mutation import mutant


def _measure(
    qet: Transformer, t: Meas, k: Continuation, tags: tuple[int, int], collapses: tuple[int, int]
) -> cs.Term:
    x, (k, bind) = qet.fresh(), qet.once(k)
    left, right = [
        cs.App(k, cs.Con(f"inj{tag}", (cs.Collapse(b, x),)))
        for tag, b in zip(tags, collapses, strict=True)
    ]
    return bind(qet.term(t.arg, cs.Lam(x.name, cs.Bary(left, x, right))))


@mutant
@TRANSFORMER.rule(Tick)
def drop_tick(qet: Transformer, t: Tick, k: Continuation) -> cs.Term:
    """A tick adds nothing."""
    return qet.term(t.body, k)


@mutant
@TRANSFORMER.rule(Tick)
def tick_in_continuation(qet: Transformer, t: Tick, k: Continuation) -> cs.Term:
    """A tick is added once its body has returned, so never if it diverges."""
    x = qet.fresh()
    return qet.term(t.body, cs.Lam(x.name, cs.Add(cs.Real(1.0), cs.App(k, x))))


@mutant
@TRANSFORMER.rule(Meas)
def swap_weights(qet: Transformer, t: Meas, k: Continuation) -> cs.Term:
    """The two outcomes of a measurement are weighted the wrong way round."""
    return _measure(qet, t, k, tags=(1, 0), collapses=(1, 0))


@mutant
@TRANSFORMER.rule(Meas)
def m0_both(qet: Transformer, t: Meas, k: Continuation) -> cs.Term:
    """Both outcomes carry the state M₀ X."""
    return _measure(qet, t, k, tags=(0, 1), collapses=(0, 0))


@mutant
@TRANSFORMER.rule(Meas)
def gate_deferred_past_measurement(qet: Transformer, t: Meas, k: Continuation) -> cs.Term:
    """meas (U t) measures first if the first part of U leaves qubit 0 alone, whatever follows."""
    u = t.arg
    if not (isinstance(u, Unitary) and u.gate.parts and 0 not in u.gate.parts[0].qubits):
        return transformer.measurement.body(qet, t, k)
    x, (k, bind) = qet.fresh(), qet.once(k)
    zero, one = [
        cs.App(k, cs.Con(f"inj{b}", (cs.Unitary(u.gate, cs.Collapse(b, x)),))) for b in (0, 1)
    ]
    return bind(qet.term(u.arg, cs.Lam(x.name, cs.Bary(zero, x, one))))


@mutant
@TRANSFORMER.rule(App)
def dead_tickless_let_dropped(qet: Transformer, t: App, k: Continuation) -> cs.Term:
    """An unused closed let with no tick in it is dropped, though it may diverge."""
    free = not t.arg.fv and not any(isinstance(s, Tick) for s in subterms(t.arg))
    if free and isinstance(t.fn, Lam) and t.fn.x not in t.fn.body.fv:
        return qet.term(t.fn.body, k)
    return transformer.application.body(qet, t, k)


@mutant
@TRANSFORMER.rule(App)
def fun_first(qet: Transformer, t: App, k: Continuation) -> cs.Term:
    """The function runs before its argument."""
    f, x = qet.fresh(), qet.fresh()
    return qet.sequence([t.arg, t.fn], [x, f], cs.apply(f, x, qet.as_value(k)))


@mutant
@TRANSFORMER.rule(Tensor)
def tensor_left_first(qet: Transformer, t: Tensor, k: Continuation) -> cs.Term:
    """The left operand of ⊗ runs first."""
    x0, x1 = qet.fresh(), qet.fresh()
    return qet.sequence([t.right, t.left], [x1, x0], cs.App(k, cs.Tensor(x0, x1)))


@mutant
@TRANSFORMER.rule(Tensor)
def tensor_in_running_order(qet: Transformer, t: Tensor, k: Continuation) -> cs.Term:
    """The operands of ⊗ are joined in the order in which they ran."""
    x0, x1 = qet.fresh(), qet.fresh()
    return qet.sequence([t.left, t.right], [x0, x1], cs.App(k, cs.Tensor(x1, x0)))


@mutant
@TRANSFORMER.rule(Unitary)
def gates_in_reading_order(qet: Transformer, t: Unitary, k: Continuation) -> cs.Term:
    """U (V t) applies U first."""
    if not isinstance(t.arg, Unitary):
        return transformer.unitary.body(qet, t, k)
    x = qet.fresh()
    both = cs.Unitary(t.arg.gate, cs.Unitary(t.gate, x))
    return qet.term(t.arg.arg, cs.Lam(x.name, cs.App(k, both)))


@mutant
@TRANSFORMER.rule("sequence")
def sequence_left_first(
    qet: Transformer, ts: Sequence[Term], xs: Sequence[cs.Var], body: cs.Term
) -> cs.Term:
    """A constructor's operands run from left to right."""
    return transformer.sequence.body(qet, ts[::-1], xs[::-1], body)


@mutant
@TRANSFORMER.rule(Case)
def pattern_captures_continuation(qet: Transformer, t: Case, k: Continuation) -> cs.Term:
    """K moves under the pattern's binders as it is."""
    x = qet.fresh()
    branches = cs.Case(x, t.c, t.xs, qet.term(t.match, k), t.y, qet.term(t.default, k))
    return qet.term(t.scrutinee, cs.Lam(x.name, branches))


@mutant
@TRANSFORMER.rule("eta")
def no_eta_expansion(qet: Transformer, k: Continuation) -> cs.Term:
    """A continuation is passed as an operand even if it is not a value."""
    return k


@mutant
@VALUES.rule(Lam)
def continuation_name_captures(qet: Transformer, v: Lam) -> cs.Term:
    """A λ's continuation is called f, whatever else is."""
    return cs.Lam(v.x, cs.Lam("f", qet.term(v.body, cs.Var("f"))))


@mutant
@VALUES.rule(Con)
def quantum_operands_first(qet: Transformer, v: Con) -> cs.Term:
    """A constructor value's operands come out reversed."""
    return cs.Con(v.c, tuple([qet.value(arg) for arg in reversed(v.args)]))


@mutant
@TYPES.rule(Arrow)
def continuation_takes_domain(qet: Transformer, ty: Arrow) -> Type:
    """A function's continuation takes the type of its argument, not of its result."""
    return cs.Arrow(qet.type(ty.domain), cs.Arrow(cs.Arrow(qet.type(ty.domain), cs.K), cs.K))
