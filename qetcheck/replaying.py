"""A stored counterexample, or a user's own program, as a case of a property."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from oracles.verdicts import Verdict
from qetcheck.loading import is_qasm, load
from qetcheck.options import Exit, print_json
from semantics.core.budget import deep
from semantics.core.errors import InputError, Place
from semantics.limits.cost_structures import OBSERVANT
from semantics.notation.files import read_text
from semantics.notation.limits import Limits
from semantics.program import Program
from theorems.framework.counterexamples import Counterexample, Header, explained, property_of
from theorems.framework.programs import Programs
from theorems.framework.properties import Property
from theorems.framework.setup import Setup
from theorems.framework.shrinking import shrink
from theorems.subjects import against

MAIN_PROPERTY = "theorem-4.2"
NO_MUTANT = "none"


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


def _property(header: Header) -> contextlib.AbstractContextManager[Property[Any]]:
    return (
        against(header.subject) if header.subject else contextlib.nullcontext(property_of(header))
    )


@contextlib.contextmanager
def _opened(request: Request) -> Iterator[tuple[Header, Property[Any], Any]]:
    """The header that applies, its property and the case."""
    text = read_text(request.file, request.limits)
    found = Header.read(text, request.file)
    stored = found or Header(MAIN_PROPERTY)
    if stored.subject and not request.against:
        message = f"this was found against {stored.subject!r}; pass --against to run a subject"
        raise InputError(message, Place(request.file))
    mutant = request.mutant or stored.setup.mutant
    setup = Setup(
        tuple(request.plugins) or stored.setup.plugins, None if mutant == NO_MUTANT else mutant
    )
    header = Header(request.property or stored.property, setup, request.against)
    with _property(header) as prop:
        calculus = setup.calculus()
        if not isinstance(prop.domain, Programs):
            if is_qasm(text, request.file):
                raise InputError(f"{prop.name} is not about programs", Place(request.file))
            case = prop.domain.read(calculus, text, request.file)
        elif is_qasm(text, request.file) or request.cost is not None:
            case = load(request.file, calculus, request.cost, request.limits).program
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
    name: str
    verdict: Verdict
    counterexample: Counterexample | None = None
    path: Path | None = None

    @property
    def status(self) -> Exit:
        return Exit.of(self.verdict.status)

    def print(self, as_json: bool) -> None:
        found, verdict = self.counterexample, self.verdict
        if as_json:
            report: dict[str, Any] = {
                "property": self.name,
                "verdict": verdict.status,
                "method": verdict.method,
            }
            if found:
                report |= {"kind": verdict.kind, "sides": dict(verdict.sides), "size": found.size}
                report |= {"suspects": found.suspects, "source": found.body}
            print_json(report | ({"path": str(self.path)} if self.path else {}))
        elif found:
            print(found.report() + (f"\n\nsaved as {self.path}" if self.path else ""))
        else:
            state = "holds of" if verdict.decided else "is undecided on"
            print(f"{self.name} {state} this case ({verdict.method})")


@deep
def check(request: Request) -> Result:
    with _opened(request) as (header, prop, case):
        verdict = prop.check(header.setup.calculus(), case)
        if not verdict.failed:
            return Result(prop.name, verdict)
        return Result(prop.name, verdict, explained(header, prop, case, verdict))


@deep
def reduce(request: Request, seconds: float, out: Path | None) -> Result:
    """Shrink a failing case and save it, never over a file that was not asked for."""
    with _opened(request) as (header, prop, case):
        calculus = header.setup.calculus()
        verdict = prop.check(calculus, case)
        if not verdict.failed:
            return Result(prop.name, verdict)
        case, verdict = shrink(prop, calculus, case, verdict, seconds)
        found = explained(header, prop, case, verdict)
        path = found.write(out) if out else found.save(Path(request.file).parent)
        return Result(prop.name, verdict, found, path)
