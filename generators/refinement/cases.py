"""What the properties of section 5 are checked on."""

from collections.abc import Sequence
from typing import Any

import attrs

from generators.choices import Choose
from generators.edit import renamed
from generators.shrinking.names import needed
from semantics.core.binding import fresh
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node, bottom_up, node, subterms, under
from semantics.core.types import DataType, Signature, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.prover.trusted.kernel import Kernel
from semantics.quantum.states import State
from semantics.refinement.claims import Claim, Quantity
from semantics.refinement.logic.floating import calculate
from semantics.refinement.logic.syntax import (
    INFINITE,
    TRUE,
    ZERO,
    Annotated,
    Arithmetic,
    Binding,
    Context,
    Dependent,
    Refined,
    RType,
    annotated,
    skeleton,
)
from semantics.refinement.rules.judgments import Typing
from semantics.source import checker
from semantics.source.syntax import AFFINE, EXPONENTIAL


@attrs.frozen
class Conjecture:
    """A claim that may well be false, with states of its own for valuations to use."""

    claim: Claim
    states: tuple[State, ...] = ()
    data: tuple[DataType, ...] = ()
    """The types that it declares."""

    def trees(self) -> list[Node]:
        """The entries of Θ, the term or the program with its continuation, and the type."""
        goal, quantity = self.claim.judgment, self.claim.quantity
        entries = [x.type if isinstance(x, Binding) else x for x in goal.theta.entries]
        subject: list[Node] = [quantity.term] if quantity else [goal.term]
        subject += [quantity.continuation] if quantity and quantity.kind != "cost" else []
        return [*entries, *subject, goal.type]

    def declaring(self, data: Sequence[DataType]) -> Conjecture:
        """With those of these types that it needs."""
        trees = self.trees()
        nodes = [t for tree in trees for t in subterms(tree)]
        written = [held for t in nodes for held in type(t).read(t) if isinstance(held, Type)]
        return attrs.evolve(self, data=needed(data, trees, written))

    def size(self) -> int:
        """All the nodes of its trees and states. A base type that is not refined is one."""
        nodes = [t for tree in self.trees() for t in subterms(tree)]
        unwritten = sum([isinstance(t, Refined) and t.formula == TRUE for t in nodes])
        return len(nodes) - unwritten + len(self.states)

    def kernel(self, calculus: Calculus) -> Kernel:
        return Kernel(calculus, Signature(calculus, self.data), self.claim.structure)


def about(theta: Context, quantity: Quantity, s: RType) -> Claim:
    """A claim on a program. Its CS term is left for `judgment` to make."""
    return Claim(Typing(theta, ZERO, s), quantity.structure, quantity)


def judgment(calculus: Calculus, claim: Claim) -> Typing:
    """For a program, by the transformer under test, whichever one the case was made with."""
    if claim.quantity is None:
        return claim.judgment
    return attrs.evolve(claim.judgment, term=claim.quantity.transformed(calculus))


def well_formed(calculus: Calculus, case: Conjecture) -> bool:
    """Whether a file that holds the claim would be read."""
    claim, signature = case.claim, Signature(calculus, case.data)
    largest = calculus[STRUCTURES][claim.structure].largest_constant
    try:
        if claim.quantity:
            gamma = [
                checker.Assumption(x, b, EXPONENTIAL if b.duplicable() else AFFINE)
                for x, b in claim.quantity.variables.items()
            ]
            if not checker.type_of(calculus, signature, claim.quantity.term, None, gamma).basic():
                return False
        goal = judgment(calculus, claim)
        type_of(calculus, signature, goal.term, skeleton(goal.type), goal.theta.skeleton, largest)
        case.kernel(calculus).check_formation(goal)
    except IllTyped:
        return False
    return True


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
