"""The commands as functions. Each takes a program's text, or the path of a file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from qetcheck.campaigns import fuzz
from qetcheck.loading import Loaded, load, load_text
from qetcheck.running import Run, evaluate
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.notation.modules import Module
from semantics.program import Program
from theorems.framework.plugins import Plugin
from theorems.framework.setup import Setup

if TYPE_CHECKING:
    from qetcheck.verifying import Outcome

__all__ = ["InputError", "fuzz", "parse", "run", "verify"]

Source = str | os.PathLike[str] | Module
"""A string is a path if it is one line that ends in .qet or .qasm, and otherwise a program."""


def parse(source: Source, *, plugins: Sequence[Plugin] = ()) -> Module:
    """Read and type-check `.qet` source. Its `main` is the program, or None."""
    module = _loaded(source, Setup(plugins).semantics()).module
    if module is None:
        raise InputError("OpenQASM has no definitions or claims; run it", Place(str(source)))
    return module


def run(
    source: Source | Program, *, cost: Sequence[str] | None = None, plugins: Sequence[Plugin] = ()
) -> Run:
    """Evaluate a program by both semantics. `cost` names the OpenQASM operations that cost 1."""
    calculus = Setup(plugins).semantics()
    if isinstance(source, Program):
        return evaluate(calculus, source)
    loaded = _loaded(source, calculus, cost.split(",") if isinstance(cost, str) else cost)
    return evaluate(calculus, loaded.program, outcome=loaded.outcome)


def verify(source: Source, *, plugins: Sequence[Plugin] = ()) -> list[Outcome]:
    """One outcome for each claim, in order; its `verdict` is proved, refuted or unknown."""
    from qetcheck import verifying

    return verifying.verify(Setup(plugins).semantics(), parse(source, plugins=plugins))


def _loaded(source: Source, calculus: Calculus, cost: Sequence[str] | None = None) -> Loaded:
    if isinstance(source, Module):
        return Loaded(source)
    if isinstance(source, str) and ("\n" in source or not source.endswith((".qet", ".qasm"))):
        return load_text(source, calculus, cost)
    return load(source, calculus, cost)
