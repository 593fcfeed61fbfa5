import typer

from qetcheck.options import (
    Against,
    File,
    InputLimits,
    Json,
    MutantName,
    NoPlugins,
    Plugins,
    PropertyName,
    Timeout,
)
lazy from qetcheck.replaying import Request, check


def command(
    file: File,
    limits: InputLimits,
    property_: PropertyName = None,
    plugin: Plugins = None,
    no_plugins: NoPlugins = False,
    mutant: MutantName = None,
    against: Against = None,
    timeout: Timeout = None,
    json: Json = False,
) -> None:
    """Check a saved counterexample again.

    Its header says which property, plugins and mutant; flags override it, and --mutant none
    checks it against the unplanted rules.
    """
    result = check(
        Request(file, limits, property_, plugin or (), mutant, against, None, no_plugins, timeout)
    )
    result.print(json)
    raise typer.Exit(result.status)
