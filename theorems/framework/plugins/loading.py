"""Finding and importing plugins."""

import functools
import hashlib
import importlib
import importlib.metadata
import importlib.util
import linecache
import os
import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place

ENTRY_POINTS = "qetcheck.plugins"
"""The group in which an installed package names its plugin modules. These are always loaded."""

Plugin = str | os.PathLike[str] | ModuleType


def resolved(plugins: Iterable[Plugin] | None) -> tuple[str, ...]:
    """The installed plugins and then these, named so that any process here can find them."""
    if isinstance(plugins, str | os.PathLike | ModuleType):
        plugins = [plugins]
    return tuple(dict.fromkeys([*_installed(), *map(_name, plugins or ())]))


@functools.cache
def _installed() -> list[str]:
    return sorted({entry.module for entry in importlib.metadata.entry_points(group=ENTRY_POINTS)})


def _name(plugin: Plugin) -> str:
    if isinstance(plugin, ModuleType):
        return plugin.__name__ if plugin.__package__ else plugin.__file__ or plugin.__name__
    name = os.fspath(plugin)
    if _is_file(name):
        return os.path.abspath(os.path.expanduser(name))
    local = f"{name}.py"
    return os.path.abspath(local) if name not in _installed() and os.path.isfile(local) else name


def _is_file(name: str) -> bool:
    return name.endswith(".py") or not all(part.isidentifier() for part in name.split("."))


@deep
def extended(calculus: Calculus, plugins: Iterable[str]) -> Calculus:
    """`calculus` with each plugin's rules. Raises `InputError` for one that is not whole."""
    from theorems.framework.plugins.checks import check

    for name in plugins:
        module = _imported(name)
        before, calculus = calculus, calculus.extended(module)
        check(module, before, calculus, Place(module.__file__ or name))
    return calculus


def _imported(name: str) -> ModuleType:
    try:
        return _from_file(Path(name)) if _is_file(name) else _from_module(name)
    except InputError:
        raise
    except SyntaxError as error:
        place = Place(
            error.filename or name,
            error.lineno or 0,
            error.offset or 1,
            (error.text or "").rstrip(),
        )
        raise InputError(f"this plugin is not valid Python: {error.msg}", place) from None
    except (Exception, SystemExit) as error:
        raise failure("this plugin cannot be loaded", error, name) from None


def failure(what: str, error: BaseException, plugin: str) -> InputError:
    """An exception from a plugin's code, at the last of the plugin's own lines that ran."""
    stem = Path(plugin).stem if _is_file(plugin) else plugin.rpartition(".")[2]
    frames = traceback.extract_tb(error.__traceback__)
    own = [f for f in frames if f.filename == plugin] or [
        f for f in frames if stem in Path(f.filename).with_suffix("").parts
    ]
    place = Place(plugin)
    if own and (line := own[-1].lineno):
        text = linecache.getline(own[-1].filename, line).rstrip()
        place = Place(own[-1].filename, line, len(text) - len(text.lstrip()) + 1, text)
    return InputError(f"{what}: {type(error).__name__}: {error}", place)


def _from_module(name: str) -> ModuleType:
    # The working folder comes last, so that nothing in it hides a module of ours.
    sys.path.append(os.getcwd())
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if f"{name}.".startswith(f"{error.name}."):
            raise InputError(f"no plugin {name!r}: it is neither a file nor a module") from None
        raise
    finally:
        sys.path.pop()


def _from_file(path: Path) -> ModuleType:
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot read this plugin: {str(error.strerror).lower()}", Place(str(path))
        ) from None
    namesake = sys.modules.get(path.stem)
    if (
        namesake
        and namesake.__name__ == path.stem
        and getattr(namesake, "__file__", None) == str(path)
    ):
        return namesake  # Its author imported it, and holds terms of those very classes.
    # Terms are pickled by the name of their module, so it must be the same on every machine.
    name = f"qetcheck_plugin_{hashlib.sha256(code).hexdigest()[:16]}"
    if name in sys.modules:
        return sys.modules[name]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    unclaimed = (
        path.stem.isidentifier() and not namesake and not importlib.util.find_spec(path.stem)
    )
    sys.path.append(str(path.parent))
    try:
        exec(compile(code, str(path), "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    finally:
        sys.path.remove(str(path.parent))
    if unclaimed:  # A later plugin that imports this one gets the same classes.
        sys.modules[path.stem] = module
    return module
