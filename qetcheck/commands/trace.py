from typing import Annotated

import typer

from qetcheck.options import (
    Cost,
    Division,
    Exit,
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
lazy from qetcheck.inspecting.tracing import trace
lazy from qetcheck.loading import load
lazy from theorems.framework.setup import Setup


def command(
    limits: InputLimits,
    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="- reads stdin.", show_default=False)
    ] = None,
    steps: Annotated[int, typer.Option(min=0, metavar="N", help="Stop after this many.")] = 40,
    full: Annotated[
        bool, typer.Option("--full", help="Show every term, whole, with exact amplitudes.")
    ] = False,
    graph: Annotated[
        str | None,
        typer.Option(metavar="OUT", help="Draw the reduction graph instead: .dot, .svg or .html."),
    ] = None,
    nodes: Annotated[
        int, typer.Option(min=1, metavar="N", help="Cut the graph at this many.")
    ] = 60,
    cost: Cost = None,
    inputs: Inputs = None,
    division: Division = None,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Show main's multi-distribution step by step, with each rule and its cost."""
    if file is None and (graph is None or graph.lower().endswith((".dot", ".svg", ".html"))):
        raise typer.BadParameter("give the program to trace", param_hint="FILE")
    program = file or str(graph)  # `trace --graph FILE` alone prints DOT
    setup = Setup(plugin, mutant)
    calculus, given = setup.semantics(), bindings(inputs)
    with reporting_faults(program, json, setup):
        loaded = load(program, calculus, operations(cost), limits, inputs=given, division=division)
        print_warnings(program, loaded.warnings)
        found = trace(calculus, loaded, steps, limits.qubits, full or json)
        drawing = found.graph(nodes) if graph else None
    if drawing and graph and file:
        drawing.save(graph)
    if json:
        print_json(found.report())
    elif drawing:
        print(f"wrote {graph}\n{drawing.graph.note}".strip() if file else drawing.dot().strip())
    else:
        print(found)
    raise typer.Exit(Exit.FAILS if found.failed else Exit.HOLDS)
