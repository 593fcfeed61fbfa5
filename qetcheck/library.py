"""The commands as functions. Each takes a program's text, or the path of a file."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict, Unpack

from qetcheck.campaigns import fuzz
from qetcheck.loading import Loaded, load, load_text
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.core.types import Signature
from semantics.notation.limits import DEFAULT_LIMITS
from semantics.notation.modules import Module
from semantics.program import Program
from theorems.framework.plugins import Plugin
from theorems.framework.setup import Setup
lazy from qetcheck import inferring, verifying
lazy from qetcheck.inferring import Inference
lazy from qetcheck.inspecting import explaining, tracing
lazy from qetcheck.inspecting.explaining import Explained
lazy from qetcheck.inspecting.tracing import Trace
lazy from qetcheck.inspecting.translating import Translation, translate
lazy from qetcheck.replaying import Request, opened
lazy from qetcheck.running import Run
lazy from qetcheck.verifying import Outcome

__all__ = ["InputError", "explain", "fuzz", "infer", "parse", "run", "trace", "transform", "verify"]

Source = str | os.PathLike[str] | Module
"""A string is a path if it is one line that ends in .qet or .qasm, and otherwise a program."""


class Qasm(TypedDict, total=False):
    """How to read OpenQASM: the flags `--cost`, `--input` and `--division`."""

    cost: Sequence[str] | None
    inputs: Mapping[str, object] | None
    division: str | None


def parse(source: Source, *, plugins: Sequence[Plugin] = ()) -> Module:
    """Read and type-check `.qet` source. Its `main` is the program, or None."""
    module = _loaded(source, Setup(plugins).semantics()).module
    if module is None:
        raise InputError("OpenQASM has no definitions or claims; run it", Place(str(source)))
    return module


def run(
    source: Source | Program,
    *,
    cost: Sequence[str] | None = None,
    inputs: Mapping[str, object] | None = None,
    division: str | None = None,
    plugins: Sequence[Plugin] = (),
) -> Run:
    """Evaluate a program by both semantics. `cost` names the OpenQASM operations that cost 1."""
    calculus = Setup(plugins).semantics()
    return _loaded(source, calculus, cost, inputs, division).run(calculus)


def verify(
    source: Source, *, seconds: float = 10.0, tolerance: float = 0.0, plugins: Sequence[Plugin] = ()
) -> list[Outcome]:
    """One outcome for each claim, in order; its `verdict` is proved, refuted or unknown."""
    return verifying.verify(
        Setup(plugins).semantics(), parse(source, plugins=plugins), seconds, tolerance
    )


def infer(
    source: Source,
    name: str,
    *,
    of: str = "cost",
    seconds: float = 10.0,
    plugins: Sequence[Plugin] = (),
) -> Inference:
    """The expected cost of the def `name` for every input; or another quantity, as for `--of`."""
    return inferring.infer(
        Setup(plugins).semantics(), parse(source, plugins=plugins), name, of, seconds
    )


def trace(
    source: Source | Program,
    *,
    steps: int = 40,
    full: bool = False,
    plugins: Sequence[Plugin] = (),
    **qasm: Unpack[Qasm],
) -> Trace:
    """The multi-distribution step by step. Its `graph()` draws the reduction."""
    calculus = Setup(plugins).semantics()
    loaded = _loaded(source, calculus, **qasm)
    return tracing.trace(calculus, loaded, steps, DEFAULT_LIMITS.qubits, full)


def transform(
    source: Source | Program,
    name: str | None = None,
    *,
    simplify: bool = False,
    plugins: Sequence[Plugin] = (),
    **qasm: Unpack[Qasm],
) -> Translation:
    """The CS terms of main and of each def; or of the def `name`, and of its expected cost."""
    calculus = Setup(plugins).semantics()
    return translate(calculus, _loaded(source, calculus, **qasm), name, simplify)


def explain(
    source: Source | Program, *, plugins: Sequence[Plugin] = (), mutant: str | None = None
) -> Explained:
    """The first step at which the two semantics part, and the `rules` to suspect."""
    if isinstance(source, Module | Program) or _is_text(source):
        setup = Setup(plugins, mutant)
        return explaining.of_program(setup, _loaded(source, setup.calculus()).program)
    named = Setup(plugins).plugins if plugins else ()
    with opened(Request(os.fspath(source), DEFAULT_LIMITS, None, named, mutant)) as stored:
        return explaining.explain(*stored)


def _is_text(source: Source) -> bool:
    if not isinstance(source, str):
        return False
    return "\n" in source or not source.lower().endswith((".qet", ".qasm"))


def _loaded(
    source: Source | Program,
    calculus: Calculus,
    cost: Sequence[str] | None = None,
    inputs: Mapping[str, object] | None = None,
    division: str | None = None,
) -> Loaded:
    if isinstance(source, Program):
        source = Module("<program>", Signature(calculus, source.data), {}, {}, (), source)
    if isinstance(source, Module):
        return Loaded(source)
    cost = cost.split(",") if isinstance(cost, str) else cost
    if _is_text(source):
        return load_text(str(source), calculus, cost, inputs=inputs, division=division)
    return load(source, calculus, cost, inputs=inputs, division=division)
