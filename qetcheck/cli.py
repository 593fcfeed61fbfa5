"""The command line: which commands there are, and how an error ends one."""

import inspect
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from qetcheck import __version__
from qetcheck.commands import (
    derive,
    errata,
    explain,
    fuzz,
    import_,
    infer,
    mutants,
    replay,
    report,
    rules,
    run,
    shrink,
    trace,
    transform,
    verify,
)
from qetcheck.options import LIMIT_FLAGS, Exit, print_json
lazy from semantics.core.errors import InputError
lazy from semantics.notation.limits import Limits

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _with_limit_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's parameter `limits` into one flag for each limit."""
    parameters = dict(inspect.signature(command, eval_str=True).parameters)
    if not parameters.pop("limits", None):
        return command

    def with_flags(**arguments: Any) -> None:
        given = {limit: arguments.pop(f"max_{limit}") for limit in LIMIT_FLAGS}
        command(limits=Limits(**{k: n for k, n in given.items() if n is not None}), **arguments)

    flags = [
        inspect.Parameter(
            f"max_{limit}",
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[int | None, typer.Option(min=1, metavar="N", help=text)],
        )
        for limit, text in LIMIT_FLAGS.items()
    ]
    with_flags.__doc__ = command.__doc__
    vars(with_flags)["__signature__"] = inspect.Signature([*parameters.values(), *flags])
    return with_flags


for _module in (
    *(fuzz, report, replay, explain, shrink, mutants),
    *(run, trace, transform, verify, infer, derive, import_, rules, errata),
):
    _name = _module.__name__.rpartition(".")[2].rstrip("_")
    app.command(_name)(_with_limit_flags(_module.command))


def _version(asked: bool) -> None:
    if asked:
        print(f"qetcheck {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Runs and tests "Expectation-based Analysis of Higher-Order Quantum Programs".

    Exit status: 0 holds, 1 counterexample or refuted claim, 2 bad input, 3 undecided,
    4 qetcheck itself could not finish.
    """


def status_of(arguments: Sequence[str]) -> int:
    """Run a command line. An exception that leaves this is an internal error."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(list(arguments), prog_name="qetcheck")
    except InputError as error:
        print(error, file=sys.stderr)
        if "--json" in arguments:
            at = error.place
            where = {"file": at.file, "line": at.line, "column": at.column} if at else {}
            print_json({"error": error.message, **where})
        return Exit.BAD_INPUT.value
    except MemoryError:
        print("qetcheck: there is not enough memory to finish", file=sys.stderr)
        return Exit.UNDECIDED.value
    except SystemExit as ending:
        # A command ends by `typer.Exit`. Typer also exits with 1 on EOFError or a broken pipe.
        cause = ending.__context__
        status = getattr(cause, "exit_code", None)
        if isinstance(status, int) and (isinstance(cause, typer.Exit) or status == Exit.BAD_INPUT):
            return int(status)
        raise cause or ending from None
    return Exit.HOLDS.value


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)
