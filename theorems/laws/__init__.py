"""The rest of the paper as properties, with the mutants that only they catch."""

from types import ModuleType

MODULES: tuple[ModuleType, ...] = ()
