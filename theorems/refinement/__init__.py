"""Soundness of the refinement type system."""

from types import ModuleType

from theorems.refinement import (
    bounds_hold,
    derivability,
    renaming,
    side_conditions,
    substitution,
    subtyping_soundness,
    type_soundness,
)

MODULES: tuple[ModuleType, ...] = (
    *(type_soundness, bounds_hold),  # section 5.4
    *(substitution, subtyping_soundness),  # appendix C
    *(derivability, renaming, side_conditions),
)
