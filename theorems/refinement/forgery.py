"""A checker that takes whatever the rules let it have for nothing.

An honest checker derives the type of each operand before it uses it, so it would never notice a
rule that has lost that premise. The kernel is trusted with dishonest ones too.
"""

from collections.abc import Sequence
from typing import Any

from semantics.cs import syntax as cs
from semantics.prover.search.checking.checker import Checker
from semantics.prover.trusted.kernel import Kernel
from semantics.refinement.logic.syntax import FALSE, Context, Refined, RType
from semantics.refinement.rules.judgments import Derivation, Judgment, Typing
from semantics.refinement.rules.typing import REFINING


class _Unasked(Exception):
    """Its argument is a typing that a rule relies on, and does not have among its premises."""


class _Forger(Checker):
    def __init__(self, kernel: Kernel, unasked: Judgment | None = None) -> None:
        super().__init__(kernel)
        self._unasked = unasked

    def by(
        self,
        rule: str,
        theta: Context,
        t: cs.Term,
        *witnesses: Any,
        known: Sequence[Derivation] = (),
    ) -> Derivation:
        k = self.kernel
        if known and self._unasked is None:
            premises = k.calculus[REFINING][rule](k, theta, t, *witnesses).premises
            for d in known:
                if not any(k.agree(d.conclusion, premise) for premise in premises):
                    raise _Unasked(d.conclusion)
        found = super().by(rule, theta, t, *witnesses, known=known)
        if found.conclusion == self._unasked:
            return Derivation(Typing(theta, t, _empty(found.type)), rule, witnesses)
        return found


def forged(kernel: Kernel, goal: Judgment) -> Derivation:
    """The checker's derivation, with an empty type for an operand that no rule asks about."""
    try:
        return _Forger(kernel).derive(goal)
    except _Unasked as typing:
        return _Forger(kernel, *typing.args).derive(goal)


def _empty(s: RType) -> RType:
    if isinstance(s, Refined):
        return s.put("formula", FALSE)
    domain, result = s.children()
    return s.with_children([domain, _empty(result)])
