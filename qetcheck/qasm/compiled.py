"""An OpenQASM program as a program of the core calculus."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any
lazy import textwrap

import attrs

from semantics.core.budget import deep
from semantics.core.errors import InputError, Place
from semantics.limits.data import Data
from semantics.notation.files import plain
from semantics.notation.limits import DEFAULT_LIMITS, Limits
from semantics.program import Program
from semantics.source.syntax import Term
lazy from qetcheck.qasm.back.ending import split, without_counts
lazy from qetcheck.qasm.back.lowering import UNMEASURED, Lowering
lazy from qetcheck.qasm.back.printing import show
lazy from qetcheck.qasm.flow import Flow
lazy from qetcheck.qasm.front.context import Settings
lazy from qetcheck.qasm.text.source import Source


@attrs.frozen(eq=False, repr=False)
class Shortened:
    """A program without its final measurements, though with their cost."""

    program: Program
    measurements: int
    outcomes: Callable[[Data], Mapping[str, float]]
    """The distribution that those measurements give, from the denotation of one of its results."""


@attrs.frozen(eq=False, repr=False)
class Compiled:
    program: Program
    warnings: tuple[str, ...]
    _flow: Flow
    _lowering: Lowering
    _cost: Sequence[str]

    def outcome(self, value: Term) -> str:
        """A result as the program's outputs, with a register's highest index first: `c=001 n=2`."""
        return _outcome(self._flow, self._lowering, value)

    @deep
    def shortened(self) -> Shortened | None:
        """None unless it ends by measuring many qubits."""
        if not (parts := split(self._flow)):
            return None
        flow, ending = parts
        lowering = Lowering(flow)

        def outcomes(value: Data) -> Mapping[str, float]:
            if value.c != UNMEASURED:
                return {_outcome(flow, lowering, value): 1.0}
            return ending.distribution([b.c == "true" for b in value.args[:-1]], value.args[-1])

        return Shortened(lowering.program(), len(ending.measured), outcomes)

    @deep
    def without_counts(self) -> Program | None:
        """The program with no outputs. None unless one of them may count a loop's rounds."""
        flow = without_counts(self._flow)
        return Lowering(flow).program() if flow else None

    @deep
    def source(self) -> str:
        """The program as the text of a `.qet` file."""
        fields = [field.describe() for field in self._flow.outputs.fields]
        header = [
            f"Imported from OpenQASM. A tick is one {' or '.join(self._cost) or 'of nothing'}.",
            f"The qubits of q, from the left: {', '.join(self._flow.qubits) or 'none is used'}.",
            f"The fields of result, from the left: {', '.join(fields) or 'there are none'}.",
            *[f"{c} is the error at {message}." for message, c in self._lowering.errors.items()],
        ]
        lines = [line for sentence in header for line in textwrap.wrap(sentence, 94)]
        return show(self.program, self._lowering.notes, lines)


def _outcome(flow: Flow, lowering: Lowering, value: Any) -> str:
    """Of a normal form, or of its denotation."""
    if value.c == "result":
        return flow.outputs.show([b.c == "true" for b in value.args])
    return next(f"error at {message}" for message, c in lowering.errors.items() if c == value.c)


@deep
def compile_qasm(
    text: str,
    file: str = "<string>",
    cost: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    *,
    inputs: Mapping[str, object] | None = None,
    division: str | None = None,
) -> Compiled:
    """Compile OpenQASM 2 or 3, with a tick for each operation that `cost` names.

    The default is `measure`. `inputs` gives each `input` a Python value or the text of a constant.
    `division` is `integer` or `real`. Included files are looked for beside `file`. Raises
    `InputError`.
    """
    try:
        from qetcheck.qasm.statements.program import flow_of
    except ImportError:
        message = "reading OpenQASM needs the extra `qasm`: pip install 'qetcheck[qasm]'"
        raise InputError(message, Place(file)) from None
    if division not in (None, "integer", "real"):
        raise InputError(f"--division is integer or real, not {division}", Place(file))
    names = ["measure"] if cost is None else list(cost)
    settings = Settings(names, inputs or {}, division)
    try:
        flow, warnings = flow_of(Source(plain(text), file, limits), settings)
        lowering = Lowering(flow)
        program = lowering.program()
    except RecursionError:
        raise InputError("this file is nested too deeply for Python's stack", Place(file)) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this file", Place(file)) from None
    return Compiled(program, tuple(warnings), flow, lowering, names)
