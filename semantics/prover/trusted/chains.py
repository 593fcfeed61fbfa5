"""A lower bound on ⟦T⟧, for a closed term of type K: its first configurations as a Markov chain."""

import contextlib
import functools
import math
from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx

from semantics.core.errors import OutOfBudget
from semantics.cs import syntax as cs
from semantics.exact import deadline
from semantics.exact.extended import Extended, order
from semantics.exact.numbers import Exact
from semantics.prover.trusted.machine import Closure, Configuration, Value, closed, step, value
from semantics.prover.trusted.validity.forms import value_of
from semantics.prover.trusted.validity.linearisation import Linearisation
from semantics.prover.trusted.validity.regions import Region
from semantics.prover.trusted.validity.registers import Register
from semantics.prover.trusted.validity.theory import Theory, Unsupported
from semantics.refinement.logic.literals import proportional
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import Formula

_ZERO, _ONE = Exact.of(0), Exact.of(1)
_COMPARED = 16
_EXPLORING = 0.6
"""The share of the time that is left."""


class Constants(Linearisation):
    """Works out closed terms. States that are exactly equal, up to phase, become one object."""

    def __init__(self, theory: Theory) -> None:
        super().__init__(theory, Region({}, {}))
        self._rewriter = Rewriter()
        self._near: dict[Hashable, list[Register]] = defaultdict(list)
        self._representative = functools.cache(self._merged)

    def number(self, t: cs.Term) -> Extended:
        if (x := value_of(self.form(self._rewriter.normalise(t)))) is None:
            raise Unsupported("a number could not be worked out")
        return x

    def holds(self, phi: Formula) -> bool:
        return self.decide(self._rewriter.normalise(phi))

    def chance(self, b: int, r: Register) -> Exact:
        return self._remembered(Register.probability, r, b)

    def _register(self, v: cs.Term) -> Register:
        return self._representative(super()._register(v))

    def _merged(self, r: Register) -> Register:
        if r.kraus.rough:
            return r
        sizes = np.abs(r.kraus.approximate())
        with np.errstate(all="ignore"):
            near = self._near[(sizes / sizes.max()).astype(np.float32).tobytes()]
        for other in near[-_COMPARED:]:
            with contextlib.suppress(OutOfBudget):
                if proportional(other.kraus, r.kraus):
                    return other
        near.append(r)
        return r


class _Equation(NamedTuple):
    """x = paid + Σ p·xⱼ. With no terms, the run ends here."""

    paid: Extended
    terms: list[tuple[Exact, int]]


class Chain:
    """A node is where a letrec is entered or a branch begins. One not yet explored counts as 0."""

    def __init__(self, constants: Constants, t: cs.Term, nodes: int) -> None:
        self._constants, self._numbers = constants, dict[Hashable, int]()
        self._keys: dict[int, tuple[int, Value]] = {}
        self._nodes: dict[Hashable, int] = {}
        self._pending: list[Configuration] = []
        self.equations: dict[int, _Equation] = {}
        self._node(Configuration(t, {}))
        with deadline.limit(_EXPLORING * deadline.remaining()):
            for i, c in zip(range(nodes), self._pending, strict=False):
                with contextlib.suppress(OutOfBudget):
                    self.equations[i] = self._equation(c)
        self.complete = len(self.equations) == len(self._pending)

    def __len__(self) -> int:
        return len(self._pending)

    def _node(self, c: Configuration) -> int:
        values = [*[c.env[x] for x in sorted(c.term.fv)], *c.stack]
        i = self._nodes.setdefault((id(c.term), *map(self._key, values)), len(self._nodes))
        if i == len(self._pending):
            self._pending.append(c)
        return i

    def _key(self, v: Value) -> int:
        """A number that only equal values share."""
        if id(v) not in self._keys:
            key: Hashable = id(v)
            if isinstance(v, Closure):
                key = id(v.code), *[self._key(v.env[x]) for x in sorted(v.env)]
            elif isinstance(v, cs.Con):
                key = v.c, *[self._key(field) for field in v.args]
            elif isinstance(v, cs.Ket | cs.Unitary | cs.Collapse | cs.Tensor):
                key = self._constants.register(v)
            self._keys[id(v)] = self._numbers.setdefault(key, len(self._numbers)), v
        return self._keys[id(v)][0]

    def _equation(self, c: Configuration) -> _Equation:
        paid: list[Extended] = []
        while True:
            deadline.check()
            t, env, stack = c
            if (following := step(c)) is not None:
                f = value(t, env) if isinstance(t, cs.Value) else None
                if isinstance(f, Closure) and isinstance(f.code, cs.Letrec):
                    return _Equation(_total(paid), [(_ONE, self._node(following))])
                c = following
            elif isinstance(t, cs.Add):
                if not self._constants.theory.forgetful:
                    paid.append(self._constants.number(closed(t.cost, env)))
                c = Configuration(t.rest, env)
            elif isinstance(t, cs.Bary):
                state = self._constants.register(closed(t.state, env))
                chances = [self._constants.chance(b, state) for b in (0, 1)]
                arms = zip(chances, (t.left, t.right), strict=True)
                terms = [(p, self._node(Configuration(arm, env))) for p, arm in arms if p]
                return _Equation(_total(paid), terms)
            elif stack:
                raise Unsupported("a function could not be worked out")
            else:
                return _Equation(_total([*paid, self._constants.number(closed(t, env))]), [])

    def least(self, bits: int) -> Extended:
        """A rational at most the least solution at the first node, or ∞ if that is ∞.

        Nodes are eliminated from the last. The chance of leaving one is summed from its ways out,
        so nothing is subtracted, and a ball is exactly 0 only where there is no way out.
        """
        if any(isinstance(e.paid, float) for e in self.equations.values()):
            return math.inf
        n, enclosed = len(self._pending), functools.cache(lambda x: x.enclosure(bits).real)
        paid, end = [arb(0)] * n, -1
        rows: list[dict[int, Any]] = [{end: arb(1)} for _ in range(n)]
        callers: dict[int, set[int]] = defaultdict(set)
        with ctx.workprec(bits):
            for i, (cost, terms) in self.equations.items():
                paid[i], rows[i] = enclosed(cost), {} if terms else rows[i]
                for p, j in terms:
                    rows[i][j] = rows[i].get(j, 0) + enclosed(p)
                    callers[j].add(i)
            for k in reversed(range(n)):
                deadline.check()
                rows[k].pop(k, None)
                if not rows[k] and not paid[k].is_zero():
                    return math.inf
                row = rows[k] or {end: arb(1)}
                leaving = sum(row.values())
                paid[k] = paid[k] / leaving
                for i in [i for i in callers.pop(k, ()) if i < k]:
                    p = rows[i].pop(k)
                    paid[i] = paid[i] + p * paid[k]
                    for j, q in row.items():
                        rows[i][j] = rows[i].get(j, 0) + p * q / leaving
                        callers[j].add(i)
            return Exact.of(paid[0].lower().fmpq()) if paid[0] > 0 else _ZERO


def _total(paid: list[Extended]) -> Extended:
    """Written as 0 if it is 0."""
    signs = [order(_ZERO, x) for x in paid]
    if min(signs, default=0) < 0:
        raise Unsupported("a cost or a result is negative")
    positive = [x for x, sign in zip(paid, signs, strict=True) if sign]
    return sum(positive, _ZERO) if all(isinstance(x, Exact) for x in positive) else math.inf
