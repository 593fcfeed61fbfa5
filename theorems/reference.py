"""The paper's calculus with its generators, properties and mutants."""

from generators.programs import GENERATORS
from semantics.paper import PAPER
from semantics.prover.calculus import PROVER
from theorems import inference, laws, prover, refinement, subtle
from theorems.explaining import one_step
from theorems.mutants import denotation, fixpoints, reduction, substitution, transformer
from theorems.results import expectations, transformer_soundness, transformer_typing, type_safety

REFERENCE = PAPER.extended(
    *PROVER,
    *GENERATORS,
    *(transformer_soundness, expectations, transformer_typing, type_safety, one_step),
    *(substitution, reduction, denotation, fixpoints, transformer),
    *laws.MODULES,
    *refinement.MODULES,
    *inference.MODULES,
    *prover.MODULES,
    subtle,
)
