from typing import Annotated

import typer

from qetcheck.options import (
    Cost,
    Division,
    Exit,
    File,
    InputLimits,
    Inputs,
    Json,
    MutantName,
    NoPlugins,
    Plugins,
    PropertyName,
    bindings,
    operations,
    print_json,
)
lazy from qetcheck.inspecting.explaining import explain
lazy from qetcheck.replaying import Request, opened


def command(
    file: File,
    limits: InputLimits,
    graph: Annotated[
        str | None,
        typer.Option(metavar="OUT", help="Draw the reduction, fault marked: .dot, .svg or .html."),
    ] = None,
    nodes: Annotated[
        int, typer.Option(min=1, metavar="N", help="Cut the graph at this many.")
    ] = 60,
    time: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="When to stop looking for the step.")
    ] = 30,
    property_: PropertyName = None,
    cost: Cost = None,
    inputs: Inputs = None,
    division: Division = None,
    plugin: Plugins = None,
    no_plugins: NoPlugins = False,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Show the first step at which the two semantics part, and the rules to suspect.

    FILE is a saved counterexample, or any program.
    """
    request = Request(
        file,
        limits,
        property_,
        plugin or (),
        mutant,
        None,
        operations(cost),
        no_plugins,
        inputs=bindings(inputs),
        division=division,
    )
    with opened(request) as (header, prop, case):
        found = explain(header, prop, case, time)
    if graph:
        found.graph(nodes).save(graph)
    if json:
        print_json(found.report())
    else:
        print(found)
    raise typer.Exit(Exit.of(found.verdict))
