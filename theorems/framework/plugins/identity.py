"""A plugin file is known by its content, wherever it has been moved."""

import contextlib
import hashlib
import importlib.machinery
import os
from pathlib import Path, PureWindowsPath

KEPT = "plugins"
"""The folder in which a campaign keeps a copy of its plugin files."""


def is_file(name: str) -> bool:
    """Whether a plugin's name is a path, and not a module's."""
    return name.endswith(".py") or not all(part.isidentifier() for part in name.split("."))


def digest(name: str) -> str | None:
    """The SHA-256 of a plugin file. None for a module, or a file that cannot be read."""
    if is_file(name) and os.path.isfile(name):
        with contextlib.suppress(OSError):
            return hashlib.sha256(Path(name).read_bytes()).hexdigest()
    return None


def located(name: str, content: str | None, near: Path) -> str:
    """Where the plugin is now that something in the folder `near` recorded with this digest.

    A file that has changed comes before a campaign's copy of the old one, so that its author
    can mend it and check again. If nothing is found, this is `name`.
    """
    if not is_file(name) or (content and digest(name) == content):
        return name
    near = Path(os.path.abspath(near))
    folders = [near, *near.parents[:3], Path.cwd()]
    kept = [folder / KEPT for folder in folders]
    base = PureWindowsPath(name).name  # either system may have recorded it

    def same(paths: list[Path]) -> list[Path]:
        return [path for path in paths if content and digest(str(path)) == content]

    namesakes = [folder / base for folder in folders]
    candidates = [
        *same(namesakes),
        Path(name),
        *same([path for folder in folders + kept for path in sorted(folder.glob("*.py"))]),
        *namesakes,
        *(folder / base for folder in kept),
    ]
    return next((str(path) for path in candidates if os.path.isfile(path)), name)


def loaded_before(name: str) -> bool:
    """Whether this user has loaded a file with this content, or this module."""
    seen = _seen()
    return _mark(name) in seen or _mark(name, placed=True) in seen


def note_loaded(name: str, alone: bool) -> None:
    """A file that imports others beside it is the same plugin only in the same place."""
    if (mark := _mark(name, placed=not alone)) not in _seen():
        with contextlib.suppress(OSError):  # then the user is only asked again
            _record().parent.mkdir(parents=True, exist_ok=True)
            with _record().open("a", encoding="ascii") as file:
                file.write(mark + "\n")


def _mark(name: str, placed: bool = False) -> str:
    if is_file(name):
        parts = [digest(name), name if placed else None]
    else:  # A package in the working folder is not the installed one of that name.
        local = importlib.machinery.PathFinder.find_spec(name.partition(".")[0], [os.getcwd()])
        parts = [name, os.getcwd() if local else None]
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _record() -> Path:
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return Path(state, "qetcheck", "loaded-plugins")


def _seen() -> list[str]:
    try:
        return _record().read_text(encoding="ascii", errors="replace").split()
    except OSError:
        return []
