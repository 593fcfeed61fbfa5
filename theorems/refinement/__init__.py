"""Soundness of the refinement type system, and its mutants."""

from types import ModuleType

MODULES: tuple[ModuleType, ...] = ()
