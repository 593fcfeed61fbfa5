"""A whole program as a flow."""

from collections.abc import Iterable

import attrs

from qetcheck.qasm.circuits import library
from qetcheck.qasm.errors import unknown
from qetcheck.qasm.flow import Flow
from qetcheck.qasm.front.context import Context, Settings
from qetcheck.qasm.statements import blocks, outputs, quantum
from qetcheck.qasm.text.source import Source
from semantics.core.errors import InputError, Place

_OPERATIONS = ("measure", "reset", "barrier", "delay", "unitary", quantum.EVERY_GATE)


def flow_of(source: Source, settings: Settings) -> tuple[Flow, list[str]]:
    """The flow, and the warnings."""
    c = Context(source, settings, blocks.execute)
    try:
        blocks.file(c)
    except InputError:
        if not c.hurried:
            raise
        # What it took as unknown may have been needed, as in an angle.
        return flow_of(source, attrs.evolve(settings, quick_nests=False))
    if library.BUILT_IN["U"] in c.named and not c.named.isdisjoint(library.BRAKET.values()):
        return flow_of(source, attrs.evolve(settings, built_in=library.BUILT_INTO_BRAKET))
    c.finish()
    gates = [*c.gates, *c.undeclared, *(x for table in library.INCLUDES.values() for x in table)]
    _check(source, "--cost", "operation", settings.cost, [*_OPERATIONS, *gates, *c.subroutines])
    _check(source, "--input", "input", settings.inputs, c.inputs)
    return Flow(c.flow.start, list(c.slots), outputs.resolve(c)), list(c.warnings.values())


def _check(source: Source, flag: str, what: str, given: Iterable[str], known: list[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"{flag}: {unknown(what, name, known)}", Place(source.file))
