"""A counterexample is stored as a program, because seeds die when generators change.

The file is the case in `.qet` syntax under a header of comments, so every command can read it.
"""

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
from theorems.explaining.cases import explain
from theorems.explaining.explanation import Explanation
from theorems.framework.plugins.loading import name_of
from theorems.framework.properties import Property
from theorems.framework.schedule import property_named
from theorems.framework.setup import Setup

FORMAT = 2
"""Format 2 adds the digests of plugin files. A file that has none is written in format 1."""

_TITLE = re.compile(r"# qetcheck counterexample, format (\d{1,9})\s*$")
_FIELD = re.compile(r"# (property|mutant|plugin|sha256|subject): (.*?)\s*$")
_NOTE = "#   "


@attrs.frozen
class Header:
    """What is needed to check a stored case again."""

    property: str
    setup: Setup = attrs.field(factory=Setup)
    subject: str | None = None
    """The command of the implementation that it was found against."""

    def lines(self) -> list[str]:
        digests = dict(self.setup.digests)
        lines = [f"# qetcheck counterexample, format {FORMAT if digests else 1}"]
        lines.append(f"# property: {self.property}")
        for plugin in self.setup.plugins:
            lines.append(f"# plugin: {json.dumps(plugin)}")
            lines += [f"# sha256: {digests[plugin]}"] if plugin in digests else []
        lines += [f"# mutant: {self.setup.mutant}"] if self.setup.mutant else []
        return lines + ([f"# subject: {json.dumps(self.subject)}"] if self.subject else [])

    @staticmethod
    def read(text: str, file: str) -> Header | None:
        """The header of a stored counterexample, or None if `text` is an ordinary program."""
        lines = ((n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip())
        number, line = next(lines, (1, ""))
        if not (title := _TITLE.match(line)):
            return None
        top = Place(file, number, 1, line)
        if int(title[1]) > FORMAT:
            message = f"format {title[1]} is from a newer qetcheck; this one reads up to {FORMAT}"
            raise InputError(message, top)
        fields: dict[str, list[str]] = {}
        digests = {}
        for number, line in lines:
            if not (field := _FIELD.match(line)):
                break
            place = Place(file, number, 1, line)
            fields.setdefault(field[1], []).append(_unquote(field[2], place))
            if field[1] == "sha256":
                if "plugin" not in fields or not re.fullmatch("[0-9a-fA-F]{64}", field[2]):
                    raise InputError("expected 64 hexadecimal digits, under a plugin line", place)
                digests[name_of(fields["plugin"][-1])] = field[2].lower()
        if "property" not in fields:
            raise InputError("the header names no property", top)
        plugins, mutant = tuple(fields.get("plugin", ())), fields.get("mutant", [None])[0]
        setup = Setup(plugins, mutant, tuple(digests.items()))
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
    explanation: Explanation | None = None

    @staticmethod
    def of(
        header: Header,
        prop: Property[Any],
        case: Any,
        verdict: Verdict,
        explanation: Explanation | None = None,
    ) -> Counterexample:
        body = prop.domain.show(header.setup.calculus(), case).strip()
        size = prop.domain.whole_size(case)
        suspects = explanation.suspects if explanation else ()
        return Counterexample(header, prop.statement, body, size, verdict, suspects, explanation)

    def findings(self) -> list[str]:
        """Both sides' values and the suspects, a line each."""
        if self.explanation:
            return self.explanation.lines()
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
        about = [f"  {line}" for line in (self.statement, *self.header.setup.described())]
        return "\n".join([head, *about, "", *(f"    {s}".rstrip() for s in lines)])

    def text(self) -> str:
        """The stored file."""
        notes = [
            (_NOTE + " ".join(line.splitlines())).rstrip()
            for line in (self.verdict.kind, *self.findings())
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
    """The counterexample with its explanation. The rules of a subject are not ours to suspect."""
    why = None if header.subject else explain(prop, header.setup.calculus(), case, verdict)
    return Counterexample.of(header, prop, case, verdict, why)


def property_of(header: Header) -> Property[Any]:
    return property_named(header.setup.calculus(), header.property)
