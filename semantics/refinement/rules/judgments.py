"""The judgments of figure 9, and derivations of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import attrs

from semantics.cs import syntax as cs
from semantics.refinement.logic.syntax import Context, Formula, RType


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


Judgment: TypeAlias = Typing | Subtyping | Admissible | WellFormed | Valid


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
