"""An OpenQASM program as a program of the core calculus."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

from semantics.core.budget import deep
from semantics.core.errors import InputError, Place
from semantics.notation.files import plain
from semantics.notation.limits import DEFAULT_LIMITS, Limits
from semantics.program import Program
from semantics.source.syntax import Con, Term

if TYPE_CHECKING:
    from qetcheck.qasm.back.lowering import Notes
    from qetcheck.qasm.flow import Flow


@attrs.frozen(eq=False, repr=False)
class Compiled:
    program: Program
    _flow: Flow
    _errors: Mapping[str, str]
    _notes: Notes
    _cost: Sequence[str]

    def outcome(self, value: Term) -> str:
        """A result as the global bit registers, highest index first: `c=001 syn=10`."""
        assert isinstance(value, Con)
        if value.c in self._errors:
            return f"error at {self._errors[value.c]}"
        digits = iter(["1" if isinstance(b, Con) and b.c == "true" else "0" for b in value.args])
        shown = [
            f"{name}={''.join(itertools.islice(digits, width))[::-1]}"
            for name, width in self._flow.registers
        ]
        return " ".join(shown) or "(no bits)"

    @deep
    def source(self) -> str:
        """The program as the text of a `.qet` file."""
        import textwrap

        from qetcheck.qasm.back.printing import show

        registers = [f"{x}[0..{n - 1}]" if n > 1 else x for x, n in self._flow.registers]
        header = [
            f"Imported from OpenQASM. A tick is one {' or '.join(self._cost) or 'of nothing'}.",
            f"The qubits of q, from the left: {', '.join(self._flow.qubits) or 'none is used'}.",
            f"The fields of result, from the left: {', '.join(registers) or 'there are none'}.",
            *[f"{c} is the error at {message}." for c, message in self._errors.items()],
        ]
        lines = [line for sentence in header for line in textwrap.wrap(sentence, 94)]
        return show(self.program, self._notes, lines)


@deep
def compile_qasm(
    text: str,
    file: str = "<string>",
    cost: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Compiled:
    """Compile OpenQASM 2 or 3, with a tick for each operation that `cost` names.

    The default is `measure`. Included files are looked for beside `file`. Raises `InputError`.
    """
    try:
        from qetcheck.qasm.reading import Source
    except ImportError:
        message = "reading OpenQASM needs the extra `qasm`: pip install 'qetcheck[qasm]'"
        raise InputError(message, Place(file)) from None
    from qetcheck.qasm.back.lowering import Lowering
    from qetcheck.qasm.front.statements import flow_of

    names = ["measure"] if cost is None else list(cost)
    try:
        flow = flow_of(Source(plain(text), file, limits), names)
        lowering = Lowering(flow)
        program = lowering.program()
    except RecursionError:
        raise InputError("this file is nested too deeply for Python's stack", Place(file)) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this file", Place(file)) from None
    errors = {c: message for message, c in lowering.errors.items()}
    return Compiled(program, flow, errors, lowering.notes, names)
