"""The judgments of figure 9, and derivations of them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import attrs

from semantics.core.nodes import Node
from semantics.core.types import Signature, Type
from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import Context, Formula, RType

CARRIERS = {
    "cost": (math.inf, False),
    "expectation": (math.inf, True),
    "probability": (1.0, True),
}
"""The cost structures in which a judgment may be read: the top of K, and whether +̂ is forgetful.
A plugin's own is not among them, since a proof must know what its operations are."""


@attrs.frozen
class Typing:
    """Θ ⊢ T : S"""

    theta: Context
    term: cs.Term
    type: RType


@attrs.frozen
class Subtyping:
    """Θ ⊢ S <: S′"""

    theta: Context
    sub: RType
    sup: RType


@attrs.frozen
class Admissible:
    """Admis(Θ ⊢ S)"""

    theta: Context
    type: RType


@attrs.frozen
class WellFormed:
    """Θ ⊢ S"""

    theta: Context
    type: RType


@attrs.frozen
class Valid:
    """Θ ⊨ φ"""

    theta: Context
    formula: Formula


type Judgment = Typing | Subtyping | Admissible | WellFormed | Valid


class SideConditions(Protocol):
    """What a rule may ask of whoever applies it."""

    signature: Signature

    def erase[N: Node](self, t: N) -> N: ...
    def normalise[N: Node](self, t: N) -> N: ...
    def same(self, a: Node, b: Node) -> bool: ...
    def head_reduct(self, t: cs.Term) -> cs.Term: ...
    def equivalent(self, theta: Context, t: cs.Term, other: cs.Term, folds: Any) -> bool: ...
    def is_constant(self, r: float, base: Type) -> bool: ...
    def largest(self, base: Type) -> float: ...


class Instance(NamedTuple):
    """An instance of a typing rule: its premises, and the type that it concludes."""

    premises: list[Judgment]
    type: RType


@attrs.frozen(eq=False)
class Derivation:
    conclusion: Judgment
    rule: str = ""
    """The key of a typing or subtyping rule. The other judgments leave no choice."""
    witnesses: tuple[Any, ...] = ()
    """What the rule's premises mention and its conclusion does not fix."""
    premises: tuple[Derivation, ...] = ()

    @property
    def type(self) -> RType:
        assert isinstance(self.conclusion, Typing)
        return self.conclusion.type

    def steps(self) -> Iterator[Derivation]:
        """Every subderivation, conclusions first."""
        pending = [self]
        while pending:
            yield (step := pending.pop())
            pending += reversed(step.premises)


class Rejected(Exception):
    """No derivation was found, or one was not valid. This refutes nothing."""

    def __init__(self, reason: str, obligation: Judgment | None = None, hint: str = "") -> None:
        super().__init__(reason, obligation, hint)
        self.reason, self.obligation, self.hint = reason, obligation, hint

    def __str__(self) -> str:
        return self.reason


class Inadmissible(Rejected):
    """A type that rule `rec` cannot give to a letrec."""
