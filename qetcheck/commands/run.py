from typing import Annotated

import typer
lazy import attrs

from qetcheck.options import (
    Cost,
    Division,
    Exit,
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
lazy from qetcheck.loading import load
lazy from qetcheck.running import Run
lazy from semantics.core.budget import Budget
lazy from theorems.framework.setup import Setup

_SHOWN = 16


def command(
    file: File,
    limits: InputLimits,
    cost: Cost = None,
    inputs: Inputs = None,
    division: Division = None,
    whole: Annotated[
        bool, typer.Option("--whole", help="Reduce a circuit's final measurements one by one too.")
    ] = False,
    max_configurations: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Explore this many, however unlikely the rest are."),
    ] = None,
    max_steps: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Reduction steps in all.")
    ] = None,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Evaluate main by both semantics, and compare them."""
    setup, given = Setup(plugin, mutant), bindings(inputs)
    calculus = setup.semantics()
    with reporting_faults(file, json, setup):
        loaded = load(file, calculus, operations(cost), limits, inputs=given, division=division)
    budget = Budget(qubits=limits.qubits)
    if max_configurations:
        budget = attrs.evolve(
            budget, configurations=max_configurations, patience=max_configurations
        )
    if max_steps:
        budget = attrs.evolve(budget, steps=max_steps)
    run = loaded.run(calculus, budget, whole)
    print_warnings(file, run.warnings)
    if json:
        print_json(attrs.asdict(run, filter=lambda _, value: value is not None))
    else:
        print("\n".join(_lines(run)))
    raise typer.Exit(Exit.of(run.verdict))


def _lines(run: Run) -> list[str]:
    rows = [("", "operational", "denotational"), *run.quantities()]
    width = max(len(row[1]) for row in rows) + 3
    lines = [f"{name:<16}{x:<{width}}{y}" for name, x, y in rows]
    if outcomes := run.operational.outcomes:
        lines += ["", f"{'probability':<16}outcome"]
        lines += [f"{o.probability:<15.10g} {o.value}" for o in outcomes[:_SHOWN]]
        if rest := outcomes[_SHOWN:]:
            mass = sum(o.probability for o in rest)
            lines.append(f"{mass:<15.10g} {len(rest)} more, which --json lists")
    return [*lines, "", run.conclusion(), *run.differences]
