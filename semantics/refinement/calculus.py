"""The modules that hold the rules of section 5."""

from types import ModuleType

REFINEMENT: tuple[ModuleType, ...] = ()
