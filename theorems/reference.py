"""The paper's calculus with its generators, properties and mutants."""

from generators.programs import GENERATORS
from semantics.paper import PAPER
from semantics.prover.calculus import PROVER
from theorems import inference, laws, mutants, prover, refinement
from theorems.explaining import one_step
from theorems.results import expectations, transformer_soundness, transformer_typing, type_safety

REFERENCE = PAPER.extended(
    *PROVER,
    *GENERATORS,
    *(transformer_soundness, expectations, transformer_typing, type_safety, one_step),
    *laws.MODULES,
    *refinement.MODULES,
    *inference.MODULES,
    *prover.MODULES,
    *mutants.MODULES,
)
