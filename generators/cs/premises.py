"""Reading a typing rule backwards: run on a node with holes, it says what each hole needs."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from semantics.core.calculus import Calculus
from semantics.core.nodes import field_types, node
from semantics.core.types import Basic, Signature, Type
from semantics.core.unification import Unknown, rebuilt
from semantics.cs import syntax as cs
from semantics.cs.typing import Checker, Theta


@node
class Hole(cs.Value):
    """An operand that is still to be drawn."""


class Premise(NamedTuple):
    """Θ ⊢ □ : S"""

    theta: Theta
    type: Type
    value: bool = False
    """Whether only a value will do."""


class Reader(Checker):
    def __init__(self, calculus: Calculus, signature: Signature, largest_constant: float) -> None:
        super().__init__(calculus, signature, largest_constant)
        self._asked: dict[int, Premise] = {}

    def check(self, theta: Theta, t: cs.Term, ty: Type) -> None:
        if isinstance(t, Hole):
            self._asked.setdefault(id(t), Premise(theta, ty))
        else:
            super().check(theta, t, ty)

    def value(self, theta: Theta, v: cs.Term, ty: Type) -> None:
        self._asked.setdefault(id(v), Premise(theta, ty, value=True))
        super().value(theta, v, ty)

    def premises(
        self, theta: Theta, t: cs.Term, ty: Type, guess: Callable[[], Type]
    ) -> list[Premise]:
        """For each hole of T in Θ ⊢ T : S. Raises `IllTyped` if the rule does not apply.

        A type that the rule leaves open is guessed, before the side conditions are checked.
        """
        self.check(theta, t, ty)
        found = []
        for _, hole, bound in t.scopes():
            inner, s, value = self._asked.get(id(hole)) or Premise(theta, Unknown())
            if inner is not theta:  # the innermost variables come last, also where they shadow
                own = {x: self._settled(s, guess) for x, s in inner.items() if x in bound}
                inner = within(inner, own)
            found.append(Premise(inner, self._settled(s, guess), value))
        self.finish()
        self._conditions.clear()  # they refer to this reader, which would be left to the collector
        return found

    def _settled(self, s: Type, guess: Callable[[], Type]) -> Type:
        if isinstance(s := self.head(s), Unknown):
            self.unify(s, guessed := guess())
            return guessed
        if isinstance(s, Basic | cs.Sort):
            return s
        return rebuilt(s, lambda part: self._settled(part, guess))


def within(theta: Theta, bound: Theta) -> Theta:
    """With these variables innermost."""
    return {**{x: s for x, s in theta.items() if x not in bound}, **bound}


@functools.cache
def fields(form: type[cs.Term]) -> list[tuple[Any, bool]]:
    """What each field holds, `Hole` for a subterm and None for a binder, and whether several."""
    special: dict[int, Any] = {offset: None for slot in form.slots for offset in slot.binders}
    special |= {slot.offset: Hole for slot in form.slots}
    hints = enumerate(field_types(form).values())
    return [(special.get(offset, held), many) for offset, (held, many) in hints]
