"""The rules of a calculus, as the author of a plugin or of a paper looks them up."""

import contextlib
import inspect
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from qetcheck import extend
from qetcheck.pictures import latex
from semantics.core.calculus import Calculus, Rule
from semantics.core.types import DATA
from semantics.limits.cost_structures import STRUCTURES
from semantics.quantum.gates import GATES
from theorems.explaining.explanation import Citation
from theorems.framework.plugins.extension import PLUGINS
from theorems.framework.setup import named
from theorems.reference import REFERENCE

_TABLES = (DATA, GATES, STRUCTURES)
"""Parts of the language whose entries are not functions."""


@attrs.frozen
class Entry:
    name: str
    family: str
    key: str
    """As a plugin declares it, such as `REDUCTION.rule(source.App, source.Lam)`."""
    parameters: tuple[str, ...]
    fields: tuple[str, ...]
    """Of the syntax class that it is the rule for."""
    statement: str
    file: str
    line: int
    change: str
    """`added` or `replaced` by a plugin or a mutant, and otherwise empty."""


def entries(calculus: Calculus, wanted: Sequence[str] = ()) -> list[Entry]:
    """Those whose name has one of the `wanted` parts, such as `reduction` or `Tick`; or all."""
    built_in = {rule.name: rule for rule in REFERENCE.rules}
    found = []
    for rule in calculus.rules:
        before = built_in.get(rule.name)
        change = "" if before is rule else "replaced" if before else "added"
        if rule.family.traced or rule.family in _TABLES or (change and rule.family is not PLUGINS):
            found.append(_entry(rule, change))
    families = list(dict.fromkeys(entry.family for entry in found))
    found.sort(key=lambda entry: families.index(entry.family))
    for part in wanted:
        named({p: None for entry in found for p in _parts(entry)}, part, "rule, family or key")
    return [entry for entry in found if not wanted or not set(wanted).isdisjoint(_parts(entry))]


def _parts(entry: Entry) -> list[str]:
    return [entry.name, *entry.name.split("."), *[entry.change] * bool(entry.change)]


def _entry(rule: Rule[Any], change: str) -> Entry:
    keys = rule.key if isinstance(rule.key, tuple) else (rule.key,)
    key = ", ".join(map(_spelt, keys))
    if family := next((x for x in extend.__all__ if getattr(extend, x) is rule.family), None):
        key = f"{family}.rule({key})"
    parameters: tuple[str, ...] = ()
    if inspect.isroutine(rule.body):
        with contextlib.suppress(ValueError):  # a built-in function may have no signature
            parameters = tuple(inspect.signature(rule.body).parameters)
    cited = Citation.of(rule)
    where = cited.statement, cited.file, cited.line
    return Entry(rule.name, rule.family.name, key, parameters, _fields(keys[0]), *where, change)


def _spelt(key: object) -> str:
    if not isinstance(key, type):
        return repr(key)
    homes = {"source.": extend.source, "cs.": extend.cs}
    prefix = next((p for p, module in homes.items() if key.__module__ == module.__name__), "")
    return prefix + key.__name__


def _fields(key: object) -> tuple[str, ...]:
    def shown(field: attrs.Attribute[Any]) -> str:
        ty = field.type.__name__ if isinstance(field.type, type) else field.type
        binders = field.metadata.get("under")
        return f"{field.name}: {ty}" + (f" under {' and '.join(binders)}" if binders else "")

    declared = attrs.fields(key) if isinstance(key, type) and attrs.has(key) else ()
    return tuple(shown(field) for field in declared if field.init)


def document(found: Sequence[Entry]) -> str:
    """Those that have a statement, in LaTeX."""
    body = []
    for family, rules in itertools.groupby([e for e in found if e.statement], lambda e: e.family):
        body.append(rf"\subsection*{{{latex.statement(family.capitalize())}}}")
        for entry in rules:
            key = entry.name.partition(".")[2] + f" ({entry.change})" * bool(entry.change)
            body.append(rf"\qetrule{{{latex.text(key)}}}{{{latex.statement(entry.statement)}}}")
    return latex.document("Rules", body)


def lines(found: Sequence[Entry]) -> Iterator[str]:
    for entry in found:
        place = f"{entry.file}:{entry.line}" if entry.file else ""
        yield "  ".join(filter(None, [entry.name, entry.change and f"[{entry.change}]", place]))
        yield from [f"    {entry.statement}"] * bool(entry.statement)
        on = f", taking ({', '.join(entry.parameters)})" * bool(entry.parameters)
        yield f"    key: {entry.key}{on}"
        yield from [f"    fields: {', '.join(entry.fields)}"] * bool(entry.fields)
