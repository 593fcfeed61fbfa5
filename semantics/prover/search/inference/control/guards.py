"""Which differences of sizes decide a program's control, as n − x does under the guard `lt x n`.

A loop that counts two sizes down together compares them, whatever it is called. What a call
compares its caller compares too. The bounds are then sought piece by piece.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from semantics.core.types import Type
from semantics.cs import syntax as cs
from semantics.prover.search.inference.control.definitions import Definition, Definitions
from semantics.prover.search.inference.control.paths import Path, measures, paths
from semantics.prover.trusted.validity.forms import Atom
from semantics.prover.trusted.validity.orders import Linear, Sizes, combination, substituted
from semantics.prover.trusted.validity.theory import INTERNAL, field_name

_GUARDS = 3
_NEAR = 8

type Value = Mapping[tuple[str, str], Linear]
"""What is known of some data: for a field of it, if it is a record, how often a constructor occurs
there."""


class _Call(NamedTuple):
    callee: Definition
    sizes: Sizes
    """Those of the callee's that are linear in the caller's."""
    zero: Sequence[Linear]
    """The sizes that have been counted down to 0 on the way."""
    back: bool
    """Whether it is to a letrec around the caller."""


def find_guards(program: Definitions) -> None:
    """Set the `guards` of each definition."""
    calls = {d: list(_Caller(program, d).calls()) for d in program.definitions.values()}
    steps = {d: [_step(call) for call in calls[d] if call.callee is d] for d in calls}
    for d in calls:
        for step in steps[d]:
            for a, b in itertools.combinations([n for n in step if step[n] == -1], 2):
                _add(d, {a: 1, b: -1})
    between = [(d, call) for d in calls for call in calls[d] if call.callee is not d]
    grown = True
    while grown:
        grown = False
        for d, call in between:
            for guard in [g for g in call.callee.guards if g.keys() <= {None, *call.sizes}]:
                found = substituted(guard, call.sizes)
                if call.back and not d.feeds:  # an inner loop must recall the guard it is under
                    found = combination([(1, _slope(found)), (guard.get(None, 0), {None: 1})])
                grown |= _add(d, _accelerated(found, steps[d], call.zero))


def _step(call: _Call) -> dict[Atom, int]:
    """By how much a loop's call of itself moves the sizes that it only moves."""
    return {n: form.get(None, 0) for n, form in call.sizes.items() if _slope(form) == {n: 1}}


def _slope(form: Linear) -> Linear:
    return {n: k for n, k in form.items() if n}


def _accelerated(
    guard: Linear, steps: Sequence[Mapping[Atom, int]], zero: Sequence[Linear]
) -> Linear:
    """A guard at the exit of a counting loop, as one that the loop keeps: b at the end of `add a b`
    is a + b throughout."""
    for step, counter in itertools.product(steps, zero):
        if [step.get(n) for n in counter if n] == [-1]:
            drift = sum([k * step.get(n, 0) for n, k in guard.items() if n])
            return combination([(1, guard), (drift, counter)])
    return guard


def _add(d: Definition, guard: Linear) -> bool:
    """One guard for each slope: the first, or for a single size the one that tells most apart."""
    slope, distance = _slope(guard), abs(guard.get(None, 0))
    if not slope or any(n.name.partition(INTERNAL)[0] not in d.reach for n in slope if n):
        return False
    others = [g for g in d.guards if _slope(g) not in (slope, combination([(-1, slope)]))]
    for rival in [g for g in d.guards if g not in others]:
        if len(slope) > 1 or not abs(rival.get(None, 0)) < distance <= _NEAR:
            return False
    if len(others) == _GUARDS:
        return False
    d.guards = [*others, guard]
    return True


class _Caller:
    def __init__(self, program: Definitions, d: Definition) -> None:
        self._program, self._theory, self._d = program, program.theory, d
        self._start = {x: self._parameter(x, b) for x, b in d.own.items()}
        if d.after:
            callee, arguments = d.after
            given = self._given(callee, arguments, self._start)
            known = {c: n for c, n in callee.returns.items() if n.keys() <= {None, *given}}
            self._start[d.y] = {("", c): substituted(n, given) for c, n in known.items()}

    def calls(self) -> Iterator[_Call]:
        for path in paths(self._theory, self._d.body):
            scope = self._d.scope
            if not path.arguments or (scope and path.function == cs.Var(scope.name)):
                continue
            (values, zero), callee = self._matched(path), self._program.called(path.function)
            back = isinstance(path.function, cs.Var)
            yield _Call(callee, self._given(callee, path.arguments, values), zero, back)
            if k := self._program.continuations.get(id(path.arguments[-1])):
                yield _Call(k, self._given(k, [*map(cs.Var, k.own)], values), zero, False)

    def _fields(self, sort: Type) -> Sequence[Type]:
        """Those of a record, such as a pair."""
        (c, *others) = self._theory.signature.types[str(sort)].constructors or [None]
        return c.fields if c and not others and not self._theory.is_recursive(sort) else ()

    def _parameter(self, x: str, sort: Type) -> Value:
        if fields := self._fields(sort):
            return _record([self._parameter(field_name(x, i), b) for i, b in enumerate(fields)])
        recursive = self._theory.is_recursive(sort)
        return {("", c): {Atom(x, c): 1} for c in measures(self._theory, sort) if recursive}

    def _holders(self, v: cs.Con, c: str) -> list[cs.Term]:
        fields = zip(v.args, self._theory.signature.constructors[v.c].fields, strict=True)
        return [u for u, b in fields if c in self._theory.counted(b)]

    def _value(self, v: cs.Term, values: Mapping[str, Value]) -> Value:
        if not isinstance(v, cs.Con):
            return values.get(v.name, {}) if isinstance(v, cs.Var) else {}
        sort = self._theory.signature.constructors[v.c].result
        if self._fields(sort):
            return _record([self._value(u, values) for u in v.args])
        found = {}
        for c in measures(self._theory, sort):
            parts = [self._value(u, values).get(("", c)) for u in self._holders(v, c)]
            if len(known := [(1, n) for n in parts if n is not None]) == len(parts):
                found["", c] = combination([(v.c == c, {None: 1}), *known])
        return found

    def _matched(self, path: Path) -> tuple[dict[str, Value], list[Linear]]:
        values, zero = dict(self._start), []
        for v, pattern in path.matches:
            value = self._value(v, values)
            if not isinstance(pattern, cs.Con):
                values[min(pattern.fv)] = value
            elif self._fields(self._theory.signature.constructors[pattern.c].result):
                for i, x in enumerate(pattern.args):
                    values[min(x.fv)] = _field(value, i)
            else:
                for (_, c), size in value.items():
                    rest = combination([(1, size), (pattern.c == c, {None: -1})])
                    match self._holders(pattern, c):
                        case []:
                            zero.append(rest)
                        case [cs.Var(name)]:
                            values[name] = {**values.get(name, {}), ("", c): rest}
        return values, zero

    def _given(
        self, d: Definition, arguments: Sequence[cs.Term], values: Mapping[str, Value]
    ) -> Sizes:
        return {
            Atom(x + field, c): size
            for x, v in zip(d.own, arguments, strict=False)
            for (field, c), size in self._value(v, values).items()
        }


def _record(fields: Sequence[Value]) -> Value:
    return {
        (field_name("", i) + inner, c): size
        for i, value in enumerate(fields)
        for (inner, c), size in value.items()
    }


def _field(record: Value, i: int) -> Value:
    name = field_name("", i)
    own = {
        key: size
        for key, size in record.items()
        if f"{key[0]}{INTERNAL}".startswith(name + INTERNAL)
    }
    return {(field.removeprefix(name), c): size for (field, c), size in own.items()}
