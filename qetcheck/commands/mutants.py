from typing import Annotated

import typer

from qetcheck.options import Exit, Json, Plugins, ShrinkTime, print_json


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Default: every mutant.")
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Hunts for each mutant.")] = 3,
    seed: Annotated[int, typer.Option(help="The first seed.")] = 1,
    time: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="When a hunt gives up.")
    ] = 60,
    shrink_time: ShrinkTime = 20,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Hunts at once, one core each. Default: all cores.")
    ] = None,
    list_: Annotated[bool, typer.Option("--list", help="Only list the mutants.")] = False,
    plugin: Plugins = None,
    json: Json = False,
) -> None:
    """Plant each known bug, and report how soon it is found and how small."""
    from qetcheck.reports import mutants as report
    from theorems.framework.mutation import MUTANTS
    from theorems.framework.setup import Setup, named

    setup = Setup(plugin)
    known = setup.calculus()[MUTANTS]
    mutants = [named(known, name, "mutant") for name in dict.fromkeys(names or known)]
    if list_:
        if json:
            print_json({"mutants": [report.describe(mutant) for mutant in mutants]})
        else:
            print("\n".join(f"{m.name:<36} {m.rule.name:<32} {m.summary}" for m in mutants))
        return
    rows = []
    if not json:
        print(report.HEADING)
    for row in report.hunts(setup, mutants, range(seed, seed + seeds), time, shrink_time, jobs):
        rows.append(row)
        if not json:
            print(row.line(), flush=True)
    summary = report.summarise(rows)
    if json:
        print_json({"mutants": [row.json() for row in rows], "summary": summary})
    else:
        print("\n" + report.summary_text(summary))
    raise typer.Exit(Exit.FAILS if summary["survivors"] else Exit.HOLDS)
