"""Values that lie in ⟦S⟧ρ for certain, and lie at its edge if it has one.

No sample of arguments could show that a function has a type. So functions are not tested but
built, choosing a result in the codomain for each argument.
"""

import functools
import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from oracles.refinement.sampling import Sampling, definition, limits
from semantics.core.budget import Budget
from semantics.core.errors import OutOfBudget
from semantics.core.types import NAT, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Number, Valuation
from semantics.cs.interpreter import Interpreter
from semantics.limits.data import Data, natural
from semantics.quantum.states import State
from semantics.refinement.logic.arithmetic import nonnegative
from semantics.refinement.logic.interpretation import TOLERANCE, number, occurrences
from semantics.refinement.logic.syntax import (
    TRUE,
    Binding,
    Bounded,
    Compare,
    Context,
    Dependent,
    Formula,
    Refined,
    RType,
    skeleton,
)

BUDGET = Budget(configurations=60, steps=20_000, qubits=10)
TRIALS = 26
"""About how many valuations and arguments a judgment is tried on."""

_NATURALS = (0, 1, 2, 3, 4, 7)
_REALS = (0.375, 0.0, 1.0, math.inf)
_LARGE = 64.0
_MOST_ASKED = 2000
_FIELDS = 5
"""How many values of its field a constructor is tried with."""


class Inhabitants:
    def __init__(self, d: Interpreter, signature: Signature, states: Sequence[State] = ()) -> None:
        """`states` are tried besides the usual ones."""
        self.d, self._states, self._signature = d, [*states, *_states()], signature
        self.model = Sampling(d, self._candidates)
        self._premises = [Sampling(d, self._candidates, margin) for margin in (0, TOLERANCE)]
        self._known: dict[Hashable, tuple[list[Any], RType]] = {}
        self._turn, self._asked = 0, itertools.count()

    def distrust_ties(self) -> None:
        """From now on, two numbers that are equal within the tolerance may well differ."""
        for model in (self.model, *self._premises):
            model.delicate = True

    def valuations(self, theta: Context, room: int = TRIALS) -> Iterator[tuple[Valuation, int]]:
        """About `room` of the ρ ⊨ Θ, each with the room that is left for what depends on it."""
        return self._extending({}, theta.entries, room)

    def _extending(
        self, rho: Valuation, entries: Sequence[Binding | Formula], room: int
    ) -> Iterator[tuple[Valuation, int]]:
        if not entries:
            yield rho, room
        elif isinstance(entry := entries[0], Binding):
            for v, share in self.some(entry.type, rho, room):
                yield from self._extending({**rho, entry.name: v}, entries[1:], share)
        elif self.surely(rho, entry):
            yield from self._extending(rho, entries[1:], room)

    def some(self, s: RType, rho: Valuation, room: int) -> list[tuple[Any, int]]:
        """All the inhabitants if there is room, and otherwise others each time."""
        found = self.of(s, rho)
        if len(found) > room:
            self._turn += 1
            found = [found[(self._turn * (room | 1) + i) % len(found)] for i in range(room)]
        return [(v, max(1, room // len(found))) for v in found]

    def surely(self, rho: Valuation, phi: Formula, chosen: str | None = None) -> bool:
        """ρ ⊨ φ, and not just by the tolerance, by rounding or on the samples of a quantifier."""
        return phi is TRUE or all(model.certainly(rho, phi, chosen) for model in self._premises)

    def member(self, rho: Valuation, s: Refined, v: Any) -> bool:
        """Whether a value of our own choice surely lies in ⟦S⟧ρ."""
        return self.surely({**rho, s.z: v}, s.formula, s.z if isinstance(v, float) else None)

    def of(self, s: RType, rho: Valuation) -> list[Any]:
        """Raises `OutOfBudget` for a type of which it can build none."""
        key = id(s), *[rho[x] for x in sorted(s.fv)]
        if key not in self._known:
            self._known[key] = self._built(s, rho), s  # kept, so that its address is not reused
        return self._known[key][0]

    def _built(self, s: RType, rho: Valuation) -> list[Any]:
        s, rho = self._instance(s, rho)
        if isinstance(s, Refined):
            found = self._candidates(s, rho)
            return [v for v in found if self.member(rho, s, v)]
        if not self._inhabited(s, rho):
            return []
        return [self._function(s, rho, pick, ()) for pick in (_greatest, _rising, _falling)]

    def _instance(self, s: RType, rho: Valuation) -> tuple[RType, Valuation]:
        """A type with no leading ∀, whose members are members of S."""
        while isinstance(s, Bounded):
            if s.x in s.body.fv:
                only = isinstance(s.bound, Refined) and definition(s.bound.formula, s.bound.z)
                if not only or not (values := self.of(s.bound, rho)):
                    raise OutOfBudget("no member of a ∀ type can be built")
                rho = {**rho, s.x: values[0]}
            s = s.body
        return s, rho

    def _inhabited(self, s: RType, rho: Valuation) -> bool:
        """A function type is empty if its codomain is so for even one argument."""
        if _holds_zero(s):
            return True
        s, rho = self._instance(s, rho)
        if not isinstance(s, Dependent):
            return bool(self.of(s, rho))
        if s.x not in s.codomain.fv:
            return self._inhabited(s.codomain, rho)
        return all(self._inhabited(s.codomain, {**rho, s.x: v}) for v in self.of(s.domain, rho))

    def largest(self, base: Type) -> float:
        return self.d.kost.largest_constant if base == cs.K else math.inf

    def _candidates(self, s: RType, rho: Valuation) -> list[Any]:
        if not isinstance(s, Refined):
            return self.of(s, rho)
        if next(self._asked) > _MOST_ASKED:
            raise OutOfBudget("quantifiers and functions are nested too deeply to sample")
        if s.base in (cs.K, cs.R):
            edges = [number(self.d, self.d.denote(t, rho)) for t in limits(s.formula, s.z)]
            ends = itertools.pairwise(sorted({0.0, *edges, self.largest(s.base)}))
            gaps = [(a + b) / 2 if b < math.inf else 2 * a + _LARGE for a, b in ends]
            reals = dict.fromkeys([*edges, *gaps, *_REALS])
            return [Number(r) for r in reals if 0 <= r <= self.largest(s.base)]
        only = definition(s.formula, s.z)
        v = only and self.d.denote(only, rho)
        if isinstance(v, float) and v.is_integer() and v > 0 and v not in _NATURALS:
            raise OutOfBudget("no sample is this natural")
        return [v] if isinstance(v, State | Data) else self._values(s.base)

    def _values(self, base: Type, depth: int = 2) -> list[Any]:
        if base in (Q, NAT):
            return self._states if base == Q else [*map(natural, _NATURALS)]
        found = []
        for c in self._signature.types[str(base)].constructors:
            fields = [self._values(b, depth - 1)[:_FIELDS] if depth else [] for b in c.fields]
            for turn in range(_FIELDS if fields else 1) if all(fields) else ():
                args = [vs[turn * (at + 1) % len(vs)] for at, vs in enumerate(fields)]
                found.append(Data(c.name, tuple(args)))
        return found

    def _function(self, s: RType, rho: Valuation, pick: _Pick, arguments: tuple[Any, ...]) -> Any:
        """The member of ⟦S⟧ρ that `pick` chooses, once it has been given `arguments`."""
        s, rho = self._instance(s, rho)
        if isinstance(s, Dependent):

            def applied(v: Any) -> Any:
                if not self.model.contains(rho, s.domain, v):
                    return self._spoilt(skeleton(s.codomain))
                return self._function(s.codomain, {**rho, s.x: v}, pick, (*arguments, v))

            return applied
        assert isinstance(s, Refined)
        if not (results := self.of(s, rho)):
            raise OutOfBudget("no member of a function type was found")
        result = pick(results, sum(map(_weight, arguments)) / len(arguments))
        return result if self.member(rho, s, result) else results[0]

    def _spoilt(self, ty: Type) -> Any:
        """Outside its domain a function may do anything, so it does its worst."""
        if isinstance(ty, cs.Arrow):
            return lambda _: self._spoilt(ty.codomain)
        return Number(self.largest(ty)) if ty in (cs.K, cs.R) else self._values(ty)[-1]


_Pick = Callable[[list[Any], float], Any]


def _greatest(results: list[Any], weight: float) -> Any:
    """Short of ∞, if anything is."""
    sizes = [v if isinstance(v, float) else _weight(v) for v in results]
    return results[sizes.index(max(sizes, key=lambda r: (r < math.inf, r)))]


def _rising(results: list[Any], weight: float) -> Any:
    """A number that tells arguments apart, and the first of anything else."""
    top = _greatest(results, weight)
    return Number(weight * top) if isinstance(top, float) and weight > 0 else results[0]


def _falling(results: list[Any], weight: float) -> Any:
    return _rising(results, 1 - weight)


def _weight(v: Any) -> float:
    """A number in (0, 1] that rounding hardly changes, and that tells most values apart."""
    if isinstance(v, State):
        return (1 + v.weights()[1] + abs(complex(v.amplitudes.sum())) ** 2 / len(v.amplitudes)) / 3
    return 1 - 1 / (2 + occurrences("s", v) + (v.c == "true")) if isinstance(v, Data) else 1.0


def _holds_zero(s: RType) -> bool:
    """Whether its form shows that the type holds 0, or the function that is 0 everywhere."""
    match s:
        case Dependent():
            return _holds_zero(s.codomain)
        case Refined(z, _, Compare("<=", cs.Var(y), bound)):
            return y == z and nonnegative(bound)
    return False


@functools.cache
def _states() -> list[State]:
    """Of one, two and three qubits: the poles of each axis, and some in general position."""
    h = math.sqrt(0.5)
    first = [State.named("1"), State.of([0.1, 0.7j, -0.5, 0.3 + 0.4j]), State.named("0")]
    named = map(State.named, ["+", "10", "-", "01", "00", "11"])
    wide = State.of([0.1, 0.3j, 0.5, -0.1, 0.2 + 0.4j, -0.2j, 0.6, 0.2])
    return [*first, *named, State.of([h, h * 1j]), State.of([h, -h * 1j]), wide]
