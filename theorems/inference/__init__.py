"""Soundness of cost inference, and its mutants."""

from types import ModuleType

from theorems.inference import bounds, mutants

MODULES: tuple[ModuleType, ...] = (bounds, mutants)
