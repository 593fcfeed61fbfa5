"""From a normal term of the logic to its `Form`, within one region."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np

from semantics.core.binding import alpha_equal
from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.prover.trusted.validity.forms import (
    ONE,
    Atom,
    Factor,
    Form,
    Hole,
    Register,
    Summand,
    constant,
    fitting,
    product,
    value_of,
)
from semantics.prover.trusted.validity.regions import Region, Undetermined
from semantics.prover.trusted.validity.theory import INTERNAL, Theory, Unsupported
from semantics.refinement.logic.arithmetic import calculate, nonnegative
from semantics.refinement.logic.normal import branch
from semantics.refinement.logic.observables import Observable, kron, normalised
from semantics.refinement.logic.syntax import (
    And,
    Arithmetic,
    Compare,
    Conditional,
    Count,
    Expectation,
    Formula,
    Implies,
    Narrow,
    Not,
    Or,
    Probability,
    Truth,
)

Possible = frozenset[Register]
"""The results of measurements that, where a term is used, have a positive probability."""

_LARGEST_POWER = 8
_LARGEST_THRESHOLD = 64
"""A natural is compared with a constant by case analysis, if the constant is at most this."""


class Linearisation:
    """Raises `Undetermined` where the region must be split, and `Unsupported`."""

    def __init__(self, theory: Theory, region: Region, finite: frozenset[str] = frozenset()):
        self.theory, self.region, self._finite = theory, region, finite
        self._registers: dict[cs.Term, Register] = {}
        self.opaque: list[cs.Term] = []
        """The terms that have become atoms, and of which nothing but their sign is used."""

    def form(self, t: cs.Term, possible: Possible = frozenset()) -> Form:
        match t:
            case cs.Real(r):
                return constant(r)
            case cs.Var(x) if self.region.sorts[x] != NAT:
                finite = x in self._finite or self.theory.largest(self.region.sorts[x]) < math.inf
                return [Summand(1.0, (Atom(x, finite=finite),))]
            case cs.Var() | cs.Con():
                return self.count("s", t)
            case Count(c, v):
                return self.count(c, v)
            case cs.Add(cost, rest):
                paid = [] if self.theory.kost.forgetful else self.form(cost, possible)
                return paid + self.form(rest, possible)
            case cs.Bary(left, v, right):
                return self._weighted(0, v, left, possible) + self._weighted(1, v, right, possible)
            case Probability(b, v):
                return self._weighted(b, v, cs.Real(1.0), possible)
            case Expectation(observable, states):
                return self.expectation(observable, [self.register(v) for v in states])
            case cs.Case():
                return self.form(branch(t, self.constructor(t.scrutinee)), possible)
            case Conditional(phi, then, otherwise):
                return self.form(then if self.decide(phi) else otherwise, possible)
            case Arithmetic():
                return self._arithmetic(t, possible)
        return self.unknown(t)

    def _weighted(self, b: int, v: cs.Term, t: cs.Term, possible: Possible) -> Form:
        """p_b(V) · T"""
        before, after = self.register(v), self.register(cs.Collapse(b, v))
        if not before.inputs:
            halves = np.linalg.norm(before.kraus.reshape(2, -1), axis=1) ** 2
            return product(
                constant(halves[b] / halves.sum()), self.form(t, possible) if halves[b] else []
            )
        if not after.kraus.any() and possible.issuperset(before.measured):
            return []
        p = Summand(1.0, (), (Factor(ONE, after.measured),), before.measured)
        return product([p], self.form(t, possible | {*after.measured}))

    def expectation(self, observable: Observable | Hole, registers: Sequence[Register]) -> Form:
        if any(r.width < k for r, k in zip(registers, observable.qubits, strict=True)):
            return []
        divisors = tuple(m for register in registers for m in register.measured)
        return [Summand(1.0, (), (Factor(observable, tuple(registers)),), divisors)]

    def _arithmetic(self, t: Arithmetic, possible: Possible) -> Form:
        forms = [self.form(operand, possible) for operand in t.operands]
        match t.operator:
            case "+":
                return forms[0] + forms[1]
            case "-":
                return forms[0] + product(constant(-1.0), forms[1])
            case "*":
                return product(*forms)
        values = [value_of(form) for form in forms]
        if None not in values:
            return constant(calculate(t.operator, *values))  # type: ignore[arg-type]
        if t.operator == "/" and values[1] and math.isfinite(values[1] + 1 / values[1]):
            return product(forms[0], constant(1 / values[1]))
        if t.operator == "^" and values[1] in range(1, _LARGEST_POWER + 1):
            return functools.reduce(product, [forms[0]] * int(values[1] or 0))
        return self.unknown(t)

    def unknown(self, t: cs.Term) -> Form:
        """A term whose value is not computed, such as an uninterpreted c(X), as an atom."""
        if not nonnegative(t):
            raise Unsupported("a bound is not a polynomial")
        t = self.theory.rewriter.normalise(self.region.resolved(t))
        if not any(alpha_equal(t, seen) for seen in self.opaque):
            self.opaque.append(t)
        index = [alpha_equal(t, seen) for seen in self.opaque].index(True)
        return [Summand(1.0, (Atom(f"{INTERNAL}?{index}", finite=False),))]

    def count(self, c: str, v: cs.Term) -> Form:
        known, unknown, pending = 0, [], [v]
        while pending:
            v = self.head(pending.pop())
            if isinstance(v, cs.Con):
                known += v.c == c
                pending += v.args
            elif isinstance(v, cs.Var) and self._may_hold(self.region.sorts[v.name], c):
                if not self.theory.is_recursive(self.region.sorts[v.name]):
                    raise Undetermined(v.name)
                unknown.append(Summand(1.0, (Atom(v.name, c),)))
            elif not isinstance(v, cs.Var | cs.Ket | cs.Unitary | cs.Collapse | cs.Tensor):
                raise Unsupported("some data is not made of constructors")
        return constant(known) + unknown

    def _may_hold(self, sort: Type, c: str) -> bool:
        return self.theory.signature.constructors[c].result in [sort, *self.theory.parts(sort)]

    def head(self, v: cs.Term) -> cs.Term:
        """V, with its outermost constructor if the region fixes it."""
        while isinstance(v, cs.Case):
            v = branch(v, self.constructor(v.scrutinee))
        return self.region.shapes.get(v.name, v) if isinstance(v, cs.Var) else v

    def constructor(self, v: cs.Term) -> cs.Con:
        v = self.head(v)
        if isinstance(v, cs.Var):
            raise Undetermined(v.name)
        if not isinstance(v, cs.Con):
            raise Unsupported("some data is not made of constructors")
        return v

    def register(self, v: cs.Term) -> Register:
        if v not in self._registers:
            self._registers[v] = self._register(self.head(v))
        return self._registers[v]

    def _register(self, v: cs.Term) -> Register:
        match v:
            case cs.Ket(state):
                return Register(state.amplitudes[:, None])
            case cs.Var(x) if not self.region.reach.get(x):  # it does not matter which state
                return Register(np.eye(2, 1, dtype=np.complex128))
            case cs.Var(x):
                if x not in self.region.widths:
                    raise Undetermined(x)
                fitting(4 ** self.region.widths[x])
                return Register(np.eye(2 ** self.region.widths[x], dtype=np.complex128), (x,))
            case cs.Unitary(gate, operand):
                r = self.register(operand)
                if gate.width > r.width:
                    return r
                return Register(self.theory.unitary(gate).act(r.kraus), r.inputs, r.measured)
            case cs.Tensor(left, right):
                a, b = self.register(left), self.register(right)
                fitting(a.kraus.size * b.kraus.size)
                return Register(
                    kron([a.kraus, b.kraus]), a.inputs + b.inputs, a.measured + b.measured
                )
            case cs.Collapse(outcome, operand):
                return _collapsed(outcome, self.register(operand))
        raise Unsupported("a state is not built by gates and measurements")

    def decide(self, phi: Formula) -> bool:
        """Whether φ holds throughout the region, given that it holds throughout or nowhere."""
        match phi:
            case Truth(value):
                return value
            case Narrow(v, qubits):
                return self.register(v).width <= qubits
            case Not(body):
                return not self.decide(body)
            case And(a, b):
                return self.decide(a) and self.decide(b)
            case Or(a, b):
                return self.decide(a) or self.decide(b)
            case Implies(a, b):
                return not self.decide(a) or self.decide(b)
            case Compare(relation, a, b) if self._is_natural(a) and self._is_natural(b):
                sign = self._sign(self.form(b) + product(constant(-1.0), self.form(a)))
                return {"=": sign == 0, "<=": sign >= 0, "<": sign > 0}[relation]
        raise Unsupported("a condition is not about widths or small naturals")

    def _is_natural(self, t: cs.Term) -> bool:
        """Whether it is a number in which nothing is rounded."""
        match t:
            case cs.Real(r):
                return (r / 2**-10).is_integer() and r < 2**20
            case cs.Var(x):
                return self.region.sorts[x] == NAT
            case cs.Con("0" | "s") | Count():
                return True
            case Arithmetic("+" | "-", operands):
                return all(map(self._is_natural, operands))
        return False

    def _sign(self, form: Form) -> float:
        offset = math.fsum([s.coefficient for s in form if not s.monomial])
        atoms = {s.monomial for s in form if s.monomial}
        if not atoms or (offset and all(s.coefficient * offset > 0 for s in form if s.monomial)):
            return offset
        ((n,), *others) = atoms
        slope = sum([s.coefficient for s in form if s.monomial])
        if others or self.region.sorts[n.name] != NAT or abs(offset) > _LARGEST_THRESHOLD:
            raise Unsupported("a condition is not about widths or small naturals")
        if not slope or slope * offset > 0:
            return offset
        raise Undetermined(n.name)


def _collapsed(b: int, r: Register) -> Register:
    kraus = r.kraus.copy()
    np.split(kraus, 2)[1 - b][:] = 0
    if not r.inputs:
        return Register(normalised(kraus)) if kraus.any() else r
    return Register(kraus, r.inputs, (Register(kraus, r.inputs),))
