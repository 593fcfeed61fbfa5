"""Public names that are imported on first use, so that the command line starts quickly."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any


def on_demand(package: str, names: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A package's `__getattr__`, given the names that it takes from each of its modules."""

    def find(name: str) -> Any:
        for module, provided in names.items():
            if name in provided:
                return getattr(importlib.import_module(f"{package}.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
