"""The modules that hold the rules of concrete syntax and of the simplifier."""

from types import ModuleType

from semantics.cs import simplifier
from semantics.notation import forms
from semantics.notation.refinement import declarations, reading, writing

SURFACE: tuple[ModuleType, ...] = (reading, declarations, writing, forms, simplifier)
