from typing import Annotated

import typer

from qetcheck.options import (
    Cost,
    Division,
    File,
    InputLimits,
    Inputs,
    Json,
    MutantName,
    Plugins,
    bindings,
    operations,
    print_json,
    print_warnings,
)
lazy from qetcheck.inspecting.faults import reporting_faults
lazy from qetcheck.inspecting.translating import translate
lazy from qetcheck.loading import load
lazy from theorems.framework.setup import Setup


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
    inputs: Inputs = None,
    division: Division = None,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Print the CS terms of main and of each def."""
    setup = Setup(plugin, mutant)
    calculus, given = setup.semantics(), bindings(inputs)
    with reporting_faults(file, json, setup):
        loaded = load(file, calculus, operations(cost), limits, inputs=given, division=division)
        print_warnings(file, loaded.warnings)
        found = translate(calculus, loaded, name, simplify)
        if json:
            print_json(found.report())
        else:
            print(found.text(), end="")
