"""Soundness of cost inference, and its mutants."""

from types import ModuleType

from theorems.inference import bounds, closures
from theorems.mutants.refinement import inference

MODULES: tuple[ModuleType, ...] = (bounds, closures, inference)
