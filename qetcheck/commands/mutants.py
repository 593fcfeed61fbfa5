from typing import Annotated
lazy import random

import typer

from qetcheck.options import Exit, Json, Plugins, ShrinkTime, print_json
lazy from qetcheck.reports import edits as edit_report
lazy from qetcheck.reports import mutants as report
lazy from theorems.framework.mutation import MUTANTS
lazy from theorems.framework.setup import Setup, named
lazy from theorems.mechanical.edits import Edit
lazy from theorems.mechanical.targets import targets
lazy from theorems.mechanical.trials import Search

_NAMED_SECONDS, _EDIT_SECONDS = 60, 5


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="Default: every mutant. With --auto, files or folders to edit;"
            " by default the plugins, or else the rules of the paper's figures.",
        ),
    ] = None,
    auto: Annotated[
        bool, typer.Option("--auto", help="Edit the code mechanically, and show what survives.")
    ] = False,
    sample: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="With --auto, try N edits at random.")
    ] = None,
    skipped: Annotated[
        list[str] | None,
        typer.Option("--skip-property", metavar="NAME", help="With --auto, leave this one out."),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Searches for each named mutant.")] = 3,
    seed: Annotated[int, typer.Option(help="The first seed.")] = 1,
    time: Annotated[
        float | None,
        typer.Option(
            min=0,
            metavar="SECONDS",
            help=f"When a search gives up. Default: {_NAMED_SECONDS}; {_EDIT_SECONDS} with --auto.",
        ),
    ] = None,
    shrink_time: ShrinkTime = 20,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Searches at once, one core each. Default: all cores.")
    ] = None,
    list_: Annotated[bool, typer.Option("--list", help="Only list the mutants.")] = False,
    plugin: Plugins = None,
    json: Json = False,
) -> None:
    """Plant each known bug, and report how soon it is found and how small."""
    setup = Setup(plugin)
    if auto:
        edits = _edits(setup, names or [], sample, seed)
        if list_:
            listed = [edit.name for edit in edits]
            return print_json({"edits": listed}) if json else print("\n".join(listed))
        search = Search(setup, seed, _EDIT_SECONDS if time is None else time, tuple(skipped or ()))
        return _try(search, edits, jobs, json)
    if sample or skipped:
        raise typer.BadParameter("--sample and --skip-property go with --auto")
    known = setup.calculus()[MUTANTS]
    mutants = [named(known, name, "mutant") for name in dict.fromkeys(names or known)]
    if list_:
        if json:
            return print_json({"mutants": [report.describe(mutant) for mutant in mutants]})
        return print("\n".join(f"{m.name:<36} {m.rule.name:<32} {m.summary}" for m in mutants))
    rows, seconds = [], _NAMED_SECONDS if time is None else time
    if not json:
        print(report.HEADING)
    for row in report.searched(
        setup, mutants, range(seed, seed + seeds), seconds, shrink_time, jobs
    ):
        rows.append(row)
        if not json:
            print(row.line(), flush=True)
    summary = report.summarise(rows)
    if json:
        print_json({"mutants": [row.json() for row in rows], "summary": summary})
    else:
        print("\n" + report.summary_text(summary))
    raise typer.Exit(Exit.FAILS if summary["survivors"] else Exit.HOLDS)


def _edits(setup: Setup, paths: list[str], sample: int | None, seed: int) -> list[Edit]:
    """Each edit draws its own lot, so a change to one function leaves the rest of a sample."""
    edits = targets(setup.calculus(), paths)
    lots = sorted(edits, key=lambda edit: random.Random(f"{seed} {edit.name}").random())
    kept = set(lots[:sample])
    return [edit for edit in edits if edit in kept]


def _try(search: Search, edits: list[Edit], jobs: int | None, json: bool) -> None:
    rows = edit_report.tried(search, edits, jobs)
    if json:
        print_json({"edits": [row.json() for row in rows], "summary": edit_report.summarise(rows)})
    else:
        print(edit_report.text(rows))
    missed = any(row.missed for row in rows)
    raise typer.Exit(Exit.FAILS if missed else Exit.HOLDS if rows else Exit.UNDECIDED)
