"""Changes that only keep a failure, or a type, if they are made in several places at once."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from generators.shrinking.terms import STATES
from semantics.core.binding import fresh
from semantics.core.nodes import bottom_up, subterms
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import spine
from semantics.source.syntax import Con


def shorter_data(t: Any) -> Iterator[Any]:
    """With one link, such as an element of a list, taken out wherever it occurs."""
    links = [_link(s) for s in subterms(t)]
    for link in dict.fromkeys(links):
        if link and links.count(link) > 1:
            yield bottom_up(t, partial(_unlinked, link=link))


def _link(t: Any) -> tuple[Any, ...] | None:
    """A constructor with all its operands but the last."""
    return (t.c, *t.args[:-1]) if isinstance(t, Con | cs.Con) and t.args[1:] else None


def _unlinked(t: Any, link: tuple[Any, ...]) -> Any:
    return t.args[-1] if _link(t) == link else t


def fewer_parameters(t: cs.Term) -> Iterator[cs.Term]:
    """A call of a letrec without an unused parameter, and without its operand in every call.

    If that operand is still to come, a λ takes it.
    """
    head, operands = spine(t)
    if not isinstance(head, cs.Letrec):
        return
    names, body = [head.x], head.body
    while isinstance(body, cs.Lam):
        names, body = [*names, body.x], body.body
    for at in range(min(len(names), len(operands) + 1) if names[1:] else 0):
        shorter = bottom_up(body, partial(_without, f=head.f, arity=len(names), at=at))
        if names[at] not in shorter.fv:
            first, *later = names[:at] + names[at + 1 :]
            call = _applied(cs.Letrec(head.f, first, cs.lambdas(later, shorter)), operands, at)
            yield call if at < len(operands) else cs.Lam(fresh(names[at], call.fv), call)


def _without(t: cs.Term, f: str, arity: int, at: int) -> cs.Term:
    head, operands = spine(t)
    if head != cs.Var(f) or len(operands) != arity:
        return t
    return _applied(head, operands, at)


def _applied(f: cs.Term, operands: list[cs.Term], skipped: int) -> cs.Term:
    return cs.apply(f, *operands[:skipped], *operands[skipped + 1 :])


def as_states(t: cs.Term) -> cs.Term:
    """With a ket for each large piece of data, where all that matters is which are equal."""
    data = [s for s in subterms(t) if _is_large_data(s)]
    kets = dict(zip(dict.fromkeys(data), STATES, strict=False))

    def replaced(s: Any) -> Any:
        if _is_large_data(s) and s in kets:
            return cs.Ket(kets[s])
        return s.with_children([replaced(child) for child in s.children()])

    whole: cs.Term = replaced(t)
    return whole


def _is_large_data(t: Any) -> bool:
    return isinstance(t, cs.Con) and bool(t.args) and not t.fv
