"""An executable semantics and random tester for higher-order quantum programs."""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["InputError", "fuzz", "parse", "run", "verify"]

if TYPE_CHECKING:
    from qetcheck.library import InputError, fuzz, parse, run, verify


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts quickly.
    if name in __all__:
        return getattr(importlib.import_module("qetcheck.library"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
