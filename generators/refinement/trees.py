"""A judgment as one tree, to be edited or renamed, and then put as a file would hold it."""

import math
from collections.abc import Sequence
from typing import Any

import attrs

from generators.choices import Choose
from generators.edit import renamed
from generators.shrinking.names import needed
from oracles.refinement.conjectures import Conjecture
from semantics.core.binding import fresh
from semantics.core.nodes import Node, bottom_up, node, subterms, under
from semantics.core.types import DataType, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.floating import calculate
from semantics.refinement.logic.syntax import (
    INFINITE,
    ZERO,
    Annotated,
    Arithmetic,
    Binding,
    Context,
    Dependent,
    annotated,
)
from semantics.refinement.rules.judgments import Typing


@node
class Trees(Node):
    """Several trees as one, to be walked or renamed together."""

    trees: tuple[Node, ...]


@node
class _Entry(Node):
    """An entry of Θ, as a binder over what follows. A formula binds nothing."""

    declared: tuple[str, ...]
    entry: Node
    rest: Node = under("declared")


def as_tree(theta: Context, *parts: Node) -> Node:
    """A judgment as one closed tree, to which generic edits and α-equivalence apply."""
    tree: Node = Trees(parts)
    for x in reversed(theta.entries):
        tree = _Entry((x.name,), x.type, tree) if isinstance(x, Binding) else _Entry((), x, tree)
    return tree


def as_typing(tree: Any) -> Typing:
    """The inverse of `as_tree`."""
    theta = Context()
    while isinstance(tree, _Entry):
        entry: Any = tree.entry
        theta = theta.extended(Binding(tree.declared[0], entry) if tree.declared else entry)
        tree = tree.rest
    return Typing(theta, *tree.trees)


_NAMES = ("z", "z0", "z1")
"""Those that the rules of figure 9 bind, and that they make of a name that is taken."""


def shadowing(choose: Choose, goal: Typing) -> Typing:
    """The same judgment up to α, with few names, as it would be read from a file."""
    tree = as_tree(goal.theta, goal.term, goal.type)
    ghosts = {x for t in subterms(tree) if isinstance(t, Annotated) for x in t.ghosts}
    names, declared = _NAMES[: choose.integer(1, len(_NAMES))], set[str]()

    def rename(old: str, field: str, taken: set[str]) -> str:
        if old in ghosts:  # a ghost must keep the name of its ∀
            return old
        taken = taken | declared if field == "declared" else taken
        free = [x for x in names if x not in taken]
        new = choose.pick(free) if free else fresh(names[0], taken)
        declared.update([new] * (field == "declared"))
        return new

    return as_typing(bottom_up(renamed(tree, rename, {}), as_read))


def as_read(t: Any) -> Any:
    """What the root of `t` would be after saving it: a file keeps no idle name or constant sum."""
    match t:
        case Dependent(x, domain, codomain) if x not in codomain.fv:
            return Dependent("_", domain, codomain)
        case Annotated(s, _, body):
            return annotated(body, s)
        case Arithmetic("-", (cs.Real(0.0), cs.Real(r))) if 0 < r < math.inf:
            return t
        case Arithmetic("/", (a, b)) if b == ZERO:
            return as_read(Arithmetic("*", (a, INFINITE)))
        case Arithmetic(operator, operands) if None not in (values := [*map(_constant, operands)]):
            return real(calculate(operator, *filter(lambda r: r is not None, values)))  # type: ignore[arg-type]
    return t


def _constant(t: cs.Term) -> float | None:
    match t:
        case cs.Real(r):
            return r
        case Arithmetic("-", (cs.Real(0.0), cs.Real(r))):
            return -r
    return None


def real(r: float) -> cs.Term:
    """A constant of the logic, which unlike one of figure 5 may be negative."""
    return cs.Real(float(r)) if r >= 0 else Arithmetic("-", (ZERO, cs.Real(float(-r))))


def declaring(case: Conjecture, data: Sequence[DataType]) -> Conjecture:
    """With those of these types that it needs."""
    trees = case.trees()
    nodes = [t for tree in trees for t in subterms(tree)]
    written = [held for t in nodes for held in type(t).read(t) if isinstance(held, Type)]
    return attrs.evolve(case, data=needed(data, trees, written))
