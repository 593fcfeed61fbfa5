"""From a normal term of the logic to its `Form`, within one region."""

import contextlib
import functools
import math
from collections.abc import Callable, Hashable, Sequence

import attrs

from semantics.core.identity import Identity
from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.exact.extended import calculate
from semantics.exact.matrices import identity
from semantics.exact.numbers import PI, Exact
from semantics.prover.trusted.validity import orders
from semantics.prover.trusted.validity.forms import (
    ONE,
    Atom,
    Factor,
    Form,
    Hole,
    Summand,
    constant,
    cosine,
    exponential,
    linear,
    product,
    reciprocal,
    value_of,
)
from semantics.prover.trusted.validity.regions import Region, Undetermined
from semantics.prover.trusted.validity.registers import Register
from semantics.prover.trusted.validity.theory import INTERNAL, Theory, Unsupported
from semantics.refinement.logic import literals
from semantics.refinement.logic.arithmetic import nonnegative
from semantics.refinement.logic.normal import branch, same
from semantics.refinement.logic.observables import Observable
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

_UNIT = Exact.of(1)
_STATES = cs.Ket | cs.Unitary | cs.Collapse | cs.Tensor
_POWERS, _MONOMIAL_POWERS = range(9), range(33)
"""Those that are multiplied out, of a sum and of one summand."""


class Linearisation:
    """Raises `Undetermined` where the region must be split, and `Unsupported`."""

    def __init__(self, theory: Theory, region: Region, finite: frozenset[str] = frozenset()):
        self.theory, self.region, self._finite = theory, region, finite
        self._registers: dict[Identity, Register] = {}
        self.opaque: list[cs.Term] = []
        """The terms that have become atoms, and of which nothing but their sign is used."""

    def form(self, t: cs.Term, possible: Possible = frozenset()) -> Form:
        match t:
            case cs.Real(r):
                return constant(self.theory.rules["constant"](r))
            case cs.Var(x) if self.region.sorts[x] != NAT:
                finite = x in self._finite or self.theory.largest(self.region.sorts[x]) < math.inf
                return [Summand(_UNIT, (Atom(x, finite=finite),))]
            case cs.Var() | cs.Con():
                return linear(self.size("s", t))
            case Count(c, v):
                return linear(self.size(c, v))
            case cs.Add(cost, rest):
                paid = [] if self.theory.forgetful else self.form(cost, possible)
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
        before = self.register(v)
        if not before.inputs:
            chance = self._remembered(Register.probability, before, b)
            return product(constant(chance), self.form(t, possible)) if chance else []
        after = self._remembered(Register.outcomes, before)[b]
        if possible.issuperset(before.measured) and after.kraus.is_zero():
            return []
        p = Summand(_UNIT, (), (Factor(ONE, after.measured),), before.measured)
        return product([p], self.form(t, possible | {*after.measured}))

    def expectation(self, observable: Observable | Hole, registers: Sequence[Register]) -> Form:
        if any(r.width < k for r, k in zip(registers, observable.qubits, strict=True)):
            return []
        divisors = tuple(m for register in registers for m in register.measured)
        return [Summand(_UNIT, (), (Factor(observable, tuple(registers)),), divisors)]

    def _arithmetic(self, t: Arithmetic, possible: Possible) -> Form:
        forms = [self.form(operand, possible) for operand in t.operands]
        values = [value_of(form) for form in forms]
        if None not in values:
            return constant(calculate(t.operator, *values))  # type: ignore[arg-type]
        match t.operator, values[-1]:
            case "+", _:
                return forms[0] + forms[1]
            case "-", _:
                return forms[0] + product(constant(-1), forms[1])
            case "*", _:
                return product(*forms)
            case "/", Exact() as divisor if divisor:
                return product(forms[0], constant(1 / divisor))
            case "/", None if (inverse := reciprocal(forms[1])) is not None:
                return product(forms[0], inverse)
            case "^", Exact() as k if k.rational in (_POWERS if forms[0][1:] else _MONOMIAL_POWERS):
                return functools.reduce(product, [forms[0]] * int(k.rational), constant(1))
            case "^" | "exp", _ if all(s.sized for s in forms[-1]):
                base = calculate("exp", _UNIT) if t.operator == "exp" else values[0]
                if isinstance(base, Exact) and base.sign() > 0:
                    return exponential(base, forms[-1])
                if isinstance(base, Exact) and base and all(map(_whole, forms[-1])):
                    sign = cosine(product(constant(PI), forms[-1]))
                    return product(exponential(-base, forms[-1]), sign)
            case "cos" | "sin", _ if all(s.sized for s in forms[0]):
                return cosine(forms[0] + constant(-PI / 2 if t.operator == "sin" else 0))
            case "min" | "max", _:
                with contextlib.suppress(Unsupported):
                    return forms[orders.nonnegative(orders.gap(*forms)) == (t.operator == "max")]
        return self.unknown(t)

    def unknown(self, t: cs.Term) -> Form:
        """A term whose value is not computed, such as an uninterpreted c(X), as an atom."""
        if not nonnegative(t):
            raise Unsupported("a bound is not a polynomial")
        t = self.theory.rewriter.normalise(self.region.resolved(t))
        if not any(same(t, seen) for seen in self.opaque):
            self.opaque.append(t)
        index = [same(t, seen) for seen in self.opaque].index(True)
        return [Summand(_UNIT, (Atom(f"{INTERNAL}?{index}", finite=False),))]

    def size(self, c: str, v: cs.Term) -> orders.Linear:
        """How often c occurs in V."""
        known, unknown, pending = 0, list[tuple[int, orders.Linear]](), [v]
        while pending:
            v = self.head(pending.pop())
            if isinstance(v, cs.Con):
                known += v.c == c
                pending += v.args
            elif isinstance(v, cs.Var) and self._may_hold(self.region.sorts[v.name], c):
                if not self.theory.is_recursive(self.region.sorts[v.name]):
                    raise Undetermined(v.name)
                unknown.append((1, {Atom(v.name, c): 1}))
            elif not isinstance(v, cs.Var | _STATES):
                raise Unsupported("some data is not made of constructors")
        found = orders.combination([(known, {None: 1}), *unknown])
        return orders.substituted(found, self.region.sizes)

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
        if (key := Identity(v)) not in self._registers:
            self._registers[key] = self._register(self.head(v))
        return self._registers[key]

    def _register(self, v: cs.Term) -> Register:
        match v:
            case cs.Ket(state):
                key = state.written or state.amplitudes.tobytes()
                return self._remembered(lambda: Register.closed(literals.ket(state)), key=key)
            case cs.Var(x) if not self.region.reach.get(x):  # it does not matter which state
                return self._remembered(lambda: Register(identity(2)[:, :1]), key="|0>")
            case cs.Var(x):
                if x not in self.region.widths:
                    raise Undetermined(x)
                return self._remembered(Register.variable, x, self.region.widths[x])
            case cs.Unitary(gate, operand):
                r, written = self.register(operand), tuple([part.written for part in gate.parts])
                return self._remembered(Register.after, r, gate, key=(r, gate, written))
            case cs.Tensor(left, right):
                return self._remembered(Register.tensor, self.register(left), self.register(right))
            case cs.Collapse(outcome, operand):
                return self._remembered(Register.outcomes, self.register(operand))[outcome]
        raise Unsupported("a state is not built by gates and measurements")

    def _remembered[T](self, f: Callable[..., T], *operands: Hashable, key: Hashable = None) -> T:
        """A state is one object wherever it occurs, which lets its norm cancel."""
        key = key or (f, *operands)
        if key not in self.theory.registers:
            self.theory.registers[key] = f(*operands)
        found: T = self.theory.registers[key]
        return found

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
            case Compare("=", a, b) if not phi.fv and isinstance(a, _STATES):
                return literals.proportional(self.register(a).kraus, self.register(b).kraus)
            case Compare("=", cs.Con(c, xs), cs.Con(d, ys)) if not phi.fv:
                pairs = zip(xs, ys, strict=False)
                return c == d and all(self.decide(Compare("=", x, y)) for x, y in pairs)
            case Compare(relation, a, b) if self._is_natural(a) and self._is_natural(b):
                if relation == "<":
                    return not self._at_most(b, a)
                return self._at_most(a, b) and (relation == "<=" or self._at_most(b, a))
        raise Unsupported("a condition is not about widths or sizes")

    def _is_natural(self, t: cs.Term) -> bool:
        """Whether it is a number that depends on naturals at most."""
        match t:
            case cs.Var(x):
                return self.region.sorts[x] == NAT
            case cs.Con("0" | "s") | Count():
                return True
            case Arithmetic("+" | "-" | "*", operands):
                return all(map(self._is_natural, operands))
        return not t.fv and not isinstance(t, cs.Con | cs.Case | _STATES)

    def _at_most(self, a: cs.Term, b: cs.Term) -> bool:
        if (key := (Identity(a), Identity(b))) not in (gaps := self.region.gaps):
            unordered = Linearisation(self.theory, attrs.evolve(self.region, sizes={}))
            gaps[key] = orders.gap(unordered.form(a), unordered.form(b))
        return orders.nonnegative(orders.substituted(gaps[key], self.region.sizes))


def _whole(s: Summand) -> bool:
    return s.coefficient.rational is not None and s.coefficient.rational.q == 1
