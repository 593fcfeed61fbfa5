"""Figure 8: the expectation transformer, on types T•, values v• and terms qet[t](K).

A source variable x becomes the CS variable of the same name. The transformer's own variables
begin with `%`, as no written name does, so they capture nothing.
"""

import copy
import functools
import itertools
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

from semantics.core.calculus import Calculus, Family
from semantics.core.types import Basic, Type
from semantics.cs import syntax as cs
from semantics.source.syntax import (
    App,
    Arrow,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Term,
    Tick,
    Unitary,
    Value,
    Var,
)

Continuation = cs.Term

TYPES: Family[Callable[[Transformer, Any], Type]] = Family("transformer-types")
VALUES: Family[Callable[[Transformer, Any], cs.Term]] = Family("transformer-values")
TRANSFORMER: Family[Callable[..., cs.Term]] = Family("transformer")

FRESH = "%"


@TYPES.rule(Basic)
def basic_type(qet: Transformer, b: Basic) -> Type:
    """B• = B"""
    return b


@TYPES.rule(Arrow)
def arrow_type(qet: Transformer, ty: Arrow) -> Type:
    """(T₁ ⊸ T₂)• = (T₁ ⇒ T₂)• = T₁• ⇒ (T₂• ⇒ K) ⇒ K"""
    return cs.Arrow(qet.type(ty.domain), cs.Arrow(cs.Arrow(qet.type(ty.codomain), cs.K), cs.K))


@VALUES.rule(Var)
def variable(qet: Transformer, v: Var) -> cs.Term:
    """x• = X"""
    return cs.Var(v.name)


@VALUES.rule(Lam)
def abstraction(qet: Transformer, v: Lam) -> cs.Term:
    """(λx.t)• = λX. λK. qet[t](K)"""
    k = qet.fresh("k")
    return cs.Lam(v.x, cs.Lam(k.name, qet.term(v.body, k)))


@VALUES.rule(Ket)
def state(qet: Transformer, v: Ket) -> cs.Term:
    """|ψ⟩• = |ψ⟩"""
    return cs.Ket(v.state)


@VALUES.rule(Con)
def constructed(qet: Transformer, v: Con) -> cs.Term:
    """c(v⃗₀; v⃗₁)• = c(v⃗₀•, v⃗₁•)"""
    return cs.Con(v.c, tuple([qet.value(arg) for arg in v.args]))


@VALUES.rule(Letrec)
def recursion(qet: Transformer, v: Letrec) -> cs.Term:
    """(letrec f x = t)• = letrec F X = λK. qet[t](K)"""
    k = qet.fresh("k")
    return cs.Letrec(v.f, v.x, cs.Lam(k.name, qet.term(v.body, k)))


@TRANSFORMER.rule(Value)
def value(qet: Transformer, v: Term, k: Continuation) -> cs.Term:
    """qet[v](K) = K · v•"""
    return cs.App(k, qet.value(v))


@TRANSFORMER.rule(App)
def application(qet: Transformer, t: App, k: Continuation) -> cs.Term:
    """qet[t₀ · t₁](K) = qet[t₁](λX₁. qet[t₀](λX₀. X₀ · X₁ · K))"""
    x0, x1 = qet.fresh("f"), qet.fresh("x")
    call = cs.App(cs.App(x0, x1), qet.as_value(k))
    return qet.term(t.arg, cs.Lam(x1.name, qet.term(t.fn, cs.Lam(x0.name, call))))


@TRANSFORMER.rule(Unitary)
def unitary(qet: Transformer, t: Unitary, k: Continuation) -> cs.Term:
    """qet[U t](K) = qet[t](λX. K · U X)"""
    x = qet.fresh("x")
    return qet.term(t.arg, cs.Lam(x.name, cs.App(k, cs.Unitary(t.gate, x))))


@TRANSFORMER.rule(Meas)
def measurement(qet: Transformer, t: Meas, k: Continuation) -> cs.Term:
    """qet[meas t](K) = qet[t](λX. K · inj₀(M₀ X) +_{p₀(X)} K · inj₁(M₁ X))"""
    x, (k, bind) = qet.fresh("x"), qet.once(k)
    zero, one = [cs.App(k, cs.Con(f"inj{b}", (cs.Collapse(b, x),))) for b in (0, 1)]
    return bind(qet.term(t.arg, cs.Lam(x.name, cs.Bary(zero, x, one))))


@TRANSFORMER.rule(Tensor)
def tensor(qet: Transformer, t: Tensor, k: Continuation) -> cs.Term:
    """qet[t₀ ⊗ t₁](K) = qet[t₁](λX₁. qet[t₀](λX₀. K · (X₀ ⊗ X₁)))"""
    x0, x1 = qet.fresh("x"), qet.fresh("x")
    rest = cs.App(k, cs.Tensor(x0, x1))
    return qet.term(t.right, cs.Lam(x1.name, qet.term(t.left, cs.Lam(x0.name, rest))))


@TRANSFORMER.rule(Con)
def constructor(qet: Transformer, t: Con, k: Continuation) -> cs.Term:
    """qet[c(t⃗)](K) = qet[t⃗](λX⃗. K · c(X⃗))"""
    xs = tuple([qet.fresh("x") for _ in t.args])
    return qet.sequence(t.args, xs, cs.App(k, cs.Con(t.c, xs)))


@TRANSFORMER.rule("sequence")
def sequence(qet: Transformer, ts: Sequence[Term], xs: Sequence[cs.Var], body: cs.Term) -> cs.Term:
    """qet[ε](T) = T  and  qet[t⃗, t](λX⃗, X. T) = qet[t](λX. qet[t⃗](λX⃗. T))"""
    for t, x in zip(ts, xs, strict=True):
        body = qet.term(t, cs.Lam(x.name, body))
    return body


@TRANSFORMER.rule(Case)
def case(qet: Transformer, t: Case, k: Continuation) -> cs.Term:
    """qet[case t of {c(x⃗) ↦ t₀ | y ↦ t₁}](K) =
    qet[t](λX. case X of {c(X⃗) ↦ qet[t₀](K) | Y ↦ qet[t₁](K)})"""
    x, (k, bind) = qet.fresh("x"), qet.once(k)
    branches = cs.Case(x, t.c, t.xs, qet.term(t.match, k), t.y, qet.term(t.default, k))
    return bind(qet.term(t.scrutinee, cs.Lam(x.name, branches)))


@TRANSFORMER.rule(Tick)
def tick(qet: Transformer, t: Tick, k: Continuation) -> cs.Term:
    """qet[t✓](K) = 1 +̂ qet[t](K)"""
    return cs.Add(cs.Real(1.0), qet.term(t.body, k))


@TRANSFORMER.rule("eta")
def eta(qet: Transformer, k: Continuation) -> cs.Term:
    """K as an operand, which must be a value: λX. K · X unless it is one"""
    if isinstance(k, cs.Value):
        return k
    x = qet.fresh("x")
    return cs.Lam(x.name, cs.App(k, x))


@functools.lru_cache(maxsize=2048)
def _variable(hint: str, number: int) -> cs.Var:
    return cs.Var(f"{FRESH}{hint}{number}")


class Transformer:
    def __init__(self, calculus: Calculus, avoid: Container[str] = ()) -> None:
        """`avoid` has the free variables of a continuation that is itself a transformed term."""
        self._types, self._values = calculus[TYPES], calculus[VALUES]
        self._terms = calculus[TRANSFORMER]
        self._avoid, self._count = avoid, itertools.count(1)
        self._done: dict[int, tuple[cs.Term, Term]] = {}
        self.environment: Mapping[str, Any] = {}
        """What the clauses around this one passed down. The paper's pass nothing."""

    def within(self, **bindings: Any) -> Transformer:
        """This transformer, with more in its `environment`."""
        inner = copy.copy(self)
        inner.environment, inner._done = {**self.environment, **bindings}, {}
        return inner

    def type(self, ty: Type) -> Type:
        """T•"""
        return self._types[type(ty)](self, ty)

    def value(self, v: Term) -> cs.Term:
        """v•. A definition used in many places is one object, and stays one."""
        if not v.slots:
            return self._values[type(v)](self, v)
        if id(v) not in self._done:
            self._done[id(v)] = self._values[type(v)](self, v), v
        return self._done[id(v)][0]

    def term(self, t: Term, k: Continuation) -> cs.Term:
        """qet[t](K)"""
        return self._terms[Value if t.is_value else type(t)](self, t, k)

    def sequence(self, ts: Sequence[Term], xs: Sequence[cs.Var], body: cs.Term) -> cs.Term:
        """Run `ts` from right to left, naming their values `xs`, and then `body`."""
        return self._terms["sequence"](self, ts, xs, body)

    def as_value(self, k: Continuation) -> cs.Term:
        return self._terms["eta"](self, k)

    def fresh(self, hint: str = "x") -> cs.Var:
        x = _variable(hint, next(self._count))
        return self.fresh(hint) if x.name in self._avoid else x

    def once(self, k: Continuation) -> tuple[Continuation, Callable[[cs.Term], cs.Term]]:
        """A variable for K, and the function that wraps a term in its binding.

        A clause needs this if it uses K twice, which would make the output exponential, or moves
        K under a binder of the source, which could capture its variables.
        """
        if isinstance(k, cs.Var) and k.name.startswith(FRESH):
            return k, lambda body: body
        name = self.fresh("k")
        return name, lambda body: cs.App(cs.Lam(name.name, body), self.as_value(k))
