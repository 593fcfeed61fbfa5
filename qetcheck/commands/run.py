from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Annotated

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

if TYPE_CHECKING:
    from qetcheck.running import Bounds, Run

_SHOWN = 16


def command(
    file: File,
    limits: InputLimits,
    cost: Cost = None,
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
    import attrs

    from qetcheck.inspecting.faults import reporting_faults
    from qetcheck.loading import load
    from qetcheck.running import evaluate
    from semantics.core.budget import Budget
    from theorems.framework.setup import Setup

    calculus = Setup(plugin, mutant).semantics()
    with reporting_faults(file, json):
        loaded = load(file, calculus, operations(cost), limits)
    budget = Budget(qubits=limits.qubits)
    if max_configurations:
        budget = attrs.evolve(
            budget, configurations=max_configurations, patience=max_configurations
        )
    if max_steps:
        budget = attrs.evolve(budget, steps=max_steps)
    run = evaluate(calculus, loaded.program, budget, loaded.outcome)
    for warning in run.warnings:
        print(f"{file}: warning: {warning}", file=sys.stderr)
    if json:
        print_json(attrs.asdict(run, filter=lambda _, value: value is not None))
    else:
        print("\n".join(_lines(run)))
    raise typer.Exit(Exit.of(run.verdict))


def _lines(run: Run) -> list[str]:
    a, b = run.operational, run.denotational
    rows = [("", "operational", "denotational")] + [
        (name, _show(x), _show(y))
        for name, x, y in [
            ("expected cost", a.cost, b.cost),
            ("termination", a.termination, b.termination),
            ("continuation", a.value, b.value),
        ]
        if x is not None and y is not None
    ]
    width = max(len(row[1]) for row in rows) + 3
    lines = [f"{name:<16}{x:<{width}}{y}" for name, x, y in rows]
    if outcomes := a.outcomes:
        lines += ["", f"{'probability':<16}outcome"]
        lines += [f"{o.probability:<15.10g} {o.value}" for o in outcomes[:_SHOWN]]
        if rest := outcomes[_SHOWN:]:
            mass = sum(o.probability for o in rest)
            lines.append(f"{mass:<15.10g} {len(rest)} more, which --json lists")
    how = {"solved": "both limits solved for", "approximants": "at matched approximants"}
    return [*lines, "", f"{run.verdict} ({how.get(run.method, run.method)})", *run.differences]


def _show(value: Bounds | str) -> str:
    if isinstance(value, str):
        return value
    lower, upper = f"{value.lower:.10g}", f"{value.upper:.10g}"
    return lower if value.lower == value.upper else f"[{lower}, {upper}]"
