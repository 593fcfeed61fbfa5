"""Values that lie in ⟦S⟧ρ for certain, and lie at its edge if it has one.

No sample of arguments could show that a function has a type. So functions are not tested but
built, choosing a result in the codomain for each argument.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from semantics.core.errors import OutOfBudget
from semantics.core.nodes import Node
from semantics.core.types import NAT, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.cs.domains import Number, Valuation
from semantics.cs.interpreter import Interpreter
from semantics.limits.data import Data
from semantics.quantum.states import State
from semantics.refinement.logic.arithmetic import nonnegative
from semantics.refinement.logic.interpretation import Model, number, occurrences
from semantics.refinement.logic.syntax import (
    TRUE,
    Compare,
    Dependent,
    Formula,
    Refined,
    RType,
    skeleton,
)

_NATURALS = (0, 1, 2, 3, 4, 7)
_REALS = (0.375, 0.0, 64.0, 1.0, math.inf)
_FIELDS = 5
"""How many values of its field a constructor is tried with."""


class Inhabitants:
    def __init__(self, d: Interpreter, signature: Signature, states: Sequence[State]) -> None:
        """`states` are tried besides the usual ones."""
        self.d, self._states, self._signature = d, [*states, *_states()], signature
        self.model = Model(d, self._candidates)
        self._exact = Model(d, self._candidates, tolerance=0)

    def surely(self, rho: Valuation, phi: Formula) -> bool:
        """ρ ⊨ φ, and not just by the tolerance or by rounding."""
        return phi == TRUE or (self._exact.satisfies(rho, phi) and self.model.satisfies(rho, phi))

    def of(self, s: RType, rho: Valuation) -> list[Any]:
        """Raises `OutOfBudget` for a type of which it can build none."""
        if isinstance(s, Refined):
            found = self._candidates(s, rho)
            return [v for v in found if self.surely({**rho, s.z: v}, s.formula)]
        if not self._inhabited(s, rho):
            return []
        return [self._function(s, rho, pick, ()) for pick in (_greatest, _rising, _falling)]

    def _inhabited(self, s: RType, rho: Valuation) -> bool:
        """A function type is empty if its codomain is so for even one argument."""
        if _holds_zero(s):
            return True
        if not isinstance(s, Dependent):
            return not isinstance(s, Refined) or bool(self.of(s, rho))
        if s.x not in s.codomain.fv:
            return self._inhabited(s.codomain, rho)
        return all(self._inhabited(s.codomain, {**rho, s.x: v}) for v in self.of(s.domain, rho))

    def largest(self, base: Type) -> float:
        return self.d.kost.largest_constant if base == cs.K else math.inf

    def _candidates(self, s: RType, rho: Valuation) -> list[Any]:
        if not isinstance(s, Refined):
            return self.of(s, rho)
        if s.base not in (cs.K, cs.R):
            return self._values(s.base)
        edges = [number(self.d, self.d.denote(t, rho)) for t in _limits(s.formula, s.z)]
        reals = dict.fromkeys([*edges, *[r / 2 for r in edges], *_REALS])
        return [Number(r) for r in reals if 0 <= r <= self.largest(s.base)]

    def _values(self, base: Type, depth: int = 2) -> list[Any]:
        if base in (Q, NAT):
            return self._states if base == Q else _naturals()
        found = []
        for c in self._signature.types[str(base)].constructors:
            fields = [self._values(b, depth - 1)[:_FIELDS] if depth else [] for b in c.fields]
            found += [Data(c.name, args) for args in itertools.product(*fields)][:_FIELDS]
        return found

    def _function(self, s: RType, rho: Valuation, pick: "_Pick", arguments: tuple[Any, ...]) -> Any:
        """The member of ⟦S⟧ρ that `pick` chooses, once it has been given `arguments`."""
        if isinstance(s, Dependent):

            def applied(v: Any) -> Any:
                if not self.model.contains(rho, s.domain, v):
                    return self._spoilt(skeleton(s.codomain))
                return self._function(s.codomain, {**rho, s.x: v}, pick, (*arguments, v))

            return applied
        if not isinstance(s, Refined):
            raise OutOfBudget("no member of a ∀ type can be built")
        if not (results := self.of(s, rho)):
            raise OutOfBudget("no member of a function type was found")
        result = pick(results, sum(map(_weight, arguments)) / len(arguments))
        return result if self.surely({**rho, s.z: result}, s.formula) else results[0]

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


def _limits(phi: Node, z: str) -> Iterator[cs.Term]:
    """What the formula compares Z with, in no variable that it binds itself."""
    if isinstance(phi, Compare):
        for one, other in ((phi.left, phi.right), (phi.right, phi.left)):
            if one == cs.Var(z) and z not in other.fv:
                yield other
    for _, part, bound in phi.scopes():
        if z in part.fv and z not in bound:
            yield from [t for t in _limits(part, z) if t.fv.isdisjoint(bound)]


@functools.cache
def _naturals() -> list[Data]:
    chain = [Data("0", ())]
    while len(chain) <= _NATURALS[-1]:
        chain.append(Data("s", (chain[-1],)))
    return [chain[n] for n in _NATURALS]


@functools.cache
def _states() -> list[State]:
    """Of one, two and three qubits: the poles of each axis, and some in general position."""
    h = math.sqrt(0.5)
    first = [State.named("1"), State.of([0.1, 0.7j, -0.5, 0.3 + 0.4j]), State.named("0")]
    named = map(State.named, ["+", "10", "-", "01", "00", "11"])
    wide = State.of([0.1, 0.3j, 0.5, -0.1, 0.2 + 0.4j, -0.2j, 0.6, 0.2])
    return [*first, *named, State.of([h, h * 1j]), State.of([h, -h * 1j]), wide]
