"""A user's file, `.qet` or `.qasm`, as a program of the core calculus."""

import os
from collections.abc import Callable, Sequence

import attrs

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.program import Program
from semantics.source.syntax import Term
from semantics.surface.files import read_text
from semantics.surface.limits import DEFAULT_LIMITS, Limits
from semantics.surface.modules import Module, parse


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


def is_qasm(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith((".qasm", ".qasm2", ".qasm3"))


def load(
    path: str | os.PathLike[str],
    calculus: Calculus,
    cost: Sequence[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Loaded:
    """`cost` names the OpenQASM operations that cost 1."""
    text, file = read_text(path, limits), os.fspath(path)
    if is_qasm(path):
        from qetcheck.qasm import compile_qasm

        compiled = compile_qasm(text, file, cost, limits)
        return Loaded(None, compiled.program, compiled.outcome)
    if cost is not None:
        raise InputError("--cost is for OpenQASM; a .qet file marks costs with tick", Place(file))
    return Loaded(parse(text, calculus, file, limits))
