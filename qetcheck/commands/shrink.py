from pathlib import Path
from typing import Annotated

import typer

from qetcheck.options import (
    Against,
    Cost,
    Division,
    File,
    InputLimits,
    Inputs,
    Json,
    MutantName,
    NoPlugins,
    Plugins,
    PropertyName,
    ShrinkTime,
    Timeout,
    bindings,
    operations,
)
lazy from qetcheck.replaying import Request, reduce


def command(
    file: File,
    limits: InputLimits,
    property_: PropertyName = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to write. Default: a new file beside the input."),
    ] = None,
    shrink_time: ShrinkTime = 20,
    cost: Cost = None,
    inputs: Inputs = None,
    division: Division = None,
    plugin: Plugins = None,
    no_plugins: NoPlugins = False,
    mutant: MutantName = None,
    against: Against = None,
    timeout: Timeout = None,
    json: Json = False,
) -> None:
    """Reduce a failing program to a small one that fails in the same way."""
    request = Request(
        file,
        limits,
        property_,
        plugin or (),
        mutant,
        against,
        operations(cost),
        no_plugins,
        timeout,
        bindings(inputs),
        division,
    )
    result = reduce(request, shrink_time, out)
    result.print(json)
    raise typer.Exit(result.status)
