"""Sequents for Z3: naturals, data types, arithmetic with ∞, and uninterpreted functions.

States are an uninterpreted sort, and so are gates and collapse. Z3 knows of a probability only
that it lies in [0, 1], unless its state is closed; and of an irrational number, only a narrow
interval that contains it.
"""

import contextlib
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import z3

from semantics.core.identity import Identity
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.exact.extended import Extended, extended
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.forms import value_of
from semantics.prover.trusted.validity.linearisation import Linearisation
from semantics.prover.trusted.validity.regions import Region
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic import syntax as logic
from semantics.refinement.logic.arithmetic import nonnegative
from semantics.refinement.logic.normal import same

_EFFORT = 2_000_000
"""Z3's resource limit, which unlike a time-out gives the same answer on every machine."""
_SECONDS = 10
_BITS = 128

Env = Mapping[str, tuple[Type, Any]]


class _Number(NamedTuple):
    infinite: Any
    value: Any
    """Meaningless if `infinite`."""


def entails(
    theory: Theory, sorts: Mapping[str, Type], facts: Sequence[logic.Formula], goal: logic.Formula
) -> bool | None:
    """Whether the facts imply the goal in what Z3 is told; None if it gives up."""
    try:
        return unsatisfiable(negated(theory, sorts, facts, goal)[0])
    except Unsupported:
        return None


def unsatisfiable(solver: Any) -> bool | None:
    deadline.check()
    milliseconds = 1 + int(1000 * min(_SECONDS, max(deadline.remaining(), 0)))
    solver.set(rlimit=_EFFORT, timeout=milliseconds, ctrl_c=False)
    return {"unsat": True, "sat": False}.get(str(solver.check()))


def negated(
    theory: Theory, sorts: Mapping[str, Type], facts: Sequence[logic.Formula], goal: logic.Formula
) -> tuple[Any, Env]:
    """A solver that holds the facts and the negation of the goal, with its variables."""
    e = _Encoder(theory)
    used = goal.fv.union(*[fact.fv for fact in facts])
    solver = z3.Solver(ctx=e.ctx)
    env = {x: (sorts[x], e.variable(sorts[x], e.axioms)) for x in sorted(used)}
    solver.add(z3.Not(e.formula(goal, env)), *e.axioms)
    for fact in facts:
        with contextlib.suppress(Unsupported):
            solver.add(e.formula(fact, env))
    return solver, env


class _Encoder:
    """A Nat is an integer ≥ 0. Within data, 0, 1, 2, 3, … are stored as 0, −1, 1, −2, …, so that
    each value of Z3's data type stands for exactly one of ours."""

    def __init__(self, theory: Theory) -> None:
        self._theory, self.ctx = theory, z3.Context()
        self._no, self._real = z3.BoolVal(False, self.ctx), z3.RealSort(self.ctx)
        self._sorts: dict[Type, Any] = {NAT: z3.IntSort(self.ctx), Q: z3.DeclareSort("Q", self.ctx)}
        self._functions: dict[Hashable, Any] = {}
        self._symbols: list[cs.Term] = []
        self._irrationals: dict[Exact, Any] = {}
        self._encoded: dict[tuple[Identity, Identity], tuple[Type, Any]] = {}
        self.axioms: list[Any] = []

    def _declare_data(self) -> None:
        signature = self._theory.signature
        types = [d.type for d in signature.types.values() if d.type not in self._sorts]
        data = {b: z3.Datatype(b.name, self.ctx) for b in types}
        for b, datatype in data.items():
            for c in signature.types[b.name].constructors:
                sorts = [self._sorts[f] if f in self._sorts else data[f] for f in c.fields]
                datatype.declare(c.name, *[(f"{c.name}.{i}", s) for i, s in enumerate(sorts)])
        with contextlib.suppress(z3.Z3Exception):  # Z3 refuses a type that has no values
            self._sorts |= dict(zip(data, z3.CreateDatatypes(*data.values()), strict=True))
        for datatype in data.values():  # A recursive one is a cycle, and holds 16 MB of context.
            datatype.constructors.clear()

    def _sort(self, sort: Type) -> Any:
        if sort not in self._sorts and sort.basic():
            self._declare_data()
        if sort not in self._sorts:
            raise Unsupported(f"Z3 has no sort {sort}")
        return self._sorts[sort]

    def variable(self, sort: Type, ranges: list[Any]) -> Any:
        """A new constant. What its sort says of it is added to `ranges`."""
        if sort in (cs.R, cs.K):
            x = _Number(z3.FreshBool(ctx=self.ctx), z3.FreshReal(ctx=self.ctx))
            ranges += [x.value >= 0, self._at_most(x, self._constant(self._theory.largest(sort)))]
            return x
        if not sort.basic():
            return object()  # a function, known only by its identity
        x = z3.FreshConst(self._sort(sort))
        if sort == NAT:
            ranges.append(x >= 0)
        return x

    def formula(self, phi: logic.Formula, env: Env) -> Any:
        match phi:
            case logic.Truth(value):
                return z3.BoolVal(value, self.ctx)
            case logic.Compare("=", a, b):
                (s, x), (t, y) = self._term(a, env), self._term(b, env)
                if s == t and s.basic():
                    return x == y
                x, y = self._number(a, env), self._number(b, env)
                return z3.And(self._at_most(x, y), self._at_most(y, x))
            case logic.Compare("<=", a, b):
                return self._at_most(self._number(a, env), self._number(b, env))
            case logic.Compare("<", a, b):
                return z3.Not(self._at_most(self._number(b, env), self._number(a, env)))
            case logic.Narrow(v, qubits):
                return self._call("width", self._sort(NAT), self._term(v, env)[1]) <= qubits
            case logic.Not() | logic.And() | logic.Or() | logic.Implies():
                connective = getattr(z3, type(phi).__name__)
                return connective(*[self.formula(part, env) for part in phi.children()])
            case logic.Forall(name, sort, body) | logic.Exists(name, sort, body):
                ranges = [z3.BoolVal(True, self.ctx)]
                x = self.variable(sort, ranges)
                if isinstance(sort, cs.Arrow):
                    raise Unsupported("a quantifier ranges over functions")
                bound = list(x) if isinstance(x, _Number) else [x]
                inner = self.formula(body, {**env, name: (sort, x)})
                if isinstance(phi, logic.Forall):
                    return z3.ForAll(bound, z3.Implies(z3.And(ranges), inner))
                return z3.Exists(bound, z3.And(*ranges, inner))
        assert isinstance(phi, logic.Cases)
        test, matched, unmatched = self._branches(phi, env)
        return z3.If(test, self.formula(phi.match, matched), self.formula(phi.default, unmatched))

    def _position(self, name: str) -> tuple[Type, int]:
        c = self._theory.signature.constructors[name]
        return c.result, self._theory.signature.types[c.result.name].constructors.index(c)

    def _branches(self, t: cs.Case | logic.Cases, env: Env) -> tuple[Any, Env, Env]:
        (sort, v), c = self._term(t.scrutinee, env), self._theory.signature.constructors[t.c]
        if sort == NAT:
            test, fields = (v > 0, [v - 1]) if t.c == "s" else (v == 0, [])
        else:
            _, i = self._position(t.c)
            test = self._sort(sort).recognizer(i)(v)
            fields = [self._sort(sort).accessor(i, j)(v) for j in range(len(c.fields))]
            fields = [_loaded(x) if b == NAT else x for x, b in zip(fields, c.fields, strict=True)]
        bound = dict(zip(t.xs, zip(c.fields, fields, strict=True), strict=True))
        return test, {**env, **bound}, {**env, t.y: (sort, v)}

    def _term(self, t: cs.Term, env: Env) -> tuple[Type, Any]:
        if (key := (Identity(t), Identity(env))) not in self._encoded:
            self._encoded[key] = self._new_term(t, env)
        return self._encoded[key]

    def _new_term(self, t: cs.Term, env: Env) -> tuple[Type, Any]:
        match t:
            case cs.Var(x):
                return env[x]
            case cs.Con("0"):
                return NAT, z3.IntVal(0, self.ctx)
            case cs.Con("s", (n,)):
                return NAT, self._term(n, env)[1] + 1
            case cs.Con(c, args):
                b, i = self._position(c)
                fields = [self._term(v, env) for v in args]
                stored = [_stored(x) if sort == NAT else x for sort, x in fields]
                return b, self._sort(b).constructor(i)(*stored)
            case cs.Ket() | cs.Unitary() | cs.Collapse() | cs.Tensor():
                return Q, self._applied(t, self._sort(Q), env)
            case cs.Case():
                test, matched, unmatched = self._branches(t, env)
                (s, x), (other, y) = self._term(t.match, matched), self._term(t.default, unmatched)
                if s == other and s.basic():
                    return s, z3.If(test, x, y)
                return cs.R, _choice(
                    test, self._number(t.match, matched), self._number(t.default, unmatched)
                )
            case logic.Iterate(n, x, step, start) if not step.fv - {x}:
                symbol, sort = self._symbol(cs.Lam(x, step)), self._term(start, env)[0]
                return sort, self._result(symbol, sort, self._arguments([n, start], env))
            case cs.App():
                f, arguments = logic.spine(t)
                if isinstance(f, cs.Var):
                    sort, identity = env[f.name]
                    for _ in arguments:
                        sort = getattr(sort, "codomain", sort)
                    return sort, self._result(identity, sort, self._arguments(arguments, env))
        return cs.R, self._real_term(t, env)

    def _real_term(self, t: cs.Term, env: Env) -> _Number:
        if isinstance(t, cs.Real):
            return self._constant(self._theory.rules["constant"](t.r))
        if not t.fv:
            with contextlib.suppress(Unsupported):
                value = value_of(Linearisation(self._theory, Region({}, {})).form(t))
                if value is not None:
                    return self._constant(value)
        match t:
            case cs.Add(cost, rest):
                if self._theory.forgetful:
                    return self._number(rest, env)
                return _plus(self._number(cost, env), self._number(rest, env))
            case cs.Bary(left, v, right):
                p, q = [self._number(logic.Probability(b, v), env) for b in (0, 1)]
                return _plus(
                    _times(p, self._number(left, env)), _times(q, self._number(right, env))
                )
            case logic.Probability(b, v):
                p = _clamped(self._call("p0", self._real, self._term(v, env)[1]), 0, 1)
                return _Number(self._no, 1 - p if b else p)
            case logic.Expectation(a):
                raw = self._applied(t, self._real, env)
                norm = max([r.upper().fmpq() for r in np.abs(a.exact.ball(_BITS)).sum(axis=1)])
                return _Number(self._no, _clamped(raw, 0 if a.semidefinite else -norm, norm))
            case logic.Count(c, v):
                sort, data = self._term(v, env)
                n = data if (sort, c) == (NAT, "s") else self._result(("count", c), NAT, [data])
                return _Number(self._no, z3.ToReal(n))
            case logic.Conditional(phi, a, b):
                return _choice(self.formula(phi, env), self._number(a, env), self._number(b, env))
            case logic.Arithmetic():
                return self._arithmetic(t, env)
        raise Unsupported(f"Z3 has no {type(t).__name__}")

    def _arithmetic(self, t: logic.Arithmetic, env: Env) -> _Number:
        a, b = [self._number(operand, env) for operand in (t.operands[0], t.operands[-1])]
        match t.operator, t.operands[-1]:
            case "+", _:
                return _plus(a, b)
            case "-", _:
                return _choice(b.infinite, self._constant(0), a._replace(value=a.value - b.value))
            case "*", _:
                return _times(a, b)
            case "/", _:
                inverse = _Number(b.value == 0, 1 / b.value)
                return _times(a, _choice(b.infinite, self._constant(0), inverse))
            case "^", cs.Real(2.0):
                return _times(a, a)
            case "min" | "max", _:
                return _choice(self._at_most(a, b) == (t.operator == "min"), a, b)
        return self._unknown(t.operator, self._arguments(t.operands, env), not nonnegative(t))

    def _number(self, t: cs.Term, env: Env) -> _Number:
        sort, x = self._term(t, env)
        return _Number(self._no, z3.ToReal(x)) if sort == NAT else x

    def _arguments(self, ts: Sequence[cs.Term], env: Env) -> list[Any]:
        flat = []
        for _, x in [self._term(t, env) for t in ts]:
            if not isinstance(x, _Number | z3.ExprRef):
                raise Unsupported("a function is an argument")
            flat += [x.infinite, z3.If(x.infinite, 0, x.value)] if isinstance(x, _Number) else [x]
        return flat

    def _result(self, key: Hashable, sort: Type, arguments: list[Any]) -> Any:
        """An uninterpreted function into this sort, applied."""
        if sort in (cs.R, cs.K):
            x, top = self._unknown(key, arguments), self._constant(self._theory.largest(sort))
            return _choice(self._at_most(x, top), x, top)
        x = self._call(key, self._sort(sort), *arguments)
        return _magnitude(x) if sort == NAT else x

    def _unknown(self, key: Hashable, arguments: list[Any], signed: bool = False) -> _Number:
        value = self._call(key, self._real, *arguments)
        infinite = self._call((key, "∞"), z3.BoolSort(self.ctx), *arguments)
        return _Number(infinite, value if signed else _magnitude(value))

    def _symbol(self, t: cs.Term) -> int:
        """A number that is the same for the same term."""
        self._symbols.append(t)
        return next(i for i, seen in enumerate(self._symbols) if same(t, seen))

    def _applied(self, t: cs.Term, result: Any, env: Env) -> Any:
        """An uninterpreted function for the root of `t`, applied to its children."""
        root = t.with_children([logic.ZERO] * len(t.children()))
        return self._call(self._symbol(root), result, *self._arguments(t.children(), env))

    def _call(self, key: Hashable, result: Any, *arguments: Any) -> Any:
        sorts = [*(x.sort() for x in arguments), result]
        key = key, *map(str, sorts)
        if key not in self._functions:
            self._functions[key] = z3.Function(f"f{len(self._functions)}", *sorts)
        return self._functions[key](*arguments)

    def _constant(self, r: Extended) -> _Number:
        x = r if isinstance(r, Exact) else extended(r)
        if not isinstance(x, Exact):
            return _Number(z3.BoolVal(True, self.ctx), z3.RealVal(0, self.ctx))
        if x.rough or x.rational is not None:
            return _Number(self._no, self._enclosed(x))
        parts = zip(x.terms.values(), x.monomials(), strict=True)
        terms = [z3.RealVal(str(c), self.ctx) * self._enclosed(m.real) for c, m in parts]
        return _Number(self._no, z3.Sum(terms))

    def _enclosed(self, x: Exact) -> Any:
        if x.rational is not None:
            return z3.RealVal(str(x.rational), self.ctx)
        if x not in self._irrationals:
            y, ball = z3.FreshReal(ctx=self.ctx), x.ball(_BITS).real
            if not ball.is_finite():
                raise Unsupported("a number could not be enclosed")
            middle, radius = ball.mid().fmpq(), ball.rad().fmpq()
            self._irrationals[x] = _clamped(y, middle - radius, middle + radius)
        return self._irrationals[x]

    def _at_most(self, a: _Number, b: _Number) -> Any:
        return z3.Or(b.infinite, z3.And(z3.Not(a.infinite), a.value <= b.value))


def _plus(a: _Number, b: _Number) -> _Number:
    return _Number(z3.Or(a.infinite, b.infinite), a.value + b.value)


def _times(a: _Number, b: _Number) -> _Number:
    either = z3.Or(a.infinite, b.infinite)
    positive = [z3.Or(x.infinite, x.value > 0) for x in (a, b)]
    return _Number(z3.And(either, *positive), z3.If(either, 0, a.value * b.value))


def _choice(test: Any, a: _Number, b: _Number) -> _Number:
    return _Number(z3.If(test, a.infinite, b.infinite), z3.If(test, a.value, b.value))


def _stored(n: Any) -> Any:
    return z3.If(n % 2 == 0, n / 2, -(n + 1) / 2)


def _loaded(x: Any) -> Any:
    return z3.If(x >= 0, 2 * x, -2 * x - 1)


def _magnitude(x: Any) -> Any:
    return z3.If(x >= 0, x, -x)


def _clamped(x: Any, low: Any, high: Any) -> Any:
    floor, ceiling = [z3.RealVal(str(r), x.ctx) for r in (low, high)]
    return z3.If(x < floor, floor, z3.If(x > ceiling, ceiling, x))
