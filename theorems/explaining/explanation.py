"""Why a case fails, as plain text that can be stored and shown anywhere."""

import inspect
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

from semantics.core.calculus import Calculus, Rule
from semantics.limits.cost_structures import CostStructure

Rows = tuple[tuple[str, str], ...]

_PROJECT = Path(__file__).parents[2]


@attrs.frozen
class Citation:
    """A rule, as a person looks it up."""

    name: str
    statement: str
    file: str
    line: int

    @staticmethod
    def of(rule: Rule[Any]) -> Citation:
        body = rule.body
        body = type(body) if isinstance(body, CostStructure) else getattr(body, "holds", body)
        body = inspect.unwrap(body)
        try:
            file, line = _short(inspect.getfile(body)), _line(body)
        except TypeError, OSError:  # a gate, a data type or the like, which has no code
            return Citation(rule.name, "", "", 0)
        statement = " ".join((inspect.getdoc(body) or "").split("\n\n")[0].split())
        return Citation(rule.name, statement, file, line)

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.file else ""


def cited(calculus: Calculus, names: Iterable[str]) -> tuple[Citation, ...]:
    """The first three of these rules that the calculus has."""
    rules = {rule.name: rule for rule in calculus.rules}
    return tuple(Citation.of(rules[name]) for name in dict.fromkeys(names) if name in rules)[:3]


def _line(body: Any) -> int:
    code = getattr(body, "__code__", None)
    return code.co_firstlineno if code else inspect.getsourcelines(body)[1]


def _short(file: str) -> str:
    """From the working folder, or else from where the project is installed."""
    for root in (os.getcwd(), _PROJECT):
        if Path(file).is_relative_to(root):
            return Path(file).relative_to(root).as_posix()
    return file


@attrs.frozen
class Explanation:
    sides: Rows = ()
    """The values that differ, for the case as a whole."""
    finding: str = ""
    """A sentence that says where the fault lies."""
    details: Rows = ()
    """The step that it speaks of, and its two values."""
    rules: tuple[Citation, ...] = ()
    """At most three, the likeliest first."""

    @property
    def suspects(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in self.rules)

    def lines(self) -> list[str]:
        lines = _aligned(self.sides)
        if self.finding:
            lines += ["", self.finding, *[f"  {line}" for line in _aligned(self.details)]]
        else:
            lines = _aligned([*self.sides, *self.details])
        if self.rules:
            lines += ["", f"suspect rules: {', '.join(self.suspects)}"]
        for rule in self.rules:
            lines.append(f"  {rule.name}  {rule.place}".rstrip())
            lines += [f"      {rule.statement}"] if rule.statement else []
        return lines


def _aligned(rows: Sequence[tuple[str, str]]) -> list[str]:
    width = max([len(label) for label, _ in rows], default=0) + 1
    return [f"{label + ':':<{width}} {' '.join(value.split())}" for label, value in rows]
