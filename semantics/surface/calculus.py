"""The modules that hold rules of concrete syntax."""

from types import ModuleType

SURFACE: tuple[ModuleType, ...] = ()
