"""What the properties of section 5 are checked on."""

from collections.abc import Sequence

import attrs

from generators.shrinking.names import needed
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, node, subterms
from semantics.core.types import DataType, Type
from semantics.quantum.states import State
from semantics.refinement.claims import Claim, Quantity
from semantics.refinement.logic.syntax import TRUE, ZERO, Binding, Context, Refined, RType
from semantics.refinement.rules.judgments import Typing


@node
class Trees(Node):
    """Several trees as one, to be walked or renamed together."""

    trees: tuple[Node, ...]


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

    def declaring(self, data: Sequence[DataType]) -> "Conjecture":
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


def about(theta: Context, quantity: Quantity, s: RType) -> Claim:
    """A claim on a program. Its CS term is left for `judgment` to make."""
    return Claim(Typing(theta, ZERO, s), quantity.structure, quantity)


def judgment(calculus: Calculus, claim: Claim) -> Typing:
    """For a program, by the transformer under test, whichever one the case was made with."""
    if claim.quantity is None:
        return claim.judgment
    return attrs.evolve(claim.judgment, term=claim.quantity.transformed(calculus))
