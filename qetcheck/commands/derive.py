from typing import Annotated

import typer

from qetcheck.options import File, InputLimits, Json, MutantName, Plugins, print_json


def command(
    file: File,
    limits: InputLimits,
    name: Annotated[str, typer.Argument(metavar="[NAME]", help="A def, or main.")] = "main",
    out: Annotated[
        str | None, typer.Option("--out", metavar="OUT", help="Write it as .html or .tex.")
    ] = None,
    steps: Annotated[
        int, typer.Option(min=1, metavar="N", help="Cut it at about this many.")
    ] = 300,
    full: Annotated[bool, typer.Option("--full", help="Show every term whole.")] = False,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Show the typing derivation of main or of a def, or the derivation of a claim."""
    from qetcheck.inspecting import deriving
    from qetcheck.loading import load
    from qetcheck.pictures import files, trees
    from theorems.framework.setup import Setup

    calculus = Setup(plugin, mutant).semantics()
    tree = deriving.typing(calculus, load(file, calculus, None, limits), name, steps, full)
    if out:
        files.save(trees.forms(tree, f"{file}: {name}"), out)
    if json:
        print_json({"steps": tree.report()})
    elif not out:
        print("\n".join(trees.lines(tree)))
