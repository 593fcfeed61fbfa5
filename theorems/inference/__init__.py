"""Soundness of cost inference."""

from types import ModuleType

from theorems.inference import bounds, closures

MODULES: tuple[ModuleType, ...] = (bounds, closures)
