"""Γ; Δ, as a generator sees it."""

import attrs

from semantics.core.types import Type


@attrs.define(eq=False, weakref_slot=False)
class Binding:
    name: str
    type: Type | None
    """None reserves the name: nothing shadows it, and only the rule that bound it uses it."""
    exponential: bool
    spent: bool = False
    """An affine variable that the term being built has used. This is how Δ is split."""


Scope = tuple[Binding, ...]
"""The variables that no later one shadows, innermost last."""


def exponential(scope: Scope) -> Scope:
    """Γ; ∅"""
    return tuple([b for b in scope if b.exponential])


def extend(scope: Scope, binding: Binding) -> Scope:
    name = binding.name
    return *[b for b in scope if b.name != name], binding


def reserve(scope: Scope, name: str) -> Scope:
    return extend(scope, Binding(name, None, True))


def use(binding: Binding) -> str:
    binding.spent = not binding.exponential
    return binding.name
