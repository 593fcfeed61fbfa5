"""Soundness of cost inference, and its mutants."""

from types import ModuleType

MODULES: tuple[ModuleType, ...] = ()
