"""A user's file, `.qet` or `.qasm`, as a program of the core calculus."""

import os
import re
from collections.abc import Callable, Mapping, Sequence

import attrs

from semantics.core.budget import DEFAULT_BUDGET, Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.notation.files import read_text
from semantics.notation.limits import DEFAULT_LIMITS, Limits
from semantics.notation.modules import Module, parse
from semantics.program import Program
from semantics.source.syntax import Term
lazy from qetcheck.qasm import Compiled, compile_qasm
lazy from qetcheck.qasm.running import run_circuit
lazy from qetcheck.running import Run, evaluate

_VERSION = re.compile(r"(\s|//.*|/\*(?s:.*?)\*/)*+OPENQASM\s+\d")


@attrs.frozen
class Loaded:
    module: Module | None
    """None for OpenQASM."""
    qasm: Compiled | None = None

    @property
    def program(self) -> Program:
        if self.qasm:
            return self.qasm.program
        assert self.module is not None
        return self.module.program()

    @property
    def outcome(self) -> Callable[[Term], str] | None:
        """How to show a result, if not in source syntax."""
        return self.qasm.outcome if self.qasm else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.qasm.warnings if self.qasm else ()

    def run(self, calculus: Calculus, budget: Budget = DEFAULT_BUDGET, whole: bool = False) -> Run:
        """Evaluate it by both semantics; if `whole`, even a circuit's many final measurements."""
        if self.qasm:
            return run_circuit(calculus, self.qasm, budget, whole)
        return evaluate(calculus, self.program, budget)


def is_qasm(text: str, file: str) -> bool:
    """Whether the file's name or its first statement says so."""
    return file.lower().endswith((".qasm", ".qasm2", ".qasm3")) or bool(_VERSION.match(text))


def load(
    path: str | os.PathLike[str],
    calculus: Calculus,
    cost: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    *,
    inputs: Mapping[str, object] | None = None,
    division: str | None = None,
) -> Loaded:
    """`cost`, `inputs` and `division` are those of `compile_qasm`."""
    text, file = read_text(path, limits), os.fspath(path)
    return load_text(text, calculus, cost, limits, file, inputs=inputs, division=division)


def load_text(
    text: str,
    calculus: Calculus,
    cost: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    file: str = "<string>",
    *,
    inputs: Mapping[str, object] | None = None,
    division: str | None = None,
) -> Loaded:
    if is_qasm(text, file):
        compiled = compile_qasm(text, file, cost, limits, inputs=inputs, division=division)
        return Loaded(None, compiled)
    if cost is not None:
        raise InputError("--cost is for OpenQASM; a .qet file marks costs with tick", Place(file))
    if inputs or division:
        raise InputError(f"--{'input' if inputs else 'division'} is for OpenQASM", Place(file))
    return Loaded(parse(text, calculus, file, limits))
