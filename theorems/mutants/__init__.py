"""Planted bugs, each a replaced rule."""

from types import ModuleType

from theorems.mutants import (
    cost_structures,
    denotation,
    fixpoints,
    multidistributions,
    observers,
    reduction,
    simplifier,
    solver,
    state_vectors,
    substitution,
    subtle,
    transformer,
    typing,
)
from theorems.mutants.refinement import (
    admissibility,
    binders,
    formation,
    inference,
    prover,
    subtyping,
    validity,
)
from theorems.mutants.refinement import typing as refinement_typing

MODULES: tuple[ModuleType, ...] = (
    *(substitution, reduction, denotation, fixpoints, transformer),
    *(cost_structures, multidistributions, observers, solver, state_vectors, typing, simplifier),
    *(refinement_typing, subtyping, formation, admissibility, binders, validity),
    *(inference, prover, subtle),
)
