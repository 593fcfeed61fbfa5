"""Soundness of the refinement type system, and its mutants."""

from types import ModuleType

from theorems.mutants.refinement import (
    admissibility,
    binders,
    formation,
    subtyping,
    typing,
    validity,
)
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
    *(typing, subtyping, formation, admissibility, binders, validity),
)
