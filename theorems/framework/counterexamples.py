"""A counterexample is stored as a program, because seeds die when generators change.

The file is the case in `.qet` syntax under a header of comments, so every command can read it.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

import attrs

from oracles.verdicts import Verdict
from semantics.core.budget import deep
from semantics.core.errors import InputError, Place
from theorems.framework.blame import suspects
from theorems.framework.properties import PROPERTIES, Property
from theorems.framework.setup import Setup, named

FORMAT = 1

_TITLE = re.compile(r"# qetcheck counterexample, format (\d{1,9})\s*$")
_FIELD = re.compile(r"# (property|mutant|plugin|subject): (.*?)\s*$")
_NOTE = "#   "


@attrs.frozen
class Header:
    """What is needed to check a stored case again."""

    property: str
    setup: Setup = attrs.field(factory=Setup)
    subject: str | None = None
    """The command of the implementation that it was found against."""

    def lines(self) -> list[str]:
        lines = [f"# qetcheck counterexample, format {FORMAT}", f"# property: {self.property}"]
        lines += [f"# plugin: {json.dumps(plugin)}" for plugin in self.setup.plugins]
        lines += [f"# mutant: {self.setup.mutant}"] if self.setup.mutant else []
        return lines + ([f"# subject: {json.dumps(self.subject)}"] if self.subject else [])

    @staticmethod
    def read(text: str, file: str) -> Header | None:
        """The header of a stored counterexample, or None if `text` is an ordinary program."""
        lines = text.splitlines()
        if not lines or not (title := _TITLE.match(lines[0])):
            return None
        if int(title[1]) > FORMAT:
            message = f"format {title[1]} is from a newer qetcheck; this one reads up to {FORMAT}"
            raise InputError(message, Place(file, 1, 1, lines[0]))
        fields: dict[str, list[str]] = {}
        for number, line in enumerate(lines[1:], 2):
            if not (field := _FIELD.match(line)):
                break
            fields.setdefault(field[1], []).append(_unquote(field[2], Place(file, number, 1, line)))
        if "property" not in fields:
            raise InputError("the header names no property", Place(file, 1, 1, lines[0]))
        setup = Setup(tuple(fields.get("plugin", ())), fields.get("mutant", [None])[0])
        return Header(fields["property"][0], setup, fields.get("subject", [None])[0])


def _unquote(value: str, place: Place) -> str:
    try:
        return str(json.loads(value)) if value.startswith('"') else value
    except ValueError:
        raise InputError("this header line has a broken quoted string", place) from None


@attrs.frozen
class Counterexample:
    header: Header
    statement: str
    body: str
    """The case, in `.qet` syntax."""
    size: int
    verdict: Verdict
    suspects: tuple[str, ...] = ()
    """The rules most likely to be at fault, the likeliest first."""

    @staticmethod
    def of(
        header: Header,
        prop: Property[Any],
        case: Any,
        verdict: Verdict,
        suspects: tuple[str, ...] = (),
    ) -> Counterexample:
        body = prop.domain.show(header.setup.calculus(), case).strip()
        size = prop.domain.whole_size(case)
        return Counterexample(header, prop.statement, body, size, verdict, suspects)

    def findings(self) -> list[str]:
        """Both sides' values and the suspects, a line each."""
        rows = list(self.verdict.sides)
        if self.suspects:
            rows.append(("suspect rules", ", ".join(self.suspects)))
        width = max((len(name) for name, _ in rows), default=0) + 1
        return [f"{name + ':':<{width}} {' '.join(value.split())}" for name, value in rows]

    def report(self) -> str:
        """What a person reads, in a terminal or under pytest."""
        lines = [*self.body.splitlines(), "", *self.findings()]
        nodes = f"{self.size} node{'s' * (self.size != 1)}"
        head = f"{self.header.property} fails on {nodes}: {self.verdict.kind}"
        return "\n".join([head, f"  {self.statement}", "", *(f"    {s}".rstrip() for s in lines)])

    def text(self) -> str:
        """The stored file."""
        notes = [
            _NOTE + " ".join(line.splitlines()) for line in (self.verdict.kind, *self.findings())
        ]
        return "\n".join([*self.header.lines(), "#", *notes, "", self.body, ""])

    def save(self, folder: Path) -> Path:
        """Write it under a name that its case determines, and return the path."""
        digest = hashlib.sha256("\n".join([*self.header.lines(), self.body]).encode()).hexdigest()
        stem = re.sub(r"[^\w.-]", "_", self.header.property)
        return self.write(folder / f"{stem}-{digest[:10]}.qet")

    def write(self, path: Path) -> Path:
        """Write it whole or not at all."""
        if os.path.isdir(path):
            raise InputError("cannot be written: it is a folder", Place(str(path)))
        partial = path.parent / f".{path.name}.{os.getpid()}"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                with partial.open("w", encoding="utf-8") as file:
                    file.write(self.text())
                    file.flush()
                    os.fsync(file.fileno())
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", Place(str(path))) from None
        return path


@deep
def explained(header: Header, prop: Property[Any], case: Any, verdict: Verdict) -> Counterexample:
    """The counterexample with its suspects. The rules of a subject are not ours to suspect."""
    blamed = () if header.subject else suspects(prop, header.setup.calculus(), case)
    return Counterexample.of(header, prop, case, verdict, blamed)


def property_of(header: Header) -> Property[Any]:
    return named(header.setup.calculus()[PROPERTIES], header.property, "property")
