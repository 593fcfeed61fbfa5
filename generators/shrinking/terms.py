"""Simpler things to put in the place of a subterm. Not all will be well-typed there."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import attrs

from generators.source.generator import Generator
from semantics.core.binding import fresh, substitute
from semantics.core.nodes import Node, Variable, bottom_up, subterms
from semantics.core.types import Basic, Q, Type
from semantics.cs import syntax as cs
from semantics.quantum.gates import FIXED, Gate, ry
from semantics.quantum.states import State
from semantics.refinement.logic.syntax import spine
from semantics.source.syntax import App, Arrow, Case, Con, Ket, Lam, Letrec, Meas, Term, Tick, Var

STATES = [
    *map(State.named, ["0", "1", "+", "-", "00", "01", "10", "11", "+0", "0+", "+1", "1+", "++"]),
    *(State.of([0.6, *rest]) for rest in ((0.8,), (0.8j,), (0, 0, 0.8), (0, 0.8j, 0))),
    *(State.of([(1 - a * a) ** 0.5, a][::way]) for a in (1e-4, 1e-9) for way in (1, -1)),
    *map(State.named, ["000", "100", "+00", "+++"]),
]
GATES = [
    *(FIXED[name] for name in ["I", "X", "H", "Z", "S", "Y", "T", "CNOT", "SWAP"]),
    ry(1.0),
    FIXED["X"].at(1),
    FIXED["H"].at(1),
]
NUMBERS = [0.0, 1.0, 0.5, 2.0]

_SIMPLEST: dict[type, list[Any]] = {State: STATES, Gate: GATES, float: NUMBERS}


def rank(payload: object) -> int:
    """How far a state, a gate or a number is from the simplest of its kind."""
    options = _SIMPLEST.get(type(payload))
    if options is None:
        return 0
    if payload in options:
        return options.index(payload)
    return len(options) + getattr(payload, "width", 0) + len(getattr(payload, "parts", ()))


def simpler_payloads[N: Node](t: N) -> Iterator[N]:
    """`t` with a simpler state, gate or number at its root."""
    for name, held in zip(t.field_names, type(t).read(t), strict=True):
        for simpler in _SIMPLEST.get(type(held), [])[: rank(held)]:
            yield attrs.evolve(t, **{name: simpler})
        if isinstance(held, Gate) and len(held.parts) > 1:
            for part in held.parts:
                yield attrs.evolve(t, **{name: Gate((part,), max(part.qubits) + 1)})


def descendants(t: Node) -> Iterator[Any]:
    """The proper subterms that mention no variable bound inside `t`."""
    return (s for s in subterms(t) if s is not t and s.fv <= t.fv)


def contractions(t: Node) -> Iterator[Node]:
    """What `t` would reduce to if its operands were values, in either language."""
    if isinstance(t, App | cs.App):
        if isinstance(t.fn, Lam | cs.Lam):
            yield substitute(t.fn.body, {t.fn.x: t.arg})
        if isinstance(t.fn, Letrec | cs.Letrec):
            yield substitute(t.fn.body, {t.fn.f: t.fn, t.fn.x: t.arg})
    if isinstance(t, Letrec | cs.Letrec):
        yield (Lam if isinstance(t, Letrec) else cs.Lam)(t.x, t.body)  # type: ignore[arg-type]
    if isinstance(t, Case | cs.Case):
        yield substitute(t.default, {t.y: t.scrutinee})
        if isinstance(t.scrutinee, Con | cs.Con) and t.scrutinee.c == t.c:
            yield substitute(t.match, dict(zip(t.xs, t.scrutinee.args, strict=True)))
    if isinstance(t, Case):
        yield App(Lam(t.y, t.default), t.scrutinee)
        for x in t.xs if isinstance(t.scrutinee, Meas) else ():
            yield substitute(t.match, {x: t.scrutinee.children()[0]})


def fewer_parameters(t: cs.Term) -> Iterator[cs.Term]:
    """A call of a letrec without an unused parameter, and without its operand in every call.

    If that operand is still to come, a λ takes it.
    """
    head, operands = spine(t)
    if not isinstance(head, cs.Letrec):
        return
    names, body = [head.x], head.body
    while isinstance(body, cs.Lam):
        names, body = [*names, body.x], body.body
    for at in range(min(len(names), len(operands) + 1) if names[1:] else 0):
        shorter = bottom_up(body, partial(_without, f=head.f, arity=len(names), at=at))
        if names[at] not in shorter.fv:
            first, *later = names[:at] + names[at + 1 :]
            call = _applied(cs.Letrec(head.f, first, cs.lambdas(later, shorter)), operands, at)
            yield call if at < len(operands) else cs.Lam(fresh(names[at], call.fv), call)


def _without(t: cs.Term, f: str, arity: int, at: int) -> cs.Term:
    head, operands = spine(t)
    if head != cs.Var(f) or len(operands) != arity:
        return t
    return _applied(head, operands, at)


def _applied(f: cs.Term, operands: list[cs.Term], skipped: int) -> cs.Term:
    return cs.apply(f, *operands[:skipped], *operands[skipped + 1 :])


class Defaults:
    """The smallest terms of each type."""

    def __init__(self, g: Generator) -> None:
        self._g, self._smallest = g, g.grammar.smallest
        self._constructors = g.grammar.signature.constructors.values()

    def value(self, ty: Type) -> Term:
        if ty == Q:
            return Ket(STATES[0])
        if isinstance(ty, Arrow):
            return Lam("x", Var("x") if ty.domain == ty.codomain else self.value(ty.codomain))
        if isinstance(ty, Basic):
            c = self._smallest[ty]
            return Con(c.name, tuple(self.value(b) for b in c.fields))
        return self._g.leaf((), ty)

    def values(self, ty: Type) -> tuple[Term, Term]:
        """Two that differ, if the type allows."""
        first = self.value(ty)
        if ty == Q:
            return first, Ket(State.named("+"))
        for c in self._constructors:
            if c.result == ty and c is not self._smallest[ty]:
                return first, Con(c.name, tuple(self.value(b) for b in c.fields))
        return first, first

    def terms(self, ty: Type) -> Iterator[Term]:
        """One for each way of behaving: returning, costing, and running for ever."""
        yield self.value(ty)
        if ty == Q:
            yield from (Ket(psi) for psi in STATES[1:])
        yield Tick(self.value(ty))
        again = App(Var("f"), Var("x"))
        for body in (again, Tick(again), App(Var("f"), Con("s", (Var("x"),)))):
            yield App(Letrec("f", "x", body), Con("0"))

    def close(self, t: Term, types: Mapping[str, Type], keep: frozenset[str]) -> Term:
        """`t` with a default for each free variable outside `keep`."""
        return substitute(t, {x: self.value(types[x]) for x in t.fv - keep})


def occurrences(t: Node) -> dict[str, Variable]:
    """A free occurrence of each free variable."""
    if isinstance(t, Variable):
        return {t.name: t}
    found: dict[str, Variable] = {}
    for _, child, bound in t.scopes():
        found |= {x: v for x, v in occurrences(child).items() if x not in bound}
    return found
