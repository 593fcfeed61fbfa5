"""What the five packages share. Their names are short, so a user's file may hide one; not this."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

_PACKAGES = ("semantics", "generators", "oracles", "theorems", "qetcheck")
"""Each needs those before it."""


def on_demand(package: str, names: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A package's `__getattr__`, given the names that it takes from each of its modules.

    They are imported on first use, so that the command line starts quickly.
    """
    # `python -m qetcheck` has yet to take the working folder off the path.
    if package in _PACKAGES and sys.argv[:1] != ["-m"]:
        for needed in _PACKAGES[: _PACKAGES.index(package)]:
            _require_own(needed)

    def find(name: str) -> Any:
        for module, provided in names.items():
            if name in provided:
                return getattr(importlib.import_module(f"{package}.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find


def _require_own(package: str) -> None:
    spec = importlib.util.find_spec(package)
    if spec is None:
        return
    found = next(iter(spec.submodule_search_locations or ()), spec.origin or package)
    ours = os.path.join(os.path.dirname(__file__), package)
    if os.path.realpath(found) != os.path.realpath(ours):
        raise ImportError(
            f"your {found} hides qetcheck's package {package!r}. Rename it, or move it into a"
            " package of your own. The `qetcheck` command works beside it as it is.",
            name=package,
            path=found,
        )
