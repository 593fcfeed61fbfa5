"""The values of the specialiser, and how each splits into known code and unknown data."""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import attrs

from semantics.core.nodes import size
from semantics.cs import syntax as cs
from semantics.prover.trusted import machine


@attrs.define(eq=False)
class Closure:
    code: cs.Lam | cs.Letrec
    env: Env
    shape: int | None = None
    """Its number, once it is known to hold no state or data."""


@attrs.frozen
class Parameter:
    """A function that is not known: a variable of Θ, or a continuation that became a parameter."""

    name: str


@attrs.frozen(eq=False)
class Join:
    """A closure that has become a named function, of what it captures and of its argument."""

    name: cs.Var
    captured: Sequence[cs.Term]
    closure: Value


type Value = cs.Term | Closure | Parameter | Join
type Env = Mapping[str, Value]


class Store:
    """The names in use, and a number for each shape of code."""

    def __init__(self, taken: frozenset[str]) -> None:
        self._taken = set(taken)
        self._shapes: dict[Hashable, int] = {}
        self.within: list[frozenset[int]] = []
        """For each shape, those that it is made of, and itself."""
        self._plain: dict[Closure, machine.Closure] = {}

    def fresh(self, hint: str) -> cs.Var:
        stem = hint.strip("%_0123456789") or "x"
        names = itertools.chain([stem], (f"{stem}{n}" for n in itertools.count(len(self._taken))))
        self._taken.add(name := next(x for x in names if x not in self._taken))
        return cs.Var(name)

    def plain(self, v: Value) -> machine.Value:
        """The value as the kernel's machine has it."""
        if isinstance(v, Join):
            return self.plain(v.closure)
        if not isinstance(v, Closure):
            return cs.Var(v.name) if isinstance(v, Parameter) else v
        if v not in self._plain:
            self._plain[v] = machine.Closure(v.code, {x: self.plain(u) for x, u in v.env.items()})
        return self._plain[v]

    def shape(self, key: Hashable, parts: Sequence[int] = ()) -> int:
        number = self._shapes.setdefault((key, *parts), len(self._shapes))
        if number == len(self.within):
            self.within.append(frozenset([number]).union(*[self.within[p] for p in parts]))
        return number


class Split:
    """Puts parameters in the place of states and data, except constructors of up to `keep` nodes.

    Two values of the same shape are the same function of their parameters, taken in order.
    """

    def __init__(self, store: Store, keep: int = 0) -> None:
        self._store, self._keep = store, keep
        self.parameters: list[cs.Var] = []
        self.arguments: list[cs.Term] = []
        self.data = 0
        """How many constructors were kept."""

    def all(self, named: Sequence[tuple[str, Value]]) -> tuple[tuple[int, ...], list[Any]]:
        pairs = [self.one(name, v) for name, v in named]
        return tuple([shape for shape, _ in pairs]), [v for _, v in pairs]

    def one(self, name: str, v: Value) -> tuple[int, Value]:
        """The shape of a value, and the value over the parameters."""
        if isinstance(v, Parameter | cs.Real):
            return self._store.shape(v), v
        if isinstance(v, Join):
            before, keep, self._keep = len(self.parameters), self._keep, 0
            shape, closure = self.one(name, v.closure)
            general, self._keep = Join(v.name, self.parameters[before:], closure), keep
            return self._store.shape(v.name, [shape]), general
        if isinstance(v, Closure):
            return self._closure(v) if v.shape is None else (v.shape, v)
        if isinstance(v, cs.Con) and self._keep and size(v) <= self._keep:
            self.data += 1
            shapes, values = self.all([(name, arg) for arg in v.args])
            return self._store.shape(v.c, shapes), cs.Con(v.c, tuple(values))
        self.parameters.append(self._store.fresh(name))
        self.arguments.append(v)
        return self._store.shape(None), self.parameters[-1]

    def _closure(self, f: Closure) -> tuple[int, Value]:
        before = len(self.arguments), self.data
        shapes, values = self.all(list(f.env.items()))
        shape = self._store.shape(id(f.code), shapes)
        if before == (len(self.arguments), self.data):
            f.shape = shape
        return shape, Closure(f.code, dict(zip(f.env, values, strict=True)), f.shape)
