"""The modules that hold rules of concrete syntax."""

from types import ModuleType

from semantics.surface import forms

SURFACE: tuple[ModuleType, ...] = (forms,)
