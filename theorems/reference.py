"""The paper's calculus with its generators, properties and mutants."""

from generators.programs import GENERATORS
from semantics.paper import PAPER
from theorems import inference, laws, refinement
from theorems.results import expectations, transformer_soundness, transformer_typing, type_safety

REFERENCE = PAPER.extended(
    *GENERATORS,
    *(transformer_soundness, expectations, transformer_typing, type_safety),
    *laws.MODULES,
    *refinement.MODULES,
    *inference.MODULES,
)
