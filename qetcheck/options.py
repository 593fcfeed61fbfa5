"""What commands have in common: flags, exit statuses and JSON output."""

import enum
import json
import math
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer

lazy from semantics.notation.limits import Limits


class Exit(enum.IntEnum):
    HOLDS = 0
    FAILS = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    """The statuses for a command that could not finish are in `__main__.py`."""

    @staticmethod
    def of(verdict: str) -> Exit:
        return {"agree": Exit.HOLDS, "disagree": Exit.FAILS}.get(verdict, Exit.UNDECIDED)


type InputLimits = Limits
"""A command's parameter `limits` of this type stands for the `LIMIT_FLAGS`."""

LIMIT_FLAGS = {
    "file_size": "Raise the limit on a file's bytes.",
    "nesting": "Raise the limit on a term's depth.",
    "numeral": "Raise the limit on numerals.",
    "qubits": "Raise the limit on a state's qubits.",
}


File = Annotated[str, typer.Argument(metavar="FILE", help="- reads stdin.", show_default=False)]
Cost = Annotated[
    str | None,
    typer.Option(metavar="NAMES", help="OpenQASM operations that cost 1. Default: measure."),
]
Inputs = Annotated[
    list[str] | None,
    typer.Option("--input", metavar="NAME=VALUE", help="Bind an OpenQASM input; may be repeated."),
]
Division = Annotated[
    str | None,
    typer.Option(metavar="integer|real", help="What i / 4 is in an OpenQASM angle or float."),
]
PropertyName = Annotated[
    str | None,
    typer.Option("--property", metavar="NAME", help="Default: the file's own, or theorem-4.2."),
]
Against = Annotated[
    str | None, typer.Option(metavar="COMMAND", help="Compare with another implementation.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="MODULE_OR_FILE", help="Load an extension; may be repeated."),
]
NoPlugins = Annotated[
    bool, typer.Option("--no-plugins", help="Refuse to run a plugin that the file's header names.")
]
Timeout = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="When the subject of --against counts as hung (30)."),
]
MutantName = Annotated[
    str | None, typer.Option("--mutant", metavar="NAME", help="Plant this known bug first.")
]
ShrinkTime = Annotated[
    float, typer.Option("--shrink-time", min=0, metavar="SECONDS", help="Budget for each failure.")
]


def operations(cost: str | None) -> list[str] | None:
    """The names in `--cost t,tdg`."""
    return None if cost is None else [name.strip() for name in cost.split(",") if name.strip()]


def bindings(inputs: list[str] | None) -> dict[str, str]:
    """The names and values in `--input theta=pi/2 --input n=3`."""
    found: dict[str, str] = {}
    for binding in inputs or ():
        name, _, value = map(str.strip, binding.partition("="))
        if not name or not value:
            raise typer.BadParameter(f"write NAME=VALUE, not {binding!r}", param_hint="--input")
        if found.setdefault(name, value) != value:
            raise typer.BadParameter(f"{name} is given two values", param_hint="--input")
    return found


def print_warnings(file: str, warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"{file}: warning: {warning}", file=sys.stderr)


def print_json(report: dict[str, Any]) -> None:
    print(json.dumps(_finite(report), allow_nan=False))


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it is written "inf"."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and math.isinf(value) else value
