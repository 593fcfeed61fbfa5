"""A stored counterexample, or a user's own program, as a case of a property."""

import contextlib
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import attrs

from oracles.verdicts import Verdict
from qetcheck.loading import is_qasm, load_text
from qetcheck.options import Exit, print_json
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.limits.cost_structures import OBSERVANT
from semantics.notation.files import read_text
from semantics.notation.limits import Limits
from semantics.program import Program
from theorems.framework.counterexamples import Counterexample, Header, explained, property_of
from theorems.framework.plugins.identity import digest, is_file, loaded_before, located
from theorems.framework.plugins.loading import installed
from theorems.framework.plugins.structures import require_laws
from theorems.framework.programs import Programs
from theorems.framework.properties import Property
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink
from theorems.subjects import against

MAIN_PROPERTY = "theorem-4.2"
NO_MUTANT = "none"
SUBJECT_SECONDS = 30.0
"""Longer than a campaign waits, since this reply includes the subject's start."""


@attrs.frozen
class Request:
    """What the command line says. It overrides the file's header."""

    file: str
    limits: Limits
    property: str | None = None
    plugins: Sequence[str] = ()
    mutant: str | None = None
    against: str | None = None
    cost: Sequence[str] | None = None
    no_plugins: bool = False
    timeout: float | None = None
    inputs: Mapping[str, str] | None = None
    division: str | None = None

    def __attrs_post_init__(self) -> None:
        if self.timeout is not None and not self.timeout > 0:
            raise InputError(f"--timeout must be more than 0, not {self.timeout}")


def _header(request: Request, stored: Header) -> Header:
    if stored.subject and not request.against:
        message = f"this was found against {stored.subject!r}; pass --against to run a subject"
        raise InputError(message, Place(request.file))
    mutant = request.mutant or stored.setup.mutant
    plugins = request.plugins or [
        _found(name, stored.setup, request) for name in stored.setup.plugins
    ]
    setup = Setup(plugins, None if mutant == NO_MUTANT else mutant)
    return Header(request.property or stored.property, setup, request.against)


def _found(name: str, stored: Setup, request: Request) -> str:
    """Where a plugin that the header names is now. It is code, so the user is asked or told."""
    if name in installed():
        return name
    content, place = dict(stored.digests).get(name), Place(request.file)
    if request.no_plugins:
        raise InputError(f"this needs the plugin {name!r}, and --no-plugins refuses it", place)
    path = located(name, content, Path(request.file).parent)
    if is_file(path) and not os.path.isfile(path):
        advice = "put it beside this file, or give --plugin"
        raise InputError(f"this needs the plugin {name!r}, which is not there; {advice}", place)
    plugin = f"the plugin {path!r}"
    if content and digest(path) != content:
        plugin += ", which has changed since this file was saved"
    if loaded_before(path) or not all(s and s.isatty() for s in (sys.stdin, sys.stderr)):
        print(place.show(f"note: running {plugin}"), file=sys.stderr)
        return path
    print(place.show(f"its header names {plugin}."), file=sys.stderr)
    question = "You have not loaded it before, and it is code that runs with your rights. Run it?"
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise InputError("its plugin was not run; to use another, give --plugin", place)
    return path


def _property(header: Header, timeout: float | None) -> AbstractContextManager[Property[Any]]:
    if header.subject:
        return against(header.subject, timeout or SUBJECT_SECONDS)
    return contextlib.nullcontext(property_of(header))


@contextlib.contextmanager
def opened(request: Request) -> Iterator[tuple[Header, Property[Any], Any]]:
    """The header that applies, its property and the case."""
    text = read_text(request.file, request.limits)
    found = Header.read(text, request.file)
    header = _header(request, found or Header(MAIN_PROPERTY))
    with _property(header, request.timeout) as prop:
        calculus = header.setup.calculus()
        if not isinstance(prop.domain, Programs):
            if is_qasm(text, request.file):
                raise InputError(f"{prop.name} is not about programs", Place(request.file))
            case = prop.domain.read(calculus, text, request.file)
        elif (
            is_qasm(text, request.file)
            or request.cost is not None
            or request.inputs
            or request.division
        ):
            case = load_text(
                text,
                calculus,
                request.cost,
                request.limits,
                request.file,
                inputs=request.inputs,
                division=request.division,
            ).program
        else:
            case = prop.domain.read(calculus, text, request.file, request.limits)
        if (
            not found
            and isinstance(case, Program)
            and (case.continuation, case.structure) == (None, "cost")
        ):
            case = attrs.evolve(case, structure=OBSERVANT)  # all that `run` compares
        yield attrs.evolve(header, property=prop.name), prop, case


@attrs.frozen
class Result:
    header: Header
    verdict: Verdict
    counterexample: Counterexample | None = None
    path: Path | None = None

    @property
    def status(self) -> Exit:
        return Exit.of(self.verdict.status)

    def print(self, as_json: bool) -> None:
        found, verdict = self.counterexample, self.verdict
        name, setup = self.header.property, self.header.setup
        if as_json:
            report: dict[str, Any] = {
                "property": name,
                "mutant": setup.mutant,
                "plugins": setup.plugins,
                "verdict": verdict.status,
                "method": verdict.method,
            }
            if found:
                report |= {"kind": verdict.kind, "sides": dict(verdict.sides), "size": found.size}
                report |= {"suspects": found.suspects, "source": found.body}
                report["explanation"] = found.explanation and attrs.asdict(found.explanation)
            print_json(report | ({"path": str(self.path)} if self.path else {}))
        elif found:
            print(found.report() + (f"\n\nsaved as {self.path}" if self.path else ""))
        else:
            state = "holds of" if verdict.decided else "is undecided on"
            print(f"{name} {state} this case ({verdict.method})", *setup.described(), sep="\n  ")


def _verdict(prop: Property[Any], calculus: Calculus, case: Any) -> Verdict:
    verdict = prop.check(calculus, case)
    if isinstance(case, Program) and not verdict.failed:
        require_laws(calculus, case.structure)
    return verdict


@deep
def check(request: Request) -> Result:
    with opened(request) as (header, prop, case):
        verdict = _verdict(prop, header.setup.calculus(), case)
        if not verdict.failed:
            return Result(header, verdict)
        return Result(header, verdict, explained(header, prop, case, verdict))


@deep
def reduce(request: Request, seconds: float, out: Path | None) -> Result:
    """Shrink a failing case and save it, never over a file that was not asked for."""
    with opened(request) as (header, prop, case):
        calculus = header.setup.calculus()
        verdict = _verdict(prop, calculus, case)
        if not verdict.failed:
            return Result(header, verdict)
        case, verdict = shrink(prop, calculus, case, verdict, seconds)
        found = explained(header, prop, case, verdict)
        path = found.write(out) if out else found.save(Path(request.file).parent)
        return Result(header, verdict, found, path)
