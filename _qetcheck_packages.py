"""What the five packages share. Their names are short, so a user's file may hide one; not this."""

import importlib.util
import os
import sys

_PACKAGES = ("semantics", "oracles", "generators", "theorems", "qetcheck")
"""Each needs those before it."""


def require_own(package: str) -> None:
    """Raises `ImportError` if a user's file hides a package that this one needs."""
    # `python -m qetcheck` has yet to take the working folder off the path.
    if sys.argv[:1] != ["-m"]:
        for needed in _PACKAGES[: _PACKAGES.index(package)]:
            _require_own(needed)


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
