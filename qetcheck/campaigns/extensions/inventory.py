"""What there is to test in a plugin, and how much of it a tally has seen."""

import os
from typing import Any

import attrs

from qetcheck.campaigns.extensions.lines import statements
from qetcheck.campaigns.tally import Measure, Tally
from semantics.core.calculus import Rule
from semantics.core.nodes import Node
from semantics.cs.interpreter import DENOTATION
from semantics.cs.typing import CS_TYPING
from semantics.source.checker import TYPING
from semantics.source.machine import REDUCTION
from semantics.transformer import TRANSFORMER, VALUES
from theorems.framework.focus import executable, form_of
from theorems.framework.plugins import Extension

MOST_VALUES = 20
"""A field with this many different values is varied enough, and no more are counted."""

_VERBS = {
    TYPING: "typed",
    CS_TYPING: "typed",
    REDUCTION: "reduced",
    TRANSFORMER: "transformed",
    VALUES: "transformed",
    DENOTATION: "denoted",
}


def uses(plugin: Extension) -> dict[str, tuple[str, str]]:
    """By the name of a rule: the part of the plugin that it is for, and what it does to that.

    A part is a construct, or else a rule by itself. The rules of types go with their constructs.
    """
    found: dict[str, tuple[str, str]] = {}
    rules = [rule for family in _VERBS for rule in plugin.rules if rule.family is family]
    for rule in rules:
        if form := form_of(rule):
            found[rule.name] = form.__name__, _VERBS[rule.family]
    constructs = {form_of(rule) for rule in rules if rule.name in found}
    for rule in filter(executable, plugin.rules):
        if form_of(rule) not in constructs and not (constructs and _of_a_type(rule)):
            found[rule.name] = rule.name, "used"
    return found


def _of_a_type(rule: Rule[Any]) -> bool:
    return (form := form_of(rule)) is not None and not issubclass(form, Node)


def added_forms(plugin: Extension) -> list[type[Node]]:
    forms = dict.fromkeys(form_of(rule) for rule in plugin.rules if rule.family in _VERBS)
    nodes = [form for form in forms if form and issubclass(form, Node)]
    return [form for form in nodes if not form.__module__.startswith("semantics.")]


def label(*words: object) -> str:
    """Under which the tally counts a use, a line or a field. A plugin goes by its index."""
    return " ".join(map(str, words))


@attrs.frozen
class Inventory:
    index: int
    name: str
    parts: dict[str, list[str]]
    """What its rules do to each."""
    fields: dict[str, list[str]]
    """Of each construct that it adds."""
    lines: dict[int, str]
    notes: tuple[str, ...]

    @staticmethod
    def of(index: int, plugin: Extension) -> Inventory:
        parts: dict[str, list[str]] = {}
        for part, verb in dict.fromkeys(uses(plugin).values()):
            parts.setdefault(part, []).append(verb)
        fields = {form.__name__: list(form.field_names) for form in added_forms(plugin)}
        name = os.path.basename(plugin.file)
        return Inventory(index, name, parts, fields, statements(plugin.file), plugin.notes)

    def executed(self, tally: Tally) -> int:
        """How many cases executed one of its rules."""
        return tally.over(Measure.USE)[label(self.index)]

    def counts(self, tally: Tally, part: str) -> dict[str, int]:
        """In how many cases the part was typed, reduced and so on."""
        seen = tally.over(Measure.USE)
        return {verb: seen[label(self.index, part, verb)] for verb in self.parts[part]}

    def values(self, tally: Tally, part: str) -> dict[str, list[str]]:
        """Up to `MOST_VALUES` of those that each field of the part has had."""
        return {
            field: sorted(tally.of(label(self.index, part, field))[Measure.VALUE])[:MOST_VALUES]
            for field in self.fields.get(part, ())
        }

    def never_ran(self, tally: Tally) -> dict[int, str]:
        seen = tally.over(Measure.LINE)
        return {n: text for n, text in self.lines.items() if not seen[label(self.index, n)]}

    def untested(self, tally: Tally, wholly: bool) -> list[str]:
        """Why a pass would say nothing of it; if `wholly`, of some part of it."""
        if self.parts and not self.executed(tally):
            return [f"no rule of {self.name} was executed"]
        counts = [(part, self.counts(tally, part)) for part in self.parts if wholly]
        return [f"{part} was never {v}" for part, c in counts for v, n in c.items() if not n]
