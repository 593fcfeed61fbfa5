"""An exception inside the rules, which a plugin or a mutant may have broken, is a finding."""

import contextlib
import sys
from collections.abc import Iterator

import typer

from oracles.verdicts import crashed
from qetcheck.options import Exit, print_json
from semantics.core.errors import InputError, Stuck
from theorems.framework.setup import Setup


def described(error: Exception) -> str:
    return str(error) if isinstance(error, Stuck) else f"{crashed(error).kind}: {error}"


@contextlib.contextmanager
def reporting_faults(file: str, as_json: bool, setup: Setup) -> Iterator[None]:
    """End the command with status 1 and the name of the function that raised."""
    try:
        yield
    except InputError, MemoryError:
        raise
    except Exception as error:
        if not (setup.plugins or setup.mutant or isinstance(error, Stuck)):
            raise  # a bug in qetcheck, and no finding
        print(f"{file}: a rule failed: {described(error)}", file=sys.stderr)
        if as_json:
            print_json({"error": described(error)})
        raise typer.Exit(Exit.FAILS) from None
