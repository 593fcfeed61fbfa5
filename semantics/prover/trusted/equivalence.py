"""T ≡ T′, by a bisimulation: T is reduced, and must unfold into the same tree as T′ does.

For each letrec F of T′, a `Fold` names the configuration of T that a call of F stands for. Each
call must be an instance of it, and the body of F must match it. If F is recursive, the
configuration must take a step before any call is matched. So every finite approximation of either
term lies below the other, and they have the same denotation.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from semantics.core.binding import substitute
from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.prover.trusted.machine import Closure, Configuration, Value, step, value
from semantics.refinement.logic.normal import same
from semantics.refinement.logic.syntax import ZERO, spine

_STEPS = 1_000_000


class Fold(NamedTuple):
    """F X⃗ stands for this configuration, in which the `arity` parameters X⃗ may occur."""

    arity: int
    meaning: Configuration


def equivalent(scope: Iterable[str], t: cs.Term, other: cs.Term, folds: Mapping[str, Fold]) -> bool:
    """Whether the folds show that T ≡ T′, for all values of the variables in scope."""
    env = {x: cs.Var(x) for x in scope}
    within = t.fv | other.fv <= env.keys()
    return within and _Bisimulation(env, folds).related(Configuration(t, env), other)


class _Bisimulation:
    def __init__(self, scope: Iterable[str], folds: Mapping[str, Fold]) -> None:
        self._taken, self._folds, self._fuel = set(scope), folds, _STEPS
        self._parameters: dict[str, list[str]] = {}

    def _new(self, *xs: str) -> bool:
        """No two binders of T′ have the same name, so nothing is captured."""
        before = len(self._taken)
        self._taken.update(xs)
        return len(self._taken) == before + len(xs)

    def related(self, c: Configuration, r: cs.Term, stepped: bool = True) -> bool:
        match r:
            case cs.Lam(x, body):
                applied = c._replace(stack=(*c.stack, cs.Var(x)))
                return self._new(x) and self.related(applied, body, stepped)
            case cs.App(cs.Lam(f, body), cs.Letrec() as function) if f == function.f:
                return self._defines(function) and self.related(c, body, stepped)
        head, arguments = spine(r)
        if isinstance(head, cs.Letrec) and not self._defines(head):
            return False
        f = head.f if isinstance(head, cs.Letrec) else head.name if isinstance(head, cs.Var) else ""
        xs = self._parameters.get(f, [])
        sigma = dict(zip(xs, arguments, strict=True)) if len(xs) == len(arguments) else {}
        earlier, steps = c, 0
        while True:
            if sigma and (stepped or steps):
                functions = _instance(self._folds[f].meaning, sigma, c)
                if functions is not None:
                    return all(self._operand(v, operand) for v, operand in functions)
            if (following := step(c)) is None:
                return self._alike(c, r)
            earlier, c, steps = c if steps.bit_count() == 1 else earlier, following, steps + 1
            if r == ZERO and _instance(earlier, {}, c) == []:
                return True  # it has come round for nothing, and denotes ⊥
            self._fuel -= 1
            deadline.check()
            if self._fuel < 0:
                raise OutOfBudget("the term has too many paths")

    def _defines(self, function: cs.Letrec) -> bool:
        if function.f not in self._folds:
            return False
        (arity, meaning), xs, body = self._folds[function.f], [function.x], function.body
        while len(xs) < arity and isinstance(body, cs.Lam):
            xs.append(body.x)
            body = body.body
        self._parameters[function.f] = xs
        return self._new(function.f, *xs) and self.related(meaning, body, function.f not in body.fv)

    def _alike(self, c: Configuration, r: cs.Term) -> bool:
        """For a configuration that takes no step."""
        t, env, stack = c
        match t, r:
            case (cs.Add(), cs.Add()) | (cs.Bary(), cs.Bary()):
                parts = zip(t.children(), r.children(), strict=True)
                return not stack and all(self.related(Configuration(a, env), b) for a, b in parts)
            case cs.Case() as t, cs.Case() as r if (t.c, len(t.xs)) == (r.c, len(r.xs)):
                fields = dict(zip(t.xs, map(cs.Var, r.xs), strict=True))
                return (
                    self._new(*r.xs, r.y)
                    and self._operand(value(t.scrutinee, env), r.scrutinee)
                    and self.related(Configuration(t.match, {**env, **fields}, stack), r.match)
                    and self.related(
                        Configuration(t.default, {**env, t.y: cs.Var(r.y)}, stack), r.default
                    )
                )
        head, arguments = spine(r)
        pairs = zip(stack, arguments, strict=False)
        return (
            not isinstance(f := value(t, env), Closure)
            and same(f, head)
            and len(stack) == len(arguments)
            and all(self._operand(v, operand) for v, operand in pairs)
        )

    def _operand(self, v: Value, r: cs.Term) -> bool:
        return (
            self.related(Configuration(v.code, v.env), r) if isinstance(v, Closure) else same(v, r)
        )


def _identical(a: cs.Term, b: cs.Term) -> bool:
    return a is b or (hash(a) == hash(b) and same(a, b))


def _instance(
    pattern: Configuration, sigma: Mapping[str, cs.Term], c: Configuration
) -> list[tuple[Closure, cs.Term]] | None:
    """None unless c is the pattern under σ, but for some closures where σ has a λ: those pairs."""
    if not _identical(pattern.term, c.term) or len(pattern.stack) != len(c.stack):
        return None
    pending = [(pattern.env[x], c.env[x]) for x in c.term.fv]
    pending += zip(pattern.stack, c.stack, strict=True)
    seen: set[tuple[Closure, Closure]] = set()
    functions: list[tuple[Closure, cs.Term]] = []
    for p, v in pending:
        if isinstance(p, Closure):
            if not isinstance(v, Closure) or not _identical(p.code, v.code):
                return None
            if (p, v) not in seen:
                seen.add((p, v))
                pending += [(p.env[x], v.env[x]) for x in p.code.fv]
        elif isinstance(v, Closure) and isinstance(image := substitute(p, sigma), cs.Lam):
            functions.append((v, image))
        elif isinstance(v, Closure) or not same(substitute(p, sigma), v):
            return None
    return functions
