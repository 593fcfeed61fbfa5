from typing import Annotated

import typer
lazy import attrs

from qetcheck.options import Json, MutantName, Plugins, print_json
lazy from qetcheck.inspecting import rules
lazy from theorems.framework.setup import Setup


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="Only these: a family (reduction), a key (Tick), a rule, added or replaced.",
        ),
    ] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print a LaTeX document.")] = False,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """List the rules, each with its statement, its place, and the key that replaces it."""
    found = rules.entries(Setup(plugin, mutant).calculus(), names or ())
    if json:
        document = {"latex": rules.document(found)} if latex else {}
        print_json({"rules": [attrs.asdict(entry) for entry in found], **document})
    elif latex:
        print(rules.document(found), end="")
    else:
        print("\n".join(rules.lines(found)))
