"""Figure 10 in Python's fractions, sharing no arithmetic with the prover.

It covers rational numbers, data, a few functions, quantifiers whose guard leaves few values, and
states whose probabilities are simple fractions. A root or an exponential is taken to 400 digits,
so a difference under `NEGLIGIBLE` may be none. That, and anything else, raises `OutOfBudget`.
"""

from __future__ import annotations

import decimal
import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.core.types import NAT, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.exact.expressions import expression
from semantics.limits.data import Data, natural
from semantics.quantum import operations
from semantics.quantum.states import State
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.interpretation import occurrences
from semantics.refinement.logic.observables import Observable

Number = Fraction | float
"""The only float among them is ∞."""

Valuation = Mapping[str, Any]

NEGLIGIBLE = Fraction(1, 10**200)

_MAGNITUDES = range(-660, 400)
"""As powers of 2, from about `NEGLIGIBLE` up."""
_DIGITS = decimal.Context(prec=400)
_REALS = (Fraction(0), Fraction(1), Fraction(1, 3), Fraction(7, 2), math.inf)
_KETS: tuple[list[complex], ...] = (
    [1, 0],
    [0, 1],
    [0.6, 0.8j],
    [0.8, -0.6],
    [0.5, 0.5j, -0.5, 0.5],
    [0, 0.6, 0.8, 0],
    [0, 0.5, 0, 0.5j, 0.5, 0, 0, -0.5],
)
_STATES = [*map(State.of, _KETS)]
_N = logic.Count("s", cs.Var("n"))
_FUNCTIONS = [cs.Lam("n", t) for t in (logic.ZERO, _N, logic.Arithmetic("/", (cs.Real(2.0), _N)))]
_DENOMINATOR = 10**5
_EXPONENT = 200
_COSINES: dict[Number, Fraction] = {
    Fraction(k, 6): Fraction(c, 2)
    for k, c in ((0, 2), (2, 1), (3, 0), (4, -1), (6, -2), (8, -1), (9, 0), (10, 1))
}


def small(signature: Signature, sort: Type, depth: int = 2) -> list[Any]:
    """Every small value of a type."""
    if sort in (cs.R, cs.K):
        return list(_REALS)
    if sort in (Q, NAT):
        return _STATES if sort == Q else [*map(natural, range(2 * depth + 1))]
    if sort == cs.Arrow(NAT, cs.K):
        return _FUNCTIONS
    if not sort.basic():
        raise OutOfBudget("a variable is a function of another type")
    return [
        Data(c.name, fields)
        for c in signature.types[str(sort)].constructors
        if depth or not c.fields
        for fields in itertools.product(*[small(signature, b, depth - 1) for b in c.fields])
    ]


def valuations(signature: Signature, sorts: Mapping[str, Type]) -> Iterator[Valuation]:
    for values in itertools.product(*[small(signature, sort) for sort in sorts.values()]):
        yield dict(zip(sorts, values, strict=True))


def excess(
    signature: Signature,
    sorts: Mapping[str, Type],
    facts: Sequence[logic.Formula],
    a: cs.Term,
    b: cs.Term,
) -> Fraction:
    """The largest a − b at small values that satisfy the facts, and at which both are finite."""
    admitted = [rho for rho in valuations(signature, sorts) if holds(logic.conjunction(facts), rho)]
    pairs = [(number(a, rho), number(b, rho)) for rho in admitted]
    return max([x - y for x, y in pairs if math.inf not in (x, y)], default=Fraction(0))


def holds(phi: logic.Formula, rho: Valuation) -> bool:
    match phi:
        case logic.Truth(value):
            return value
        case logic.Compare(relation, a, b):
            x, y = denote(a, rho), denote(b, rho)
            if relation == "=" and isinstance(x, Data | State) and isinstance(y, Data | State):
                return bool(x == y)
            x, y = _number(x), _number(y)
            _operation("-", x, y)  # in case they are too close to tell
            return bool({"=": x == y, "<=": x <= y, "<": x < y}[relation])
        case logic.Narrow(v, qubits):
            return bool(denote(v, rho).width <= qubits)
        case logic.Not(a):
            return not holds(a, rho)
        case logic.And(a, b):
            return holds(a, rho) and holds(b, rho)
        case logic.Or(a, b):
            return holds(a, rho) or holds(b, rho)
        case logic.Implies(a, b):
            return not holds(a, rho) or holds(b, rho)
        case logic.Cases():
            return holds(*_branch(phi, rho))
        case logic.Forall(x, sort, body) if whole := _matched(phi):
            return all(holds(body, {**rho, x: part}) for part in _parts(denote(whole, rho), sort))
        case logic.Forall(x, sort, logic.Implies(guard) as body):
            return all(holds(body, {**rho, x: v}) for v in _guarded(x, sort, guard, rho))
        case logic.Exists(x, sort, logic.And(guard) as body):
            return any(holds(body, {**rho, x: v}) for v in _guarded(x, sort, guard, rho))
    raise OutOfBudget("a quantifier ranges over infinitely many values")


def _matched(phi: logic.Formula) -> cs.Term | None:
    """V, for ∀X⃗. V ≠ P where P is made of constructors and variables. Only parts of V matter."""
    xs = set[str]()
    while isinstance(phi, logic.Forall):
        xs, phi = {*xs, phi.x}, phi.body
    match phi:
        case logic.Not(logic.Compare("=", v, pattern)) if xs.isdisjoint(v.fv):
            return v if all(type(t) in (cs.Con, cs.Var) for t in subterms(pattern)) else None
    return None


def _parts(v: Any, sort: Type) -> list[Any]:
    """Those of any sort will do, as a pattern that holds a wrong one matches nothing. The last
    stands for all the values that are no part."""
    found = [v]
    for part in found:
        found += part.args if isinstance(part, Data) else ()
    return [*found, Data(f"another {sort}")]


def _guarded(x: str, sort: Type, guard: logic.Formula, rho: Valuation) -> list[Any]:
    """Values of x, among them all that satisfy the guard."""
    match guard:
        case logic.Compare("=", cs.Var(y), e) if y == x and x not in e.fv and sort != NAT:
            return [denote(e, rho) if sort.basic() else max(number(e, rho), Fraction(0))]
        case logic.Compare("<=", cs.Var(y), e) if y == x and x not in e.fv and sort == NAT:
            if (most := number(e, rho)) < 100:
                return [natural(n) for n in range(int(most) + 1)]
    raise OutOfBudget("a quantifier ranges over too many values")


def _branch(t: cs.Case | logic.Cases, rho: Valuation) -> tuple[Any, Valuation]:
    v = denote(t.scrutinee, rho)
    if v.c == t.c:
        return t.match, {**rho, **dict(zip(t.xs, v.args, strict=True))}
    return t.default, {**rho, t.y: v}


def number(t: cs.Term, rho: Valuation) -> Any:
    return _number(denote(t, rho))


def _number(v: Any) -> Any:
    return Fraction(int(occurrences("s", v))) if isinstance(v, Data) else v


def denote(t: cs.Term, rho: Valuation) -> Any:
    match t:
        case cs.Var(x):
            return rho[x]
        case cs.Real(r):
            return math.inf if r == math.inf else _written(r)
        case cs.Con(c, fields):
            return Data(c, tuple([denote(v, rho) for v in fields]))
        case cs.Case():
            return denote(*_branch(t, rho))
        case logic.Conditional(phi, a, b):
            return number(a if holds(phi, rho) else b, rho)
        case logic.Count(c, v):
            return Fraction(int(occurrences(c, denote(v, rho))))
        case logic.Arithmetic("cos" | "sin" as f, (logic.Arithmetic("*", (cs.Real(math.pi), a)),)):
            return _half_turns(number(a, rho) - Fraction(f == "sin", 2))
        case logic.Arithmetic(operator, (a, b)):
            return _operation(operator, number(a, rho), number(b, rho))
        case logic.Arithmetic("sqrt" | "exp" as f, (a,)):
            return _function(f, number(a, rho))
        case cs.Add(a, b):
            return _operation("+", number(a, rho), number(b, rho))
        case cs.Bary(a, v, b):
            p, q = [denote(logic.Probability(i, v), rho) for i in (0, 1)]
            left, right = _operation("*", p, number(a, rho)), _operation("*", q, number(b, rho))
            return _operation("+", left, right)
        case logic.Iterate(n, x, step, start):
            value = denote(start, rho)
            for _ in range(int(number(n, rho))):
                value = denote(step, {**rho, x: value})
            return value
        case cs.Lam() if not t.fv:
            return t
        case cs.App(f, v):
            function = denote(f, rho)
            return denote(function.body, {function.x: denote(v, rho)})
        case cs.Ket(psi):
            return psi
        case cs.Unitary(gate, v):
            return operations.extension.body(denote(v, rho), gate)
        case cs.Collapse(b, v):
            return operations.collapse.body(denote(v, rho), b)
        case cs.Tensor(left, right):
            return operations.tensor.body(denote(left, rho), denote(right, rho))
        case logic.Probability(b, v):
            return _simple(operations.probability.body(denote(v, rho), b))
        case logic.Expectation(a, vs):
            return _simple(_expected(a, [denote(v, rho) for v in vs]))
    raise OutOfBudget("a number is not a simple fraction")


def _expected(a: Observable, states: Sequence[State]) -> float:
    """tr(A · ρ₁ ⊗ … ⊗ ρₙ)"""
    density: Any = np.ones((1, 1))
    for psi, qubits in zip(states, a.qubits, strict=True):
        if psi.width < qubits:
            return 0.0
        rows = psi.amplitudes.reshape(2**qubits, -1)
        density = np.kron(density, rows @ rows.conj().T)
    return float((a.matrix @ density).trace().real)


def _simple(r: float) -> Fraction:
    if abs((simple := Fraction(r).limit_denominator(_DENOMINATOR)) - r) < 1e-14:
        return simple
    raise OutOfBudget("a number is not a simple fraction")


def _half_turns(q: Number) -> Fraction:
    """cos(π·q)"""
    if q % 2 in _COSINES:
        return _COSINES[q % 2]
    raise OutOfBudget("a number is not a simple fraction")


@functools.lru_cache(maxsize=1024, typed=True)
def _written(e: Any) -> Number:
    match e:
        case float():
            return _written(expression(e))
        case str() if e[-1].isdigit():
            return Fraction(e)
        case ("-", a):
            return -_written(a)
        case ("sqrt" | "exp" as f, a):
            return _function(f, _written(a))
        case (str(operator), a, b):
            return _operation(operator, _written(a), _written(b))
    raise OutOfBudget("a number is not a simple fraction")


@functools.lru_cache(maxsize=1024)
def _function(name: str, a: Number) -> Number:
    if isinstance(a, float) or (name == "sqrt" and a <= 0):
        return max(a, Fraction(0))
    if name == "exp" and abs(a) > _EXPONENT / 10:
        raise OutOfBudget("a number has too many digits")
    return Fraction(getattr(_DIGITS, name)(_DIGITS.divide(a.numerator, a.denominator)))


def _operation(operator: str, a: Number, b: Number) -> Number:
    result = _unchecked(operator, a, b)
    above, below = (1, 1) if result == math.inf else result.as_integer_ratio()
    if above.bit_length() - below.bit_length() not in _MAGNITUDES:
        raise OutOfBudget("a number is too small or too large for the model")
    return result


def _unchecked(operator: str, a: Number, b: Number) -> Number:
    zero, finite = Fraction(0), math.inf not in (a, b)
    match operator:
        case "min" | "max":
            return min(a, b) if operator == "min" else max(a, b)
        case "+":
            return a + b if finite else math.inf
        case "-":
            return a - b if finite else zero if b == math.inf else math.inf
        case "*":
            return a * b if finite else math.inf if a > 0 and b > 0 else zero
        case "/":
            return _operation("*", a, zero if b == math.inf else 1 / b if b else math.inf)
        case "^" if finite and a and b == int(b) and abs(int(b)) <= _EXPONENT:
            return a ** int(b)
        case "^" if finite and a and (2 * b) % 2 == 1 and abs(float(b)) <= _EXPONENT:
            return _function("sqrt", a) ** int(2 * b) if a > 0 else zero
        case "^" if finite and not a and float(b) > 0:
            return zero
        case "^" if b in (2, 3):
            return _operation("*", a, a if b == 2 else _operation("*", a, a))
    raise OutOfBudget("a number is not a simple fraction")
