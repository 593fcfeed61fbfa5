"""The modules that hold the rules of section 5, and of the inference that serves it."""

from types import ModuleType

from semantics.inference import expressions, operators, templates
from semantics.refinement.logic import formation, interpretation
from semantics.refinement.notation import declarations, reading, writing
from semantics.refinement.rules import admissibility, subtyping, typing
from semantics.refinement.validity import theory

REFINEMENT: tuple[ModuleType, ...] = (
    *(formation, typing, subtyping, admissibility, theory),  # figure 9
    interpretation,  # figure 10
    *(reading, declarations, writing),
    *(operators, templates, expressions),  # inference
)
