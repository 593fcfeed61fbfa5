"""The steps of a derivation of figure 9, in words."""

from collections.abc import Iterable

import attrs

from semantics.core.calculus import Calculus
from semantics.core.types import DataType
from semantics.notation.refinement.printing import show_judgment
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import Context
from semantics.refinement.rules.judgments import Judgment, Typing


def shown(judgment: Judgment, calculus: Calculus, data: Iterable[DataType], known: int = 0) -> str:
    """Without the annotations of its term, and with `…` for the first `known` entries of Θ."""
    if isinstance(judgment, Typing):
        judgment = attrs.evolve(judgment, term=Rewriter().erase(judgment.term))
    new = judgment.theta.entries[known:]
    text = show_judgment(attrs.evolve(judgment, theta=Context(new)), calculus, data)
    if not known:
        return text
    return f"…, {text}" if new else f"…{text.removeprefix('·')}"
