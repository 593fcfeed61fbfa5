"""Naming and importing plugins. A file that has been edited is imported afresh."""

import ast
import contextlib
import functools
import hashlib
import importlib
import importlib.metadata
import importlib.util
import os
import sys
import traceback
from collections.abc import Hashable, Iterable
from pathlib import Path
from types import ModuleType

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from theorems.framework.plugins.extension import line_of
from theorems.framework.plugins.identity import digest, is_file, note_loaded

ENTRY_POINTS = "qetcheck.plugins"
"""The group in which an installed package names its plugin modules. These are always loaded."""

Plugin = str | os.PathLike[str] | ModuleType

_PREFIX = "qetcheck_plugin_"

_running: set[str] = set()
"""The files whose top level is being run."""
_helpers: dict[str, dict[str, str | None]] = {}
"""For each file that was run: the files beside it that it imports, with their digests."""
_first_seen: dict[tuple[str, object], str | None] = {}
"""For each module that its author imported, by its file and rules: the digest when we met it."""


def resolved(plugins: Plugin | Iterable[Plugin] | None) -> tuple[str, ...]:
    """The installed plugins and then these, named so that any process here can find them."""
    if isinstance(plugins, str | os.PathLike | ModuleType):
        plugins = [plugins]
    return tuple(dict.fromkeys([*installed(), *map(name_of, plugins or ())]))


@functools.cache
def installed() -> list[str]:
    return sorted({entry.module for entry in importlib.metadata.entry_points(group=ENTRY_POINTS)})


def name_of(plugin: Plugin) -> str:
    if plugin == "__main__":
        plugin = sys.modules["__main__"]
    if isinstance(plugin, ModuleType):
        file = getattr(plugin, "__file__", None)
        if file and os.path.isfile(file):
            packaged = plugin.__package__ and plugin.__name__ != "__main__"
            return plugin.__name__ if packaged else os.path.abspath(file)
        sys.modules.setdefault(plugin.__name__, plugin)
        return plugin.__name__
    name = os.fspath(plugin)
    if is_file(name):
        return os.path.abspath(os.path.expanduser(name))
    local = f"{name}.py"
    return os.path.abspath(local) if name not in installed() and os.path.isfile(local) else name


def version(name: str) -> Hashable:
    """Something that changes whenever importing the plugin would give other rules."""
    module = _authors(name) if is_file(name) else sys.modules.get(name)
    rules = Calculus().extended(module).rules if module else ()
    return digest(name), tuple(map(id, rules)), tuple(_helpers_now(name).items())


def imported(name: str) -> ModuleType:
    """Raises `InputError` at the plugin's own line, whatever goes wrong."""
    try:
        module = (_authors(name) or _from_file(name)) if is_file(name) else _from_module(name)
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
    note_loaded(name, alone=not _helpers.get(name))
    return module


def failure(what: str, error: BaseException, plugin: str) -> InputError:
    """An exception from a plugin's code, at the last of the plugin's own lines that ran."""
    stem = Path(plugin).stem if is_file(plugin) else plugin.rpartition(".")[2]
    frames = traceback.extract_tb(error.__traceback__)
    own = [f for f in frames if f.filename == plugin] or [
        f for f in frames if stem in Path(f.filename).with_suffix("").parts
    ]
    place = line_of(own[-1].filename, own[-1].lineno or 0) if own else Place(plugin)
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


def _file_of(module: ModuleType | None) -> str | None:
    file = getattr(module, "__file__", None)
    return os.path.abspath(file) if file else None


def _authors(file: str) -> ModuleType | None:
    """The module, if its author imported it or runs it, and so holds terms of its very classes."""
    for name in (Path(file).stem, "__main__"):
        module = sys.modules.get(name)
        if module and module.__name__ == name and _file_of(module) == file:
            content, rules = digest(file), Calculus().extended(module).rules
            if _first_seen.setdefault((file, rules), content) == content:
                return module
    return None


def _from_file(file: str) -> ModuleType:
    if file in _running:
        advice = 'put what it runs under `if __name__ == "__main__":`'
        raise InputError(f"this plugin loads itself; {advice}", Place(file))
    try:
        code = Path(file).read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read this plugin: {cause.lower()}", Place(file)) from None
    # Terms are pickled by the name of their module, so it must be the same on every machine.
    name = _PREFIX + hashlib.sha256(code).hexdigest()[:16]
    for stale in [other for other, helpers in _helpers.items() if helpers != _helpers_now(other)]:
        _forget(stale)
    if name not in sys.modules or digest(sys.modules[name].__file__ or "") != digest(file):
        _run(code, file, name)
    return sys.modules[name]


def _run(code: bytes, file: str, name: str) -> None:
    folder, stem = os.path.dirname(file), Path(file).stem
    compiled = compile(code, file, "exec", dont_inherit=True)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = file
    earlier = sys.modules.get(stem)
    unclaimed = (
        _file_of(earlier) == file and earlier.__name__ != stem
        if earlier
        else stem.isidentifier() and not importlib.util.find_spec(stem)
    )
    _running.add(file)
    sys.path.append(folder)
    try:
        exec(compiled, vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    finally:
        sys.path.remove(folder)
        _running.remove(file)
        _helpers[file] = {path: digest(path) for path in _imports(code, folder) if path != file}
    if unclaimed:  # A later plugin that imports this one gets the same classes.
        sys.modules[stem] = module


def _imports(code: bytes, folder: str, found: frozenset[str] = frozenset()) -> frozenset[str]:
    """The files of `folder` that this code imports, directly or not."""
    for statement in ast.walk(ast.parse(code)):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            names = [getattr(statement, "module", None), *(alias.name for alias in statement.names)]
            for name in filter(None, names):
                path = _file_of(sys.modules.get(name))
                if path == os.path.join(folder, f"{name}.py") and path not in found:
                    found = _imports(Path(path).read_bytes(), folder, found | {path})
    return found


def _helpers_now(file: str) -> dict[str, str | None]:
    return {path: digest(path) for path in _helpers.get(file, ())}


def _forget(file: str) -> None:
    """Have this plugin and its helpers run again when they are next imported."""
    helpers = _helpers[file] = _helpers_now(file)
    for name, module in list(sys.modules.items()):
        if name.startswith(_PREFIX) and module.__file__ == file:
            del sys.modules[name]
    for helper in helpers:
        sys.modules.pop(Path(helper).stem, None)
        # Python takes an edit within the same second, of the same length, for none.
        with contextlib.suppress(OSError):
            os.unlink(importlib.util.cache_from_source(helper))
