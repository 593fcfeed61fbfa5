"""Terms and meanings as people read them: kets with probabilities, and only what differs."""

import contextlib
import math
from collections.abc import Hashable, Mapping
from typing import Any

import attrs

from oracles import tolerance
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget, Stuck
from semantics.core.nodes import Node
from semantics.core.types import DataType
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import (
    Forgetful,
    Subdensities,
    Subdistributions,
    WithCost,
)
from semantics.limits.data import Data
from semantics.notation.notation import Level
from semantics.notation.writing.layout import Doc, render
from semantics.notation.writing.terms import Writer
from semantics.quantum.states import State
from theorems.explaining.lemma import Equation, Raised, attempted

DIGITS = 4
_CHARACTERS = 240
_RESULTS = 4


class Glimpses(Writer):
    """Writes only the beginning of a term, so that a long program takes no longer."""

    _room = math.inf

    def term(self, t: Any, level: Level = Level.LOOSE) -> Doc:
        self._room -= 1
        return super().term(t, level) if self._room >= 0 else "…"

    def text(self, t: Node, characters: float = _CHARACTERS, width: int | None = None) -> str:
        self._room = characters
        text = render(self.term(t), width)
        self._room = math.inf
        return text if len(text) <= characters else text[: int(characters)] + "…"


def glimpse(
    t: Node, calculus: Calculus, data: tuple[DataType, ...], digits: int | None = DIGITS
) -> str:
    """Gates go by their names, as in the file."""
    text = attempted(lambda: Glimpses(calculus, [t], data, declare=True, digits=digits).text(t))
    return "something that is not a term" if isinstance(text, Raised) else str(text)


class _Results(Subdistributions):
    """Sub-distributions over whole values, states included."""

    def observe(self, value: Any) -> Mapping[Hashable, float]:
        return {Data("", (value,)): 1.0}  # wrapped, since the hash of a state is only a hint


def contrast(equation: Equation) -> tuple[str, str]:
    """The two sides of an equation that fails."""
    model = equation.model
    if isinstance(model.kost, Subdistributions | Subdensities | WithCost):
        results = WithCost(_Results())
        plain = attrs.evolve(model, kost=Forgetful(results) if model.kost.forgetful else results)
        with contextlib.suppress(OutOfBudget):
            if not (readable := attrs.evolve(equation, model=plain)).holds():
                return _differences(readable)
    left, right = [
        _raised(a) if isinstance(a, Raised) else tolerance.describe(model.kost, a)
        for a in equation.sides()
    ]
    return left, right


def _raised(raised: Raised) -> str:
    error = raised.error
    return f"stuck: {error}" if isinstance(error, Stuck) else f"{type(error).__name__}: {error}"


def _differences(equation: Equation) -> tuple[str, str]:
    """With the fewest digits that tell them apart."""
    sides = equation.sides()
    coordinates = [
        {} if isinstance(a, Raised) else equation.model.kost.coordinates(a) for a in sides
    ]
    left, right = coordinates
    keys = [k for k in {**left, **right} if not tolerance.close(left.get(k, 0), right.get(k, 0))]
    for digits in (DIGITS, 2 * DIGITS, 3 * DIGITS, None):
        shown = [
            _raised(a) if isinstance(a, Raised) else _parts(equation, parts, keys, digits)
            for a, parts in zip(sides, coordinates, strict=True)
        ]
        rounded = [{f"{parts.get(k, 0):.{digits or 17}g}" for parts in coordinates} for k in keys]
        if shown[0] != shown[1] and all(len(both) == 2 for both in rounded):
            break
    return shown[0], shown[1]


def _parts(
    equation: Equation, parts: Mapping[Hashable, float], keys: list[Hashable], digits: int | None
) -> str:
    def number(x: float) -> str:
        return f"{x:.{digits or 17}g}"

    def value(key: Any) -> str:
        return glimpse(
            _as_term(key.args[0]), equation.model.calculus, equation.program.data, digits
        )

    results = [key for key in keys if isinstance(key, Data)]
    own = sorted([key for key in results if parts.get(key)], key=lambda key: -parts[key])
    shown = [f"{value(key)} with probability {number(parts[key])}" for key in own[:_RESULTS]]
    shown += [f"{len(own) - _RESULTS} more results"] * (len(own) > _RESULTS)
    shown += [f"never {value(key)}" for key in results[:_RESULTS] if not own]
    others = [key for key in keys if key not in results]
    labels = [key[0] if isinstance(key, tuple) else key for key in others]
    numbers = [
        f"{label} {number(parts.get(key, 0))}" for label, key in zip(labels, others, strict=True)
    ]
    return "; ".join([*numbers, *shown]) or "no result"


def _as_term(value: Any) -> cs.Term:
    if isinstance(value, Data):
        return cs.Con(value.c, tuple([_as_term(arg) for arg in value.args]))
    return cs.Ket(value) if isinstance(value, State) else cs.Var("function")
