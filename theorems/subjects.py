"""Another implementation agrees with the reduction semantics: the property behind `--against`."""

import contextlib
from collections.abc import Iterator

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.programs import closed_program
from oracles.subjects import protocol
from oracles.subjects.comparison import compare
from oracles.subjects.expectation import excuses_slowness, expectation
from oracles.subjects.subject import HANGS, SUBJECT_SECONDS, Fault, Subject
from oracles.verdicts import Verdict, disagree, undecided
from semantics.core.calculus import Calculus
from semantics.core.errors import OutOfBudget
from semantics.program import Program
from theorems.framework.programs import PROGRAMS
from theorems.framework.properties import Property

SUBJECT = "subject"
"""The property's name."""

SKIPPED = "skipped: "
"""How the reason of an undecided verdict begins when the subject declined the program."""

_STATEMENT = "The subject gives ecost(t) and nf(t), with states equal up to a global phase."

# The order of evaluation shows only where one operand ticks and another diverges. A subject spends
# all its fuel on such a program, so those races are run in small programs of their own.
_CALM = {"race": 0.1}
_EMPHASES: tuple[tuple[float, dict[str, float]], ...] = (
    (1.0, _CALM),
    (1.0, _CALM),
    (1.0, _CALM),
    (0.5, _CALM | {"binding": 2, "recursive_call": 2, "inspect": 2, "case": 2}),
    (0.3, {"race": 12, "tensor": 2, "constructor": 2}),
)
"""Factors on the size, and on the weights of productions."""


def _program(choose: Choose, calculus: Calculus, options: Options) -> Program:
    scale, weights = choose.pick(_EMPHASES)
    size = max(1, round(options.size * scale))
    options = attrs.evolve(options, size=size, weights={**options.weights, **weights})
    return closed_program(choose, calculus, options)


@contextlib.contextmanager
def against(command: str, seconds: float = SUBJECT_SECONDS) -> Iterator[Property[Program]]:
    """The property that `command` agrees with the reference, given `seconds` for each reply."""

    def holds(calculus: Calculus, program: Program) -> Verdict:
        t = program.closed(calculus)
        try:
            term, expected = protocol.encode(t), expectation(calculus, t)
        except (protocol.Unspeakable, OutOfBudget) as why:
            return undecided(f"not sent: {why}")
        source = PROGRAMS.show(calculus, Program(t, program.type, data=program.data))
        try:
            reply = subject.ask(protocol.request(source, term))
        except Fault as fault:
            if fault.kind == HANGS:
                if excuses_slowness(calculus, t):
                    return undecided("no reply in time, to a program with long unlikely paths")
                subject.hurry()
            return disagree("asked", fault.kind, *fault.evidence)
        if isinstance(reply, protocol.Skip):
            return undecided(SKIPPED + reply.why)
        return compare(expected, reply)

    with contextlib.closing(Subject(command, seconds)) as subject:
        yield Property(SUBJECT, _STATEMENT, PROGRAMS, _program, holds)
