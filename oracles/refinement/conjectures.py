"""What the properties of section 5 are checked on."""

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node, subterms
from semantics.core.types import DataType, Signature
from semantics.cs.typing import type_of
from semantics.limits.cost_structures import STRUCTURES
from semantics.prover.trusted.kernel import Kernel
from semantics.quantum.states import State
from semantics.refinement.claims import Claim, Quantity
from semantics.refinement.logic.syntax import (
    TRUE,
    ZERO,
    Binding,
    Context,
    Refined,
    RType,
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
