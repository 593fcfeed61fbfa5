import sys
from typing import Annotated

import typer
lazy import attrs

from qetcheck.options import Exit, File, InputLimits, Json, MutantName, Plugins, print_json
lazy from qetcheck.inspecting import deriving
lazy from qetcheck.loading import load
lazy from qetcheck.pictures import files, trees
lazy from qetcheck.verifying import Outcome, verify
lazy from semantics.core.calculus import Calculus
lazy from semantics.core.errors import InputError, Place
lazy from semantics.notation.modules import Module
lazy from theorems.framework.setup import Setup


def command(
    file: File,
    limits: InputLimits,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A def. Default: main.")
    ] = None,
    claim: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Derive the file's N-th claim instead.")
    ] = None,
    out: Annotated[
        str | None, typer.Option("--out", metavar="OUT", help="Write it as .html or .tex.")
    ] = None,
    steps: Annotated[
        int, typer.Option(min=1, metavar="N", help="Cut it at about this many.")
    ] = 300,
    full: Annotated[bool, typer.Option("--full", help="Show every term whole.")] = False,
    time: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="When to give up on a claim.")
    ] = 10,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Show the typing derivation of main or of a def, or the derivation of a claim."""
    if name and claim:
        raise typer.BadParameter("give a NAME or a claim, not both", param_hint="--claim")
    calculus = Setup(plugin, mutant).semantics()
    loaded = load(file, calculus, None, limits)
    if claim is None:
        tree = deriving.typing(calculus, loaded, name or "main", steps, full)
    else:
        outcome = _outcome(calculus, loaded.module, claim, time, file)
        if outcome.verdict != "proved" or not (outcome.derivation and loaded.module):
            print(f"{file}: claim {claim} is {outcome.verdict}; verify says why", file=sys.stderr)
            if json:
                print_json({"steps": [], "verdict": outcome.verdict})
            raise typer.Exit(Exit.FAILS if outcome.verdict == "refuted" else Exit.UNDECIDED)
        data = loaded.module.signature.declared
        tree = deriving.proof(calculus, data, outcome.derivation, steps, full)
    if out:
        title = f"{file}: {f'claim {claim}' if claim else name or 'main'}"
        files.save(trees.forms(tree, title), out)
    if json:
        print_json({"steps": tree.report()})
    else:
        print(f"wrote {out}" if out else "\n".join(trees.lines(tree)))


def _outcome(calculus: Calculus, module: Module | None, n: int, time: float, file: str) -> Outcome:
    """The claims before the n-th are verified too, since it may use them."""
    if module is None or n > len(module.claims):
        count = len(module.claims) if module else 0
        raise InputError(f"there is no claim {n}: this file has {count}", Place(file))
    return verify(calculus, attrs.evolve(module, claims=module.claims[:n]), time)[-1]
