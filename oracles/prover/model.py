"""Figure 10 in balls of 900 digits. Of the prover's numbers it shares FLINT, and what floats mean.

A ball that contains 0 is taken for 0. So that no other number is, one that is very small or very
large raises `OutOfBudget`, as does a quantifier over infinitely many values.
"""

import contextlib
import functools
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb, ctx, fmpq

from semantics.core.errors import OutOfBudget
from semantics.core.nodes import subterms
from semantics.core.types import NAT, Type
from semantics.cs import syntax as cs
from semantics.exact.expressions import expression
from semantics.limits.data import Data, natural
from semantics.quantum.gates import Gate
from semantics.quantum.placement import Placed
from semantics.quantum.states import State
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.interpretation import occurrences
from semantics.refinement.logic.observables import Observable

Number = Any
"""An `arb`, or the float ∞."""

Valuation = Mapping[str, Any]
"""Its values are fractions, ∞, data, states and closed λs."""

BITS = 3000

_ZERO, _ONE = arb(0), arb(1)
_SMALLEST, _LARGEST, _NOISE = [arb(2) ** k for k in (-660, 660, -2000)]
_DENOMINATOR = 10**60 * 3**4 * 7**2
_MOST_STEPS, _MOST_QUBITS, _MOST_KNOWN = 40, 9, 5000
_QUBITS = {"0": (1, 0), "1": (0, 1), "+": (1, 1), "-": (1, -1)}
_OPERATORS: Mapping[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


def precisely[**P, T](f: Callable[P, T]) -> Callable[P, T]:
    """Only the model works at this precision. It would hide a fault in the prover's own."""
    return ctx.workprec(BITS)(f)


# Formulae


@precisely
def holds(phi: logic.Formula, rho: Valuation) -> bool:
    match phi:
        case logic.Truth(value):
            return value
        case logic.Compare(relation, a, b):
            x, y = denote(a, rho), denote(b, rho)
            if relation == "=" and not (is_real(x) or is_real(y)):
                return _unifiable(x, y, {})
            gap = order(_number(x), _number(y))
            return {"=": gap == 0, "<=": gap >= 0, "<": gap > 0}[relation]
        case logic.Narrow(v, qubits):
            return len(amplitudes(denote(v, rho))) <= 1 << qubits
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
        case logic.Forall(x, sort, logic.Implies(guard) as body):
            return all(holds(body, {**rho, x: v}) for v in _guarded(x, sort, guard, rho))
        case logic.Exists(x, sort, logic.And(guard) as body):
            return any(holds(body, {**rho, x: v}) for v in _guarded(x, sort, guard, rho))
    return not _matches(phi, rho)


@precisely
def witnesses(phi: logic.Formula, rho: Valuation) -> list[Any]:
    """The values that its guarded quantifiers range over."""
    with contextlib.suppress(OutOfBudget):
        match phi:
            case logic.Cases():
                return witnesses(*_branch(phi, rho))
            case logic.Forall(x, sort, logic.Implies(guard)) | logic.Exists(
                x, sort, logic.And(guard)
            ):
                values = _guarded(x, sort, guard, rho)
                return values + [w for v in values for w in witnesses(phi.body, {**rho, x: v})]
            case logic.Not() | logic.And() | logic.Or() | logic.Implies():
                return [v for part in phi.children() for v in witnesses(part, rho)]
    return []


def _guarded(x: str, sort: Type, guard: logic.Formula, rho: Valuation) -> list[Any]:
    """Values of x, among them all that satisfy the guard."""
    match guard:
        case logic.Compare("=", cs.Var(y), e) if y == x and x not in e.fv and sort != NAT:
            return [denote(e, rho) if sort.basic() else calculate("max", number(e, rho), _ZERO)]
        case logic.Compare(_, cs.Var(y), e) if y == x and x not in e.fv and sort == NAT:
            if (most := float(number(e, rho))) < _MOST_STEPS:
                return [natural(n) for n in range(round(most) + 1)]
    raise OutOfBudget("a quantifier ranges over too many values")


class _Unknown:
    pass


def _matches(phi: logic.Formula, rho: Valuation) -> bool:
    """Whether ∀X⃗. P ≠ P′ is false, where both sides are made of constructors and variables."""
    while isinstance(phi, logic.Forall):
        rho, phi = {**rho, phi.x: _Unknown()}, phi.body
    match phi:
        case logic.Not(logic.Compare("=", a, b)):
            if all(type(t) in (cs.Con, cs.Var) for t in (*subterms(a), *subterms(b))):
                return _unifiable(denote(a, rho), denote(b, rho), {})
    raise OutOfBudget("a quantifier ranges over infinitely many values")


def _unifiable(a: Any, b: Any, solved: dict[_Unknown, Any]) -> bool:
    """Without unknowns this is equality, of states up to their global phase."""
    a, b = sorted([_solution(v, solved) for v in (a, b)], key=lambda v: type(v) is not _Unknown)
    if a is b:
        return True
    if isinstance(a, _Unknown):
        solved[a] = b
        return not _occurs(a, b)
    if isinstance(a, Data):
        pairs = zip(a.args, b.args, strict=False)
        return a.c == b.c and all(_unifiable(u, v, solved) for u, v in pairs)
    return same_state(a, b)


@precisely
def same_state(a: Any, b: Any) -> bool:
    """Up to a factor."""
    psi, phi = [_normalised(amplitudes(v).ravel()) for v in (a, b)]
    return len(psi) == len(phi) and order(abs(_adjoint(psi) @ phi), _ONE) == 0


def _solution(v: Any, solved: dict[_Unknown, Any]) -> Any:
    if isinstance(v, Data) and solved:
        return Data(v.c, tuple([_solution(part, solved) for part in v.args]))
    return _solution(solved[v], solved) if isinstance(v, _Unknown) and v in solved else v


def _occurs(x: _Unknown, v: Any) -> bool:
    return v is x or (isinstance(v, Data) and any(_occurs(x, part) for part in v.args))


def _branch(t: cs.Case | logic.Cases, rho: Valuation) -> tuple[Any, Valuation]:
    v = denote(t.scrutinee, rho)
    if v.c == t.c:
        return t.match, {**rho, **dict(zip(t.xs, v.args, strict=True))}
    return t.default, {**rho, t.y: v}


# Terms


_known: dict[tuple[int, ...], tuple[Any, object]] = {}


def denote(t: cs.Term, rho: Valuation) -> Any:
    """Remembered by identity, since terms and states that are equal may differ by a hair."""
    if type(t) is cs.Var:
        return rho[t.name]
    held = t, *[rho[x] for x in t.fv]
    if (key := tuple(map(id, held))) not in _known:
        found = _denote(t, rho)
        if len(_known) > _MOST_KNOWN:
            _known.clear()
        _known[key] = found, held
    return _known[key][0]


@precisely
def _denote(t: cs.Term, rho: Valuation) -> Any:
    match t:
        case cs.Real(r):
            return math.inf if r == math.inf else settled(_written(r).real)
        case logic.Arithmetic(name, operands):
            return calculate(name, *[number(a, rho) for a in operands])
        case cs.Con(c, fields):
            return Data(c, tuple([denote(v, rho) for v in fields]))
        case cs.Case():
            return denote(*_branch(t, rho))
        case logic.Conditional(phi, a, b):
            return number(a if holds(phi, rho) else b, rho)
        case logic.Count(c, v):
            return arb(occurrences(c, denote(v, rho)))
        case cs.Add(a, b):
            return calculate("+", number(a, rho), number(b, rho))
        case cs.Bary(a, v, b):
            p, q = [denote(logic.Probability(i, v), rho) for i in (0, 1)]
            left, right = calculate("*", p, number(a, rho)), calculate("*", q, number(b, rho))
            return calculate("+", left, right)
        case logic.Iterate(n, x, step, start) if (steps := float(number(n, rho))) < _MOST_STEPS:
            value = denote(start, rho)
            for _ in range(round(steps)):
                value = denote(step, {**rho, x: value})
            return value
        case cs.App(f, v):
            function = denote(f, rho)
            return denote(function.body, {function.x: denote(v, rho)})
        case cs.Lam() if not t.fv:
            return t
        case cs.Ket(psi):
            return psi
        case cs.Unitary(gate, v):
            return _applied(gate, amplitudes(denote(v, rho)))
        case cs.Collapse(b, v):
            return _collapsed(b, amplitudes(denote(v, rho)))
        case cs.Tensor(left, right):
            psi, phi = amplitudes(denote(left, rho)), amplitudes(denote(right, rho))
            if len(psi) * len(phi) > 2**_MOST_QUBITS:
                raise OutOfBudget("a state is too wide for the model")
            return np.outer(psi, phi).ravel()
        case logic.Probability(b, v):
            return _norm2(amplitudes(denote(v, rho)).reshape(2, -1)[b])
        case logic.Expectation(a, vs):
            return _expected(a, [amplitudes(denote(v, rho)) for v in vs])
    raise OutOfBudget("the model cannot work out a term")


# Numbers


def number(t: cs.Term, rho: Valuation) -> Number:
    return _number(denote(t, rho))


def is_real(v: Any) -> bool:
    return type(v) in (arb, Fraction, float)


def _number(v: Any) -> Number:
    if type(v) is Fraction:
        return _ball(v.numerator, v.denominator)
    return arb(v.size - 1) if isinstance(v, Data) else v


@precisely
def _ball(above: int, below: int) -> arb:
    return arb(fmpq(above, below))


def settled(x: arb) -> arb:
    """Exactly 0, or clearly not."""
    if _SMALLEST < abs(x) < _LARGEST:
        return x
    if x.contains(0) and x.rad() < _NOISE:
        return _ZERO
    raise OutOfBudget("a number is too small or too large for the model")


@precisely
def order(a: Number, b: Number) -> int:
    """The sign of b − a, where ∞ equals itself."""
    if isinstance(a, float) or isinstance(b, float):
        return isinstance(b, float) - isinstance(a, float)
    gap = settled(b - a)
    return (gap > 0) - (gap < 0)


@precisely
def fraction(x: arb) -> Fraction:
    """x itself if it is a simple fraction, and otherwise within 10⁻⁶⁰ of it."""
    return Fraction(_nearest(x * _DENOMINATOR), _DENOMINATOR)


def _nearest(x: arb) -> int:
    return int((x + 0.5).mid().fmpq().floor())


@precisely
def calculate(name: str, a: Number, b: Number = _ZERO) -> Number:
    """What has no value in the reals with ∞ is 0."""
    if name in ("min", "max"):
        return a if (order(a, b) > 0) == (name == "min") else b
    if name == "/":
        inverse = _ZERO if isinstance(b, float) else math.inf if b.is_zero() else 1 / b
        return calculate("*", a, inverse)
    if isinstance(a, float) or isinstance(b, float):
        return _with_infinity(name, a, b)
    if name == "^":
        return settled(_power(a, b))
    if name in _OPERATORS:
        return settled(_OPERATORS[name](a, b))
    if name in ("acos", "asin") and (room := order(abs(a), _ONE)) <= 0:
        return _ZERO if room else settled(getattr(arb(order(_ZERO, a)), name)())
    return _ZERO if name == "sqrt" and a < 0 else settled(getattr(a, name)())


def _with_infinity(name: str, a: Number, b: Number) -> Number:
    match name:
        case "+" | "sqrt" | "exp":
            return math.inf
        case "-":
            return _ZERO if isinstance(b, float) else math.inf
        case "*":
            return math.inf if order(_ZERO, a) > 0 and order(_ZERO, b) > 0 else _ZERO
        case "^":
            growth = order(_ZERO, b) if isinstance(a, float) else order(_ONE, abs(a))
            return {-1: _ZERO, 0: _ONE, 1: math.inf}[growth]
    return _ZERO


def _power(a: arb, b: arb) -> arb:
    if a.is_zero():
        return arb(b.is_zero())
    if a > 0:
        return a**b
    return _ZERO if order(arb(whole := _nearest(b)), b) else a**whole


@functools.lru_cache(maxsize=4096, typed=True)
@precisely
def _written(e: Any) -> Any:
    """An `acb`, or an array of them for a sum of kets."""
    match e:
        case float():
            return _written(expression(e))
        case "pi" | "i":
            return acb.pi() if e == "pi" else acb(0, 1)
        case str() if e.startswith("|"):
            qubits = [_normalised(np.array([*map(acb, _QUBITS[x])])) for x in e[1:-1]]
            return functools.reduce(np.kron, qubits)
        case str():
            return acb(_number(Fraction(e)))
        case ("-", a):
            return -_written(a)
        case (name, a):
            return getattr(_written(a), name)()
    return functools.reduce(_OPERATORS[e[0]], map(_written, e[1:]))


# States, as arrays of `acb`


def amplitudes(v: Any) -> Any:
    if not isinstance(v, State):
        return v
    return _ket(v.written or tuple(v.amplitudes.tolist()), bool(v.written))


@functools.lru_cache(maxsize=256)
@precisely
def _ket(held: Any, is_written: bool) -> Any:
    return _normalised(_written(held) if is_written else _matrix(None, np.array([held]))[0])


def _matrix(written: Any, rounded: Any) -> Any:
    rows = written or [[("+", z.real, ("*", z.imag, "i")) for z in row] for row in rounded.tolist()]
    return np.array([[_written(e) for e in row] for row in rows])


def _adjoint(a: Any) -> Any:
    return np.conjugate(a).T


def _norm2(psi: Any) -> arb:
    return settled((_adjoint(psi) @ psi).real)


def _normalised(psi: Any) -> Any:
    return psi / acb(_norm2(psi).sqrt())


def _collapsed(b: int, psi: Any) -> Any:
    kept = psi * np.repeat([1 - b, b], len(psi) // 2).astype(object)
    return psi if _norm2(kept).is_zero() else _normalised(kept)


def _applied(gate: Gate, psi: Any) -> Any:
    width = len(psi).bit_length() - 1
    for part in gate.parts if gate.width <= width else ():
        others = [q for q in range(width) if q not in part.qubits]
        psi = psi.reshape([2] * width).copy()
        rows = psi.transpose([*part.qubits, *others])[part.controls]
        image = _unitary(part, part.written) @ rows.reshape(len(part.matrix), -1)
        rows[...] = image.reshape(rows.shape)
    return psi.ravel()


@functools.lru_cache(maxsize=256)
def _unitary(part: Placed, written: Any) -> Any:
    u = _matrix(written, part.matrix)
    if not all(z.contains(0) for z in (_adjoint(u) @ u - np.eye(len(u), dtype=object)).flat):
        raise OutOfBudget("a matrix is not exactly unitary")
    return u


def _expected(a: Observable, states: Sequence[Any]) -> arb:
    """tr(A · ρ₁ ⊗ … ⊗ ρₙ)"""
    if any(len(psi) < 1 << qubits for psi, qubits in zip(states, a.qubits, strict=True)):
        return _ZERO
    halves = [psi.reshape(1 << qubits, -1) for psi, qubits in zip(states, a.qubits, strict=True)]
    density = functools.reduce(np.kron, [rows @ _adjoint(rows) for rows in halves])
    return settled((_observable(a, a.written).T * density).sum().real)


@functools.lru_cache(maxsize=64)
def _observable(a: Observable, written: Any) -> Any:
    return _matrix(written, a.matrix)
