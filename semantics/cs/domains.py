"""The values that CS terms denote, besides states, data and elements of the carrier."""

from collections import ChainMap
from typing import Any

import attrs

from semantics.cs.syntax import Lam, Letrec, Term

Valuation = dict[str, Any] | ChainMap[str, Any]
"""ρ. A Python function of one argument may stand for a value of function type."""


class Number(float):
    """What a numeral denotes: a real, or the carrier's constant where the type is K."""

    __slots__ = ()


@attrs.define(eq=False, weakref_slot=False)
class Closure:
    """x ↦ ⟦T⟧ρ{X := x}"""

    code: Lam
    rho: Valuation
    identity: tuple[object, int] | None = None


@attrs.define(eq=False, weakref_slot=False)
class Fixpoint:
    """lfp(Φ) for Φ = f ↦ x ↦ ⟦T⟧ρ{F := f; X := x}, or the iterate Φⁿ(⊥), applied to `args`.

    Its type ends in K, and nothing can look inside a K. So applying it only collects arguments,
    and the call becomes an unknown once an element of the carrier is asked for.
    """

    code: Letrec
    rho: Valuation
    n: int | None
    args: tuple[Any, ...] = ()
    identity: tuple[object, int] | None = None


@attrs.define(eq=False, weakref_slot=False)
class Meaning:
    """⟦T⟧ρ, not yet worked out. A rule returns it for a tail call, which then takes no stack."""

    term: Term
    rho: Valuation


@attrs.define(eq=False, weakref_slot=False)
class Affine:
    """cost +̂ Σ pⱼ·xⱼ with unknowns among the xⱼ. By the laws of a cost structure, every element
    built from unknowns by +̂ and +ᵣ has this form."""

    cost: float
    terms: list[tuple[float, Any]]
