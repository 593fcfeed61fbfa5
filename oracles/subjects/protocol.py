"""What is said to a subject, and what it may answer: one JSON object a line."""

import json
import math
from typing import Any

import attrs
import numpy as np

from semantics.quantum.rounding import Amplitudes
from semantics.source.syntax import (
    App,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Term,
    Tick,
    Unitary,
    Var,
)

_ROUNDING = 1e-6
"""How far outside its range a number may be and still be read as a wrong answer, not nonsense."""

_LARGEST_AMPLITUDE = 1e100


class Unspeakable(Exception):
    """The term has a construct that the protocol lacks."""


class Nonsense(Exception):
    """The reply is not of the protocol's form."""


@attrs.frozen
class Outcome:
    """A value of basic type, taken apart so that states can be compared up to a tolerance."""

    probability: float
    shape: tuple[tuple[str | None, int], ...]
    """In prefix order: a constructor with its arity, or None with the length of a ket."""
    kets: tuple[Amplitudes, ...]


@attrs.frozen
class Answer:
    cost: float
    outcomes: list[Outcome]


@attrs.frozen
class Skip:
    why: str


def encode(t: Term) -> list[Any]:
    match t:
        case Var():
            return ["var", t.name]
        case Lam():
            return ["lam", t.x, encode(t.body)]
        case App():
            return ["app", encode(t.fn), encode(t.arg)]
        case Letrec():
            return ["letrec", t.f, t.x, encode(t.body)]
        case Ket():
            return ["ket", _pairs(t.state.amplitudes)]
        case Unitary():
            return ["gate", _pairs(t.gate.matrix()), encode(t.arg)]
        case Meas():
            return ["meas", encode(t.arg)]
        case Tensor():
            return ["tensor", encode(t.left), encode(t.right)]
        case Tick():
            return ["tick", encode(t.body)]
        case Con():
            return ["con", t.c, [encode(arg) for arg in t.args]]
        case Case():
            match, default = encode(t.match), encode(t.default)
            return ["case", encode(t.scrutinee), t.c, list(t.xs), match, t.y, default]
    raise Unspeakable(f"the protocol has no form for {type(t).__name__}")


def _pairs(numbers: Amplitudes) -> Any:
    return np.stack([numbers.real, numbers.imag], axis=-1).tolist()


def request(source: str, term: list[Any]) -> bytes:
    return json.dumps({"source": source, "term": term}).encode() + b"\n"


def reply(line: bytes) -> Answer | Skip:
    """Raises `Nonsense`, and nothing else, whatever the line holds."""
    try:
        message = json.loads(line.decode("utf-8-sig"))
    except ValueError, RecursionError:
        raise Nonsense("it is not JSON") from None
    match message:
        case {"skip": str(why)}:
            return Skip(excerpt(why, 80))
        case {"cost": cost, "outcomes": list(listed)}:
            cost = math.inf if cost == "inf" else _number(cost, "the cost", 0, math.inf)
            return Answer(cost, [found for entry in listed if (found := _entry(entry))])
    raise Nonsense('it has neither "cost" and a list of "outcomes", nor "skip" with a reason')


def _entry(entry: Any) -> Outcome | None:
    match entry:
        case {"probability": p, "value": value}:
            p = _number(p, "a probability", 0, 1e6)
            return outcome(p, value) if p > 0 else None
    raise Nonsense('an outcome lacks "probability" or "value"')


def outcome(probability: float, value: Any) -> Outcome:
    shape: list[tuple[str | None, int]] = []
    kets, pending = [], [value]
    while pending:
        match pending.pop():
            case ["con", str(c), list(args)]:
                shape.append((c, len(args)))
                pending += reversed(args)
            case ["ket", list(pairs)] if len(pairs) > 1 and len(pairs).bit_count() == 1:
                shape.append((None, len(pairs)))
                kets.append(np.array([_amplitude(pair) for pair in pairs], dtype=np.complex128))
            case _:
                raise Nonsense("a value is neither a constructor nor a ket of 2ⁿ amplitudes")
    return Outcome(probability, tuple(shape), tuple(kets))


def _amplitude(pair: Any) -> complex:
    if not isinstance(pair, list) or len(pair) != 2:
        raise Nonsense("an amplitude is not a pair [re, im]")
    re, im = (_number(x, "an amplitude", -_LARGEST_AMPLITUDE, _LARGEST_AMPLITUDE) for x in pair)
    return complex(re, im)


def _number(x: Any, what: str, low: float, high: float) -> float:
    if type(x) not in (int, float):
        raise Nonsense(f"{what} is not a number")
    if not low - _ROUNDING <= x <= high or (type(x) is int and x.bit_length() > 1000):
        raise Nonsense(f"{what} is NaN or out of range")
    return float(x)


def excerpt(text: str | bytes, most: int = 200) -> str:
    """The start of a subject's text, on one line and safe to print."""
    start = text[:most] if isinstance(text, str) else text[:most].decode(errors="replace")
    shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in start)
    return " ".join(shown.split()) + "..." * (len(text) > most)
