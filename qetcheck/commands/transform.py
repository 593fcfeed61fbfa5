from typing import Annotated

import typer

from qetcheck.options import (
    Cost,
    File,
    InputLimits,
    Json,
    MutantName,
    Plugins,
    operations,
    print_json,
)


def command(
    file: File,
    limits: InputLimits,
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Show only this def, with its expected cost."),
    ] = None,
    simplify: Annotated[
        bool, typer.Option("--simplify", help="Write it as a person would.")
    ] = False,
    cost: Cost = None,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Print the CS terms of main and of each def."""
    from qetcheck.inspecting.faults import reporting_faults
    from qetcheck.inspecting.translating import translate
    from qetcheck.loading import load
    from theorems.framework.setup import Setup

    setup = Setup(plugin, mutant)
    calculus = setup.semantics()
    with reporting_faults(file, json, setup):
        found = translate(calculus, load(file, calculus, operations(cost), limits), name, simplify)
        if json:
            print_json(found.report())
        else:
            print(found.text(), end="")
