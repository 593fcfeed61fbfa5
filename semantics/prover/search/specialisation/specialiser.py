"""T ≡ T′: a CS term specialised to the functions that it is given, as the paper's examples are.

The term is evaluated with its states and data left symbolic. Each time the body of a letrec is
reached, what it can see is split into code, which is known, and values, which become the
parameters of a first-order letrec. When the same code comes round again, that letrec is called.
What each such letrec stands for is noted as a `Fold`, from which the kernel checks the result.

Under non-tail recursion the continuation grows and never comes round. The recursion is then
unrolled if its data is known, and otherwise the continuation becomes a parameter too.

A continuation is copied into both branches of a measurement. If that gives too many paths, each
continuation that two branches share becomes a function instead.
"""

import enum
from collections.abc import Hashable, Mapping, Sequence

import attrs

from semantics.core.errors import OutOfBudget
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.prover.search.specialisation.shapes import (
    Closure,
    Env,
    Join,
    Parameter,
    Split,
    Store,
    Value,
)
from semantics.prover.trusted import machine
from semantics.prover.trusted.equivalence import Fold
from semantics.refinement.logic.syntax import ZERO, Context, RType, skeleton

_STEPS = 150_000
_FORKS = 100
_LOOPS = 400
_UNROLLINGS = 150
_VARIANTS = 12
"""How many calls of one letrec, each with other functions, may be open at once."""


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


_Point = tuple[cs.Term, Env, Sequence[Value]]


class _Escalate(Exception):
    """The policy of these letrec bodies does not terminate."""


_JOINS = 0
"""Stands among the letrec bodies for the choice to keep continuations as functions."""


@attrs.frozen
class Specialised:
    term: cs.Term
    folds: Mapping[str, Fold]
    """The witness of rule `spec`."""
    origins: Mapping[str, cs.Letrec]
    """For each letrec of the term that unfolds one of T: that one."""


def specialise(theta: Context, t: cs.Term, s: RType, steps: int = _STEPS) -> Specialised:
    """T′ ≡ T, with one λ for each argument that S has. Raises `OutOfBudget`."""
    policies: dict[int, _Policy] = {}
    while True:
        try:
            return _Specialiser(policies, t.fv.union(theta.types), steps).expanded(theta, t, s)
        except _Escalate as failed:
            for body in failed.args:
                policies[body] = _Policy(policies.get(body, _Policy.FOLD) + 1)


class _Specialiser:
    def __init__(self, policies: Mapping[int, _Policy], taken: frozenset[str], steps: int) -> None:
        self._policies, self._store = policies, Store(taken)
        self._fresh = self._store.fresh
        self._bodies: dict[int, tuple[cs.Letrec, str]] = {}
        """For the body of each letrec, by `id`: the letrec, and the name of its last argument."""
        self._folds: dict[str, Fold] = {}
        self._origins: dict[str, cs.Letrec] = {}
        self._open: list[_Call] = []
        self._joined: set[cs.Var] = set()
        self._fuel, self._loops, self._unrollings, self._forks = steps, 0, 0, 0

    def expanded(self, theta: Context, t: cs.Term, s: RType) -> Specialised:
        xs, stack, ty = [], [], skeleton(s)
        while isinstance(ty, cs.Arrow):
            xs.append(self._fresh("x").name)
            stack.append(_unknown(xs[-1], ty.domain))
            ty = ty.codomain
        result = self._run(t, {x: _unknown(x, theta.skeleton.get(x)) for x in t.fv}, stack)
        return Specialised(cs.lambdas(xs, result), self._folds, self._origins)

    def _run(self, t: cs.Term, env: Env, stack: Sequence[Value], entered: bool = False) -> cs.Term:
        """The result for T under `env`, applied to the values on the stack."""
        deadline.check()
        self._fuel -= 1
        if self._fuel < 0:
            raise self._too_large()
        if id(t) in self._bodies and not entered:
            return self._recursion(t, env, stack)
        if _JOINS in self._policies and isinstance(t, cs.Bary | cs.Case) and not stack:
            a, b = (t.left, t.right) if isinstance(t, cs.Bary) else (t.match, t.default)
            for k in sorted(a.fv & b.fv & t.fv):
                if isinstance(f := env[k], Closure) and not isinstance(f.code.body, cs.Lam):
                    return self._joining(t, env, k, f)
        match t:
            case cs.App(fn, arg):
                return self._run(fn, env, [self._value(arg, env), *stack])
            case cs.Add(cost, rest):
                return cs.Add(self._run(cost, env, []), self._run(rest, env, []))
            case cs.Bary():
                self._forks += 1
                if self._forks > _FORKS and _JOINS not in self._policies:
                    raise _Escalate(_JOINS)
                return t.with_children([self._run(part, env, []) for part in t.children()])
            case cs.Case():
                return self._case(t, env, stack)
        return self._apply(self._value(t, env), stack)

    def _value(self, v: cs.Term, env: Env) -> Value:
        match v:
            case cs.Var(x):
                return env[x]
            case cs.Lam() | cs.Letrec():
                return Closure(v, {x: env[x] for x in sorted(v.fv)})
        term = machine.value(v, {x: self._store.plain(env[x]) for x in v.fv})
        assert isinstance(term, cs.Term)
        return term

    def _apply(self, f: Value, stack: Sequence[Value]) -> cs.Term:
        if isinstance(f, Join):
            if len(stack) != 1 or not isinstance(stack[0], cs.Term):
                return self._apply(f.closure, stack)
            self._joined.add(f.name)
            return cs.apply(f.name, *f.captured, stack[0])
        if not isinstance(f, Closure):
            head = cs.Var(f.name) if isinstance(f, Parameter) else f
            return cs.apply(head, *[self._apply(v, []) for v in stack])
        if not stack:
            x = self._fresh(f.code.x)
            return cs.Lam(x.name, self._apply(f, [x]))
        env = dict(f.env)
        if isinstance(f.code, cs.Letrec):
            env[f.code.f] = f
            body, last = _innermost(f.code)
            self._bodies[id(body)] = f.code, last
        return self._run(f.code.body, {**env, f.code.x: stack[0]}, stack[1:])

    def _joining(self, t: cs.Term, env: Env, k: str, closure: Closure) -> cs.Term:
        """The result for T, with one copy of the continuation k however often T calls it."""
        name, y, split = self._fresh("join"), self._fresh(closure.code.x), Split(self._store)
        _, general = split.one(k, closure)
        result = self._run(t, {**env, k: Join(name, split.arguments, closure)}, [], entered=True)
        if name not in self._joined:
            return result
        meaning = machine.step(self._configuration(cs.Var(k), {k: general}, [y]))
        assert meaning is not None
        function = self._letrec(name, [*split.parameters, y], self._apply(general, [y]), meaning)
        return cs.App(cs.Lam(name.name, result), function)

    def _case(self, t: cs.Case, env: Env, stack: Sequence[Value]) -> cs.Term:
        v = self._apply(self._value(t.scrutinee, env), [])
        if isinstance(v, cs.Con) and v.c == t.c:
            return self._run(t.match, {**env, **dict(zip(t.xs, v.args, strict=True))}, stack)
        if isinstance(v, cs.Con):
            return self._run(t.default, {**env, t.y: v}, stack)
        xs, y = [self._fresh(x) for x in t.xs], self._fresh(t.y)
        match = self._run(t.match, {**env, **dict(zip(t.xs, xs, strict=True))}, stack)
        default = self._run(t.default, {**env, t.y: y}, stack)
        return cs.Case(v, t.c, tuple([x.name for x in xs]), match, y.name, default)

    def _recursion(self, body: cs.Term, env: Env, stack: Sequence[Value]) -> cs.Term:
        (origin, last), policy = self._bodies[id(body)], self._policies.get(id(body), _Policy.FOLD)
        k = env.get(last) if last in body.fv else None
        k = k if isinstance(k, Closure | Parameter | Join) else None
        at = body, env, stack
        split = Split(self._store, _UNROLLINGS if policy is _Policy.UNROLL else 0)
        shapes, inner, stack = _generalised(split, body.fv - {last} if k else body.fv, env, stack)
        data, abstract = split.data, k is not None and policy is _Policy.ABSTRACT
        continuation = -1
        if k and not abstract:
            continuation, inner[last] = split.one(last, k)
        call = _Call(id(body), shapes, continuation, data, self._fresh(origin.f))
        xs, function = [*split.parameters], self._earlier(call, policy)
        if abstract:
            xs.append(self._fresh("k"))
            inner[last] = Parameter(xs[-1].name)
        if function is None:
            self._open.append(call)
            result = self._run(body, inner, stack, entered=True)
            self._open.pop()
            if result == cs.apply(call.name, *xs) and not abstract:
                return ZERO  # lfp(f ↦ f) = ⊥, as in the arm that no value reaches
            function = self._letrec(call.name, xs, result, self._configuration(body, inner, stack))
            self._origins[call.name.name] = origin
        if k and abstract:
            return self._continued(function, split, last, at)
        return cs.apply(function, *(split.arguments or [cs.Con("0")]))

    def _configuration(self, t: cs.Term, env: Env, stack: Sequence[Value]) -> machine.Configuration:
        plain = self._store.plain
        return machine.Configuration(t, {x: plain(v) for x, v in env.items()}, [*map(plain, stack)])

    def _letrec(
        self, f: cs.Var, xs: Sequence[cs.Var], body: cs.Term, meaning: machine.Configuration
    ) -> cs.Term:
        first, *rest = [x.name for x in xs or [self._fresh("u")]]
        self._folds[f.name] = Fold(1 + len(rest), meaning)
        return cs.Letrec(f.name, first, cs.lambdas(rest, body))

    def _continued(self, function: cs.Term, split: Split, last: str, at: _Point) -> cs.Term:
        """A call that passes a continuation. A measured state has a bound that is linear only
        together with its probability, so the continuation may capture nothing but variables."""
        (body, env, stack), captured = at, Split(self._store)
        k = env[last]
        _, general = captured.one("k", k)
        if all(isinstance(v, cs.Var) or not v.fv for v in captured.arguments):
            return cs.apply(function, *split.arguments, self._apply(k, []))
        again = Split(self._store)
        inner, stack = _generalised(again, body.fv - {last}, env, stack)[1:]
        xs, meaning = again.parameters, self._configuration(body, {**inner, last: general}, stack)
        call = cs.apply(function, *xs, self._apply(general, []))
        wrapper = self._letrec(self._fresh("call"), [*xs, *captured.parameters], call, meaning)
        return cs.apply(wrapper, *split.arguments, *captured.arguments)

    def _earlier(self, call: _Call, policy: _Policy) -> cs.Term | None:
        """The letrec that is being built for the same code, if there is one."""
        within = self._store.within[call.continuation] if call.continuation >= 0 else {-1}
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
        unrolled = [b for b, p in self._policies.items() if p is _Policy.UNROLL and b != _JOINS]
        return _Escalate(*unrolled) if unrolled else OutOfBudget("the term has too many paths")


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


def _generalised(
    split: Split, used: frozenset[str], env: Env, stack: Sequence[Value]
) -> tuple[Hashable, dict[str, Value], list[Value]]:
    """The shape of the variables in use and of the stack, and both over new parameters."""
    names = sorted(used)
    shapes, values = split.all([(x, env[x]) for x in names] + [("x", v) for v in stack])
    return shapes, dict(zip(names, values, strict=False)), values[len(names) :]


def _unknown(x: str, sort: Type | None) -> Value:
    return Parameter(x) if isinstance(sort, cs.Arrow) else cs.Var(x)
