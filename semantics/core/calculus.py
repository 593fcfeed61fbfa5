"""A calculus is a value: an immutable collection of named rules.

A new construct adds rules, a mutant replaces one, and an erratum replaces one by its printed form.
Declaring a rule registers nothing; `Calculus.extended` collects the rules that a module defines.
"""

import copy
from collections.abc import Callable, Hashable, Iterator, Mapping
from types import ModuleType
from typing import Any

import attrs


@attrs.frozen(eq=False)
class Family[F]:
    """The rules of one judgment or function, such as typing, keyed by syntax class or by name."""

    name: str
    traced: bool = True
    """Whether the entries are functions whose use counts as coverage."""

    def rule(self, *key: Hashable) -> Callable[[F], Rule[F]]:
        """Decorate a function as this family's rule for `key`."""
        return lambda body: Rule(self, key[0] if len(key) == 1 else key, body)


@attrs.frozen(eq=False)
class Rule[F]:
    """One entry of a family. It replaces any earlier entry with the same key."""

    family: Family[F]
    key: Hashable
    body: F

    @property
    def name(self) -> str:
        """For example `transformer.Tick`, or `reduction.App.Lam`."""
        parts = self.key if isinstance(self.key, tuple) else (self.key,)
        return ".".join([self.family.name, *(getattr(p, "__name__", str(p)) for p in parts)])


class Calculus:
    """`calculus[FAMILY][key]` is the body of a rule."""

    def __init__(self, rules: tuple[Rule[Any], ...] = ()) -> None:
        self.rules = tuple({(rule.family, rule.key): rule for rule in rules}.values())
        self._tables: dict[Family[Any], dict[Any, Any]] = {}
        for rule in self.rules:
            self._tables.setdefault(rule.family, {})[rule.key] = rule.body
        self._threshold: int | None = None
        self._lowered: dict[int, Calculus] = {}

    def __getitem__[F](self, family: Family[F]) -> Mapping[Any, F]:
        return self._tables.get(family) or {}

    def __repr__(self) -> str:
        return f"<Calculus of {len(self.rules)} rules>"

    def extended(self, *sources: Rule[Any] | ModuleType) -> Calculus:
        """This calculus with more rules, given one by one or as the modules that define them."""
        rules = (*self.rules, *(rule for s in sources for rule in _rules_in(s)))
        return Calculus(rules).lowered(self._threshold)

    def threshold(self, usual: int) -> int:
        """The size above which the machinery under the rules takes its path for large inputs."""
        return usual if self._threshold is None else min(usual, self._threshold)

    def lowered(self, threshold: int | None) -> Calculus:
        """The same rules with no threshold above this one, so that a small case takes the paths
        of a large one. No meaning depends on it."""
        if threshold is None:
            return self
        if threshold not in self._lowered:
            self._lowered[threshold] = copy.copy(self)
            self._lowered[threshold]._threshold = threshold
        return self._lowered[threshold]


def _rules_in(source: Rule[Any] | ModuleType) -> Iterator[Rule[Any]]:
    for value in [source] if isinstance(source, Rule) else vars(source).values():
        members = value if isinstance(value, tuple | list) else [value]
        yield from (member for member in members if isinstance(member, Rule))


class Traced(Calculus):
    """A copy of a calculus that notes which of its rules are used."""

    def __init__(self, calculus: Calculus) -> None:
        super().__init__(calculus.rules)
        self._fired: list[tuple[str, dict[Any, Any], Hashable, Any]] = []
        for rule in self.rules:
            if rule.family.traced:
                self._arm(self._tables[rule.family], rule.key, rule.name, rule.body)

    def _arm(self, table: dict[Any, Any], key: Hashable, name: str, body: Any) -> None:
        # The probe steps aside after its first call, so that tracing costs next to nothing.
        def probe(*args: Any, **kwargs: Any) -> Any:
            table[key] = body
            note(entry)
            return body(*args, **kwargs)

        note, entry = self._fired.append, (name, table, key, probe)
        table[key] = probe

    def used(self) -> frozenset[str]:
        """The names of the rules used since the last call."""
        names = []
        for name, table, key, probe in self._fired:
            table[key] = probe
            names.append(name)
        self._fired.clear()
        return frozenset(names)
