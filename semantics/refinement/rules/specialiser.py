"""T ≡ T′: a CS term specialised to the functions that it is given, as the paper's examples are.

The term is evaluated with its states and data left symbolic. Each time the body of a letrec is
reached, what it can see is split into code, which is known, and values, which become the
parameters of a first-order letrec. When the same code comes round again, that letrec is called.
Every such call stands for one unfolding of a letrec of T, so both have the same least fixed point.

Under non-tail recursion the continuation grows and never comes round. The recursion is then
unrolled if its data is known, and otherwise the continuation becomes a parameter too.
"""

from __future__ import annotations

import enum
import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.core.nodes import size
from semantics.cs import syntax as cs
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import ZERO, RType, skeleton

_STEPS = 150_000
_LOOPS = 400
_UNROLLINGS = 150
_VARIANTS = 12
"""How many calls of one letrec, each with other functions, may be open at once."""


@attrs.define(eq=False)
class _Closure:
    code: cs.Lam | cs.Letrec
    env: Env
    shape: int | None = None
    """Its number, once it is known to hold no state or data."""


@attrs.frozen
class _Parameter:
    """A continuation that has become a parameter."""

    name: str


Value: TypeAlias = cs.Term | _Closure | _Parameter
Env: TypeAlias = Mapping[str, Value]


class _Policy(enum.IntEnum):
    FOLD = 0
    UNROLL = 1
    ABSTRACT = 2


@attrs.frozen
class _Call:
    """A letrec of the result, whose body is being built."""

    body: int
    arguments: Hashable
    continuation: int
    data: int
    name: cs.Var


class _Escalate(Exception):
    """The policy of these letrec bodies does not terminate."""


def specialise(t: cs.Term, s: RType) -> cs.Term:
    """T′ ≡ T, with one λ for each argument that S has. Raises `OutOfBudget`."""
    policies: dict[int, _Policy] = {}
    while True:
        try:
            return _Specialiser(policies, t.fv).expanded(t, s)
        except _Escalate as failed:
            for body in failed.args:
                policies[body] = _Policy(policies.get(body, _Policy.FOLD) + 1)


class _Specialiser:
    def __init__(self, policies: Mapping[int, _Policy], taken: frozenset[str]) -> None:
        self._policies, self._taken = policies, set(taken)
        self._bodies: dict[int, tuple[str, str]] = {}
        """For the body of each letrec, by `id`: the names of the function and its last argument."""
        self._open: list[_Call] = []
        self._shapes: dict[Hashable, int] = {}
        self._within: list[frozenset[int]] = []
        self._steps = self._loops = self._unrollings = 0

    def expanded(self, t: cs.Term, s: RType) -> cs.Term:
        xs, ty = [], skeleton(s)
        while isinstance(ty, cs.Arrow):
            xs.append(self._fresh("x"))
            ty = ty.codomain
        return _lambdas(xs, self._run(t, {x: cs.Var(x) for x in t.fv}, xs))

    def _fresh(self, hint: str) -> cs.Var:
        stem = hint.strip("%_0123456789") or "x"
        names = itertools.chain([stem], (f"{stem}{n}" for n in itertools.count(len(self._taken))))
        self._taken.add(name := next(x for x in names if x not in self._taken))
        return cs.Var(name)

    def _run(self, t: cs.Term, env: Env, stack: Sequence[Value], entered: bool = False) -> cs.Term:
        """The result for T under `env`, applied to the values on the stack."""
        self._steps += 1
        if self._steps > _STEPS:
            raise self._too_large()
        if id(t) in self._bodies and not entered:
            return self._recursion(t, env, stack)
        match t:
            case cs.App(fn, arg):
                return self._run(fn, env, [self._value(arg, env), *stack])
            case cs.Add(cost, rest):
                return cs.Add(self._run(cost, env, []), self._run(rest, env, []))
            case cs.Bary():
                return t.with_children([self._run(part, env, []) for part in t.children()])
            case cs.Case():
                return self._case(t, env, stack)
        return self._apply(self._value(t, env), stack)

    def _value(self, v: cs.Term, env: Env) -> Value:
        match v:
            case cs.Var(x):
                return env[x]
            case cs.Lam() | cs.Letrec():
                return _Closure(v, {x: env[x] for x in sorted(v.fv)})
            case cs.Con() | cs.Unitary() | cs.Tensor() | cs.Collapse() | cs.Ket() | cs.Real():
                return substitute(v, {x: self._apply(env[x], []) for x in v.fv})
        return Rewriter().normalise(substitute(v, {x: self._apply(env[x], []) for x in v.fv}))

    def _apply(self, f: Value, stack: Sequence[Value]) -> cs.Term:
        if not isinstance(f, _Closure):
            head = cs.Var(f.name) if isinstance(f, _Parameter) else f
            return cs.apply(head, *[self._apply(v, []) for v in stack])
        if not stack:
            x = self._fresh(f.code.x)
            return cs.Lam(x.name, self._apply(f, [x]))
        env = dict(f.env)
        if isinstance(f.code, cs.Letrec):
            env[f.code.f] = f
            body, last = _innermost(f.code)
            self._bodies[id(body)] = f.code.f, last
        return self._run(f.code.body, {**env, f.code.x: stack[0]}, stack[1:])

    def _case(self, t: cs.Case, env: Env, stack: Sequence[Value]) -> cs.Term:
        v = self._run(t.scrutinee, env, [])
        if isinstance(v, cs.Con) and v.c == t.c:
            return self._run(t.match, {**env, **dict(zip(t.xs, v.args, strict=True))}, stack)
        if isinstance(v, cs.Con):
            return self._run(t.default, {**env, t.y: v}, stack)
        xs, y = [self._fresh(x) for x in t.xs], self._fresh(t.y)
        match = self._run(t.match, {**env, **dict(zip(t.xs, xs, strict=True))}, stack)
        default = self._run(t.default, {**env, t.y: y}, stack)
        return cs.Case(v, t.c, tuple([x.name for x in xs]), match, y.name, default)

    def _recursion(self, body: cs.Term, env: Env, stack: Sequence[Value]) -> cs.Term:
        (hint, last), policy = self._bodies[id(body)], self._policies.get(id(body), _Policy.FOLD)
        k = env.get(last) if last in body.fv else None
        k = k if isinstance(k, _Closure | _Parameter) else None
        names = sorted(body.fv - {last} if k else body.fv)
        split = _Split(self, keep_data=policy is _Policy.UNROLL)
        shapes, values = split.all([*zip(names, map(env.__getitem__, names), strict=True)])
        stacked, stack = split.all([("x", v) for v in stack])
        inner, data = dict(zip(names, values, strict=True)), split.data
        abstract = k is not None and policy is _Policy.ABSTRACT
        continuation = -1
        if k and not abstract:
            continuation, inner[last] = split.one(last, k)
        call = _Call(id(body), (shapes, stacked), continuation, data, self._fresh(hint))
        xs, function = [*split.parameters], self._earlier(call, policy)
        if abstract:
            xs.append(self._fresh("k"))
            inner[last] = _Parameter(xs[-1].name)
        if function is None:
            self._open.append(call)
            result = self._run(body, inner, stack, entered=True)
            self._open.pop()
            if result == cs.apply(call.name, *xs) and not abstract:
                return ZERO  # lfp(f ↦ f) = ⊥, as in the arm that no value reaches
            function = self._letrec(call.name, xs, result)
        if k and abstract:
            return self._continued(function, split, k)
        return cs.apply(function, *(split.arguments or [cs.Con("0")]))

    def _letrec(self, f: cs.Var, xs: Sequence[cs.Var], body: cs.Term) -> cs.Term:
        first, *rest = xs or [self._fresh("u")]
        return cs.Letrec(f.name, first.name, _lambdas(rest, body))

    def _continued(self, function: cs.Term, split: _Split, k: Value) -> cs.Term:
        """A call that passes a continuation. A measured state has a bound that is linear only
        together with its probability, so the continuation may capture nothing but variables."""
        captured = _Split(self, keep_data=False)
        _, general = captured.one("k", k)
        if all(isinstance(v, cs.Var) or not v.fv for v in captured.arguments):
            return cs.apply(function, *split.arguments, self._apply(k, []))
        xs = [self._fresh(x.name) for x in split.parameters]
        call = cs.apply(function, *xs, self._apply(general, []))
        wrapper = self._letrec(self._fresh("call"), [*xs, *captured.parameters], call)
        return cs.apply(wrapper, *split.arguments, *captured.arguments)

    def _earlier(self, call: _Call, policy: _Policy) -> cs.Term | None:
        """The letrec that is being built for the same code, if there is one."""
        within = self._within[call.continuation] if call.continuation >= 0 else {-1}
        unfinished = [c for c in self._open if c.body == call.body and c.continuation in within]
        alike = [c for c in unfinished if c.arguments == call.arguments]
        for earlier in alike:
            if earlier.continuation == call.continuation:
                return earlier.name
        self._loops += 1
        self._unrollings += policy is _Policy.UNROLL
        if self._loops > _LOOPS or self._unrollings > _UNROLLINGS:
            raise self._too_large()
        if policy is _Policy.UNROLL:
            if unfinished and call.data >= unfinished[-1].data:
                raise _Escalate(call.body)
        elif alike or len(unfinished) > _VARIANTS:
            if policy is _Policy.ABSTRACT:
                raise OutOfBudget("a recursion builds ever larger functions")
            raise _Escalate(call.body)
        return None

    def _too_large(self) -> Exception:
        unrolled = [body for body, policy in self._policies.items() if policy is _Policy.UNROLL]
        return _Escalate(*unrolled) if unrolled else OutOfBudget("the term has too many paths")

    def _shape(self, key: Hashable, parts: Sequence[int] = ()) -> int:
        number = self._shapes.setdefault((key, *parts), len(self._shapes))
        if number == len(self._within):
            self._within.append(frozenset([number]).union(*[self._within[p] for p in parts]))
        return number


class _Split:
    """Takes the states and data out of values, and numbers the shapes of code that are left."""

    def __init__(self, specialiser: _Specialiser, keep_data: bool) -> None:
        self._fresh, self._shape = specialiser._fresh, specialiser._shape
        self._keep_data = keep_data
        self.parameters: list[cs.Var] = []
        self.arguments: list[cs.Term] = []
        self.data = 0
        """How many constructors were kept."""

    def all(self, named: Sequence[tuple[str, Value]]) -> tuple[tuple[int, ...], list[Any]]:
        pairs = [self.one(name, v) for name, v in named]
        return tuple([shape for shape, _ in pairs]), [v for _, v in pairs]

    def one(self, name: str, v: Value) -> tuple[int, Value]:
        if isinstance(v, _Parameter | cs.Real):
            return self._shape(v), v
        if isinstance(v, _Closure):
            if v.shape is not None:
                return v.shape, v
            before = len(self.arguments), self.data
            shapes, values = self.all(list(v.env.items()))
            shape = self._shape(id(v.code), shapes)
            if before == (len(self.arguments), self.data):
                v.shape = shape
            return shape, _Closure(v.code, dict(zip(v.env, values, strict=True)), v.shape)
        if isinstance(v, cs.Con) and self._keep_data and size(v) <= _UNROLLINGS:
            self.data += 1
            shapes, values = self.all([(name, arg) for arg in v.args])
            return self._shape(v.c, shapes), cs.Con(v.c, tuple(values))
        self.parameters.append(self._fresh(name))
        self.arguments.append(v)
        return self._shape(None), self.parameters[-1]


def _innermost(t: cs.Letrec) -> tuple[cs.Term, str]:
    """The body of a letrec past all its arguments, and the last of those.

    The transformer turns a further argument into λK. K · λY. …, which is passed too. Every use of
    the function lies within this body, so no unfolding avoids it.
    """
    body, last = t.body, t.x
    while True:
        match body:
            case cs.Lam(k, cs.App(cs.Var(used), cs.Lam() as rest)) if used == k:
                body = rest
            case cs.Lam(x, rest):
                body, last = rest, x
            case _:
                return body, last


def _lambdas(xs: Sequence[cs.Var], body: cs.Term) -> cs.Term:
    for x in reversed(xs):
        body = cs.Lam(x.name, body)
    return body
