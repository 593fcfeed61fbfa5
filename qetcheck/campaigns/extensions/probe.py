"""In a worker: count what each case does with the plugins."""

import contextlib
import functools
from typing import Any

from qetcheck.campaigns.extensions import lines
from qetcheck.campaigns.extensions.inventory import MOST_VALUES, added_forms, label, uses
from qetcheck.campaigns.tally import Measure, Tally
from semantics.core.calculus import Calculus
from semantics.core.types import DataType
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.printing import show_cs, show_term
from semantics.program import Program
from semantics.quantum.gates import Gate
from semantics.quantum.states import State
from semantics.source import syntax as source
from theorems.framework.focus import focus_of, nodes
from theorems.framework.plugins import PLUGINS
from theorems.framework.properties import PROPERTIES

_LONGEST_VALUE = 200


class Probe:
    """For one plugin. It changes the plugin's functions, so it is for a process of its own."""

    def __init__(self, calculus: Calculus, index: int) -> None:
        plugin = list(calculus[PLUGINS].values())[index]
        self._calculus, self._index, self._focus = calculus, index, focus_of(calculus)
        self._uses, self._forms = uses(plugin), frozenset(added_forms(plugin))
        self._properties = {rule.key for rule in plugin.rules if rule.family is PROPERTIES}
        self._structures = {
            rule.name: type(rule.body).__module__.startswith("semantics.")
            for rule in plugin.rules
            if rule.family is STRUCTURES
        }
        """Whether each is of one of the paper's classes, and so has no lines to see run."""
        self._ran: set[int] = set()
        self._shown = functools.lru_cache(maxsize=256)(self._show)
        lines.watch(plugin.file, self._ran.add)

    def count_lines(self, tally: Tally, prop: str) -> bool:
        """Those that have run since the last call. Returns whether there are any."""
        ran = [label(self._index, n) for n in self._ran]
        tally.of(prop)[Measure.LINE].update(ran)
        self._ran.clear()
        return bool(ran)

    def count(self, tally: Tally, prop: str, case: Any, rules: frozenset[str]) -> bool:
        """For a case whose check used these `rules`. Returns whether it executed the plugin."""
        ran, parts = self.count_lines(tally, prop), self._focus.parts_of(case)
        for name, silent in self._structures.items():
            # The laws, whose cases are not programs, are checked in every structure.
            if not (ran or silent):
                parts.discard(name)
            elif ran and not isinstance(case, Program):
                parts.add(name)
        used = {self._uses[name] for name in self._uses.keys() & (rules | parts)}
        if used:
            labels = [label(self._index), *[label(self._index, *use) for use in used]]
            tally.of(prop)[Measure.USE].update(labels)
        if self._forms and isinstance(case, Program):
            with contextlib.suppress(Exception):  # A broken printer is for `round-trip` to find.
                self._count_values(tally, case)
        return bool(used) or prop in self._properties

    def _count_values(self, tally: Tally, program: Program) -> None:
        for t in [t for t in nodes(program) if type(t) in self._forms]:
            for field in t.field_names:
                seen = tally.of(label(self._index, type(t).__name__, field))[Measure.VALUE]
                if len(seen) < MOST_VALUES:
                    seen[self._shown(getattr(t, field), program.data)[:_LONGEST_VALUE]] = 1

    def _show(self, value: Any, data: tuple[DataType, ...]) -> str:
        if isinstance(value, tuple):
            return f"({', '.join([self._show(member, data) for member in value])})"
        if isinstance(value, Gate):
            return self._show(source.Unitary(value, source.Var("q")), data).removesuffix(" q")
        if isinstance(value, State):
            value = source.Ket(value)
        if isinstance(value, source.Term):
            return show_term(value, self._calculus, data)
        return show_cs(value, self._calculus, data) if isinstance(value, cs.Term) else str(value)
