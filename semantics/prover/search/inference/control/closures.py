"""Which functions to turn into data: those that a recursion can nest without end.

Unification sorts the functions of a term into classes, each of which may meet in one variable.
A class is chosen if its functions capture each other, and so is all that it captures.
"""

from collections.abc import Mapping

import attrs

from semantics.core.binding import fresh
from semantics.core.nodes import bound_names, size, subterms
from semantics.core.types import NAT, Basic, Constructor, Type
from semantics.core.unification import Unifier, Unknown
from semantics.cs import syntax as cs
from semantics.prover.trusted.defunctionalisation import Defunctionalisation, Functions, binder
from semantics.prover.trusted.validity.theory import Theory
from semantics.refinement.logic.formation import simply_typed
from semantics.refinement.logic.syntax import skeleton
from semantics.refinement.rules.judgments import Typing

_NODES = 20_000


@attrs.frozen
class _Flow(Type):
    """An arrow that knows its class."""

    label: Type
    domain: Type
    codomain: Type


class _Classes(Unifier):
    def __init__(self, t: cs.Term, continuations: bool) -> None:
        super().__init__()
        self._with_continuations = continuations
        self.continuations: set[Type] = set()
        self._variables: dict[str, Type] = {}
        self._functions: dict[str, Type] = {}
        self._flow(t)

    def of_function(self, name: str) -> Type | None:
        return self._label(self._functions[name])

    def of_variable(self, x: str) -> Type | None:
        return self._label(self._variable(x))

    def _label(self, flow: Type) -> Type | None:
        """None for data, and for what is to stay a function."""
        if not isinstance(flow := self.head(flow), _Flow):
            return None
        if not isinstance(self.head(flow.codomain), _Flow):
            if not self._with_continuations:
                return None
            self.continuations.add(self.head(flow.label))
        return self.head(flow.label)

    def _variable(self, x: str) -> Type:
        return self._variables.setdefault(x, Unknown())

    def _flow(self, t: cs.Term) -> Type:
        parts, result = [self._flow(part) for part in t.children()], Unknown()
        match t:
            case cs.Var(x):
                return self._variable(x)
            case cs.Lam() | cs.Letrec():
                flow = self._functions[binder(t)] = _Flow(Unknown(), self._variable(t.x), parts[0])
                if isinstance(t, cs.Letrec):  # its calls of itself need not go through the data
                    self.unify(self._variable(t.f), attrs.evolve(flow, label=Unknown()))
                return flow
            case cs.App():
                self.unify(parts[0], _Flow(Unknown(), parts[1], result))
            case cs.Case():
                self.unify(parts[1], parts[2])
                return parts[1]
        return result


def growing_closures(
    theory: Theory, goal: Typing, continuations: bool = False, every: bool = False
) -> Defunctionalisation | None:
    """None if there are none, or if one captures what data cannot hold. Templates mostly do better
    if `continuations` are left alone. A test may ask for `every` function, growing or not."""
    if size(goal.term) > _NODES:
        return None
    t = _apart(goal.term, {}, set(goal.theta.types))
    functions, classes = Functions(t), _Classes(t, continuations)
    captures = {name: functions.captured(f) for name, f in functions.by_binder.items()}
    holds: dict[Type, set[Type]] = {}
    for name, xs in captures.items():
        if label := classes.of_function(name):
            holds.setdefault(label, set()).update(filter(None, map(classes.of_variable, xs)))
    recursive = {label for label in holds if label in _reachable(holds, label)}
    chosen = set[Type]().union(
        *[_reachable(holds, label) for label in recursive], holds if every else ()
    )
    if not chosen or not chosen <= holds.keys():
        return None
    types: dict[Type | None, Basic] = {}
    for label in [label for label in holds if label in chosen]:
        types[label] = Basic(fresh("Closure", [*theory.signature.types, *map(str, types.values())]))
    called = {x: types[k] for x in functions.names if (k := classes.of_variable(x)) in types}
    tc = simply_typed(
        theory.calculus, theory.signature, goal.theta.skeleton, t, skeleton(goal.type)
    )
    uses = [v for v in subterms(t) if isinstance(v, cs.Var)]
    sorts = {v.name: tc.resolve(tc.types[id(v)], NAT) for v in uses} | called
    constructors: dict[str, Constructor] = {}
    for name in [name for name in captures if classes.of_function(name) in types]:
        fields = [b for x in captures[name] if isinstance(b := sorts[x], Basic)]
        if len(fields) < len(captures[name]):
            return None
        taken = [*theory.signature.constructors, *[c.name for c in constructors.values()]]
        result = types[classes.of_function(name)]
        constructors[name] = Constructor(fresh("closure", taken), tuple(fields), result)
    unary = [b for label, b in types.items() if label in classes.continuations]
    return Defunctionalisation(t, constructors, called, unary)


def _reachable(holds: Mapping[Type, set[Type]], label: Type) -> set[Type]:
    found = list(holds[label])
    for held in found:
        found += holds.get(held, set()).difference(found)
    return set(found)


def _apart(t: cs.Term, names: Mapping[str, str], taken: set[str]) -> cs.Term:
    """`t` as a tree with distinct binders, so that each use of a def has classes of its own."""
    if isinstance(t, cs.Var):
        return cs.Var(names.get(t.name, t.name))
    before = type(t).read(t)
    fields = list(before)
    for offset, _, many, binders in t.slots:
        for i in binders:
            new = []
            for x in bound_names(before, (i,)):
                new.append(fresh(f"{x}_{len(taken)}" if x in taken else x, taken))
                taken.add(new[-1])
            fields[i] = new[0] if isinstance(before[i], str) else tuple(new)
        renaming = zip(bound_names(before, binders), bound_names(fields, binders), strict=True)
        inner = {**names, **dict(renaming)}
        parts = [_apart(u, inner, taken) for u in (before[offset] if many else [before[offset]])]
        fields[offset] = tuple(parts) if many else parts[0]
    return type(t)(*fields)
