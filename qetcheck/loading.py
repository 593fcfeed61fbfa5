"""A user's file, `.qet` or `.qasm`, as a program of the core calculus."""

import os
import re
from collections.abc import Callable, Sequence

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.notation.files import read_text
from semantics.notation.limits import DEFAULT_LIMITS, Limits
from semantics.notation.modules import Module, parse
from semantics.program import Program
from semantics.source.syntax import Term

_VERSION = re.compile(r"(\s|//.*|/\*(?s:.*?)\*/)*+OPENQASM\s+\d")


@attrs.frozen
class Loaded:
    module: Module | None
    """None for OpenQASM."""
    compiled: Program | None = None
    outcome: Callable[[Term], str] | None = None
    """How to show a result, if not in source syntax."""

    @property
    def program(self) -> Program:
        program = self.compiled if self.module is None else self.module.program()
        assert program is not None
        return program


def is_qasm(text: str, file: str) -> bool:
    """Whether the file's name or its first statement says so."""
    return file.lower().endswith((".qasm", ".qasm2", ".qasm3")) or bool(_VERSION.match(text))


def load(
    path: str | os.PathLike[str],
    calculus: Calculus,
    cost: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Loaded:
    """`cost` names the OpenQASM operations that cost 1."""
    return load_text(read_text(path, limits), calculus, cost, limits, os.fspath(path))


def load_text(
    text: str,
    calculus: Calculus,
    cost: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    file: str = "<string>",
) -> Loaded:
    if is_qasm(text, file):
        from qetcheck.qasm import compile_qasm

        compiled = compile_qasm(text, file, cost, limits)
        return Loaded(None, compiled.program, compiled.outcome)
    if cost is not None:
        raise InputError("--cost is for OpenQASM; a .qet file marks costs with tick", Place(file))
    return Loaded(parse(text, calculus, file, limits))
