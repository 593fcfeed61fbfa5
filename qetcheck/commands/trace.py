from typing import Annotated

import typer

from qetcheck.options import (
    Cost,
    Exit,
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
    steps: Annotated[int, typer.Option(min=0, metavar="N", help="Stop after this many.")] = 40,
    full: Annotated[
        bool, typer.Option("--full", help="Show every term, whole, with exact amplitudes.")
    ] = False,
    cost: Cost = None,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Show main's multi-distribution step by step, with each rule and its cost."""
    from qetcheck.inspecting.faults import reporting_faults
    from qetcheck.inspecting.tracing import trace
    from qetcheck.loading import load
    from theorems.framework.setup import Setup

    calculus = Setup(plugin, mutant).semantics()
    with reporting_faults(file, json):
        loaded = load(file, calculus, operations(cost), limits)
        found = trace(calculus, loaded, steps, limits.qubits, full or json)
    if json:
        print_json(found.report())
    else:
        print("\n".join(found.lines()))
    raise typer.Exit(Exit.FAILS if found.failed else Exit.HOLDS)
