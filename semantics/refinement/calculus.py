"""The modules that hold the rules of section 5."""

from types import ModuleType

from semantics.refinement.logic import formation, interpretation
from semantics.refinement.rules import admissibility, subtyping, typing

REFINEMENT: tuple[ModuleType, ...] = (
    *(formation, typing, subtyping, admissibility),  # figure 9
    interpretation,  # figure 10
)
