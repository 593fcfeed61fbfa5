"""LALR tables, kept in the user's cache folder: loading them is ten times quicker than building.

Lark's own cache unpickles from the shared temporary folder, and lets a reader see half a file.
"""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
from pathlib import Path

import lark

_KEPT = 32


@functools.cache
def parser(grammar: str) -> lark.Lark:
    key = hashlib.sha256(f"{lark.__version__} {sys.version} {grammar}".encode()).hexdigest()
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    path = Path(folder, "qetcheck", f"{key[:32]}.lalr")
    usable = path.is_absolute()  # It is not if there is no home.
    if usable:
        with contextlib.suppress(Exception), path.open("rb") as file:  # Absent, or damaged.
            return lark.Lark.load(file)
    built = lark.Lark(grammar, parser="lalr", propagate_positions=True)
    if usable:
        with contextlib.suppress(OSError):
            _keep(built, path)
    return built


def _keep(built: lark.Lark, path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".lalr", delete=False) as file:
        built.save(file)
    os.replace(file.name, path)
    for stale in sorted(path.parent.glob("*.lalr"), key=os.path.getmtime)[:-_KEPT]:
        stale.unlink()
