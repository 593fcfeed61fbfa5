"""Head reduction of CS terms, on Krivine's machine. States and data are terms, and may be open."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

from semantics.core.binding import substitute
from semantics.cs import syntax as cs
from semantics.refinement.logic.normal import Rewriter


@attrs.frozen(eq=False)
class Closure:
    code: cs.Lam | cs.Letrec
    env: Env


type Value = cs.Term | Closure
type Env = Mapping[str, Value]


class Configuration(NamedTuple):
    """A term under an environment, applied to the values on a stack."""

    term: cs.Term
    env: Env
    stack: Sequence[Value] = ()


def value(v: cs.Term, env: Env) -> Value:
    match v:
        case cs.Var(x):
            return env[x]
        case cs.Lam() | cs.Letrec():
            return Closure(v, {x: env[x] for x in v.fv})
        case cs.Con() | cs.Unitary() | cs.Tensor() | cs.Collapse() | cs.Ket() | cs.Real():
            return closed(v, env)
    return Rewriter().normalise(closed(v, env))


def closed(t: cs.Term, env: Env) -> cs.Term:
    """T, with each variable replaced by its value."""
    values = {x: env[x] for x in t.fv}
    terms = {x: closed(v.code, v.env) if isinstance(v, Closure) else v for x, v in values.items()}
    return substitute(t, terms)


def step(c: Configuration) -> Configuration | None:
    """None at +̂, at a barycentric sum, at a result, and where an unknown value is needed."""
    t, env, stack = c
    match t:
        case cs.App(fn, arg):
            return Configuration(fn, env, (value(arg, env), *stack))
        case cs.Case() if isinstance(v := value(t.scrutinee, env), cs.Con):
            if v.c == t.c:
                return Configuration(
                    t.match, {**env, **dict(zip(t.xs, v.args, strict=True))}, stack
                )
            return Configuration(t.default, {**env, t.y: v}, stack)
        case cs.Var() | cs.Lam() | cs.Letrec() if stack and isinstance(f := value(t, env), Closure):
            itself = {f.code.f: f} if isinstance(f.code, cs.Letrec) else {}
            return Configuration(f.code.body, {**f.env, **itself, f.code.x: stack[0]}, stack[1:])
    return None
