"""What commands have in common: flags, exit statuses and JSON output."""

import enum
import json
import math
from typing import Annotated, Any

import typer


class Exit(enum.IntEnum):
    HOLDS = 0
    FAILS = 1
    BAD_INPUT = 2
    UNDECIDED = 3


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="MODULE_OR_FILE", help="Load an extension; may be repeated."),
]
MutantName = Annotated[
    str | None, typer.Option("--mutant", metavar="NAME", help="Plant this known bug first.")
]
ShrinkTime = Annotated[
    float, typer.Option("--shrink-time", min=0, metavar="SECONDS", help="Budget for each failure.")
]


def print_json(report: dict[str, Any]) -> None:
    print(json.dumps(_finite(report), allow_nan=False))


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it is written "inf"."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and math.isinf(value) else value
