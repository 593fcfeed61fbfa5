"""The generators as Hypothesis strategies, for the theorem suite and for users' own tests."""

import functools
import itertools
import math
from collections.abc import Callable, Collection, Mapping

from hypothesis import strategies as st
lazy from hypothesis.internal.conjecture.data import ConjectureData

from generators import programs, quantum
from generators.choices import Choose
from generators.cs.terms import CSGenerator
from generators.options import Options
from generators.source.generator import Generator
from generators.source.productions import grammar
from semantics.core.calculus import Calculus
from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES
from semantics.paper import PAPER
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.transformer import Transformer

_CALCULUS = PAPER.extended(*programs.GENERATORS)

_GRAIN = 100
"""No finer. Hypothesis also draws the literals from 100 up that it finds in imported modules, and
then a seed's cases would depend on which tests had run before."""

_STREAM_DIGITS = 5


def driven[T](generate: Callable[[Choose], T], choices: float = math.inf) -> st.SearchStrategy[T]:
    """The strategy whose choices Hypothesis makes, and so can replay and shrink.

    Hypothesis favours small numbers, which would skew the productions. So each choice but 0, the
    simplest, is shifted by a stream that it also picks. Stream 0 shifts nothing.

    After so many `choices` the stream makes the rest alone, which is far cheaper. That suits
    a search whose failures something else shrinks.
    """
    return _Driven(generate, choices)


class _Driven[T](st.SearchStrategy[T]):
    """Not a `composite`: Hypothesis copies values between the draws of one, and most cases would
    be the one before with a single choice changed."""

    def __init__(self, generate: Callable[[Choose], T], choices: float) -> None:
        super().__init__()
        self._generate, self._choices = generate, choices

    def __repr__(self) -> str:
        return f"driven({self._generate!r})"

    def do_draw(self, data: ConjectureData) -> T:
        digit = functools.partial(data.draw_integer, 0, _GRAIN - 1)
        stream = sum([digit() * _GRAIN**n for n in range(_STREAM_DIGITS)])
        shift = Choose.seeded(stream).unit if stream else float
        made = itertools.count()

        def unit() -> float:
            if next(made) >= self._choices:
                return shift()
            choice = digit()
            return (choice / _GRAIN + shift()) % 1 if choice else 0.0

        return self._generate(Choose(unit))


def states(kind: str | None = None, qubits: int | None = None) -> st.SearchStrategy[State]:
    """`kind` is one of: basis, product, entangled, complex, nearly certain."""
    _require(kind, quantum.STATE_KINDS, "kind of state")
    if qubits is not None and qubits < (2 if kind == "entangled" else 1):
        raise ValueError(f"{qubits} is too few qubits")
    kinds = [kind] if kind else [k for k in quantum.STATE_KINDS if qubits != 1 or k != "entangled"]
    return driven(lambda c: quantum.STATE_KINDS[c.pick(kinds)](c, qubits or quantum.width(c)))


def unitaries(calculus: Calculus = _CALCULUS) -> st.SearchStrategy[Gate]:
    return driven(quantum.Gates(calculus).draw)


def types(depth: int = 2, calculus: Calculus = _CALCULUS) -> st.SearchStrategy[Type]:
    """Source types, with functions nested at most `depth` deep."""
    return driven(lambda choose: Generator(choose, calculus, Options()).type(depth))


def closed_programs(
    size: int = Options().size,
    type: Type | None = None,
    features: Mapping[str, float] | None = None,
    calculus: Calculus = _CALCULUS,
) -> st.SearchStrategy[Program]:
    """Programs of about `size` nodes. `features` scales productions by name; 0 turns one off."""
    options = _options(calculus, size, type, features)
    return driven(lambda choose: programs.closed_program(choose, calculus, options))


def open_programs(
    size: int = Options().size,
    type: Type | None = None,
    features: Mapping[str, float] | None = None,
    calculus: Calculus = _CALCULUS,
) -> st.SearchStrategy[Program]:
    """Programs with free variables, and a substitution for them in `given`."""
    options = _options(calculus, size, type, features)
    return driven(lambda choose: programs.open_program(choose, calculus, options))


def continuations_for(
    program: Program, size: int = 10, calculus: Calculus = _CALCULUS
) -> st.SearchStrategy[cs.Term]:
    """Γ•, Δ• ⊢ T : B ⇒ K, for the context, type and cost structure of `program`."""
    ty, kost = Transformer(calculus).type(program.type), calculus[STRUCTURES][program.structure]

    def generate(choose: Choose) -> cs.Term:
        g = CSGenerator(Generator(choose, calculus, Options(), program.data), kost)
        return g.term(program.theta(calculus), cs.Arrow(ty, cs.K), size)

    return driven(generate)


def _options(
    calculus: Calculus, size: int, ty: Type | None, features: Mapping[str, float] | None
) -> Options:
    for name in features or ():
        _require(name, grammar(calculus, (), None).productions, "feature")
    if ty is not None and not ty.basic():
        raise ValueError(f"a program has a basic type, not {ty}")
    return Options(size, ty, features or {})


def _require(name: str | None, known: Collection[str], what: str) -> None:
    if name is not None and name not in known:
        raise ValueError(f"unknown {what} {name!r}; there are: {', '.join(known)}")
