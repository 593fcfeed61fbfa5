"""The modules that hold the rules of section 5, and of the inference that serves it."""

from types import ModuleType

from semantics.notation.refinement import declarations, reading, writing
from semantics.prover.search.inference import operators, solutions, templates
from semantics.prover.trusted.validity import semidefinite, theory
from semantics.refinement.logic import formation, interpretation
from semantics.refinement.rules import admissibility, subtyping, typing

REFINEMENT: tuple[ModuleType, ...] = (
    *(formation, typing, subtyping, admissibility),  # figure 9
    *(theory, semidefinite),  # its validity
    interpretation,  # figure 10
    *(reading, declarations, writing),
    *(operators, templates, solutions),  # inference
)
