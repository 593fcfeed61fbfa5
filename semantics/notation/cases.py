"""A case with any number of arms, as nested two-armed cases of either language.

    case t of { c(x) -> a | d(z) -> b }

is  case t of { c(x) -> a | y -> case y of { d(z) -> b | y -> Ω y } },  where y is not free in b
and Ω y is never reached. Each y is used once, so what was affine stays affine.
"""

from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

from semantics.core.binding import alpha_equal, fresh
from semantics.core.nodes import Node
from semantics.core.types import Signature
from semantics.cs import syntax as cs
from semantics.source import syntax as source

_CS_OMEGA = cs.Letrec("omega", "x", cs.App(cs.Var("omega"), cs.Var("x")))


class Arm[N: Node](NamedTuple):
    """c(x⃗) ↦ body"""

    c: str
    xs: tuple[str, ...]
    body: N


def language_of(t: Node) -> ModuleType:
    return cs if isinstance(t, cs.Term) else source


def expand[N: Node](
    scrutinee: N, arms: Sequence[Arm[N]], default: tuple[str, N] | None = None
) -> N:
    """`case scrutinee of { arms | y -> body }`. Without a default, the arms cover the type."""
    language = language_of(scrutinee)
    y, rest = default or ("y", unreachable(language, "y"))
    for arm in reversed(arms[1:]):
        z = _link(arm.body.fv.difference(arm.xs) | (rest.fv - {y}))
        y, rest = z, language.Case(language.Var(z), *arm, y, rest)
    case: N = language.Case(scrutinee, *arms[0], y, rest)
    return case


def fold(case: Any, signature: Signature) -> tuple[list[Arm[Any]], tuple[str, Any] | None]:
    """The arms and default that `expand` to this two-armed case, with as many arms as can be."""
    arms = [Arm(case.c, case.xs, case.match)]
    c = signature.constructors.get(case.c)
    missing = {d.name for d in signature.types[c.result.name].constructors} if c else set()
    missing.discard(case.c)
    while type(case.default) is type(case) and case.default.c in missing and _linked(case):
        case = case.default
        arms.append(Arm(case.c, case.xs, case.match))
        missing.remove(case.c)
    language = language_of(case)
    if c and not missing and _free_choice(case, "y"):
        expected = unreachable(language, case.y)
        if alpha_equal(case.default, expected) if language is cs else case.default == expected:
            return arms, None
    return arms, (case.y, case.default)


def unreachable(language: ModuleType, y: str) -> Any:
    """Ω y"""
    return language.App(_CS_OMEGA if language is cs else source.OMEGA, language.Var(y))


def _link(free: frozenset[str]) -> str:
    return fresh("y", free)


def _linked(case: Any) -> bool:
    inner = case.default
    free = inner.match.fv.difference(inner.xs) | (inner.default.fv - {inner.y})
    uses_once = inner.scrutinee == language_of(case).Var(case.y) and case.y not in free
    return uses_once and _free_choice(case, _link(free))


def _free_choice(case: Any, chosen: str) -> bool:
    """Source terms read back with the very same names, and CS terms up to renaming."""
    return isinstance(case, cs.Term) or case.y == chosen
