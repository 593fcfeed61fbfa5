from typing import Annotated

import typer

from qetcheck.options import Exit, Json, MutantName, Plugins, print_json
lazy from theorems.errata import ERRATA
lazy from theorems.errata.findings import examine, summary
lazy from theorems.framework.setup import Setup, named


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Default: every erratum.")
    ] = None,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Show each place where the paper as printed fails, by running it."""
    chosen = [named(ERRATA, name, "erratum") for name in dict.fromkeys(names or ERRATA)]
    calculus = Setup(plugin, mutant).calculus()
    findings = [examine(calculus, erratum) for erratum in chosen]
    counts = summary(findings)
    if json:
        print_json({"errata": [finding.json() for finding in findings], "summary": counts})
    else:
        print(*[finding.text() for finding in findings], sep="\n\n")
        print("\n" + ", ".join(f"{n} {verdict}" for verdict, n in counts.items() if n))
    if counts["unconfirmed"]:
        raise typer.Exit(Exit.FAILS)
    raise typer.Exit(Exit.HOLDS if counts["confirmed"] else Exit.UNDECIDED)
